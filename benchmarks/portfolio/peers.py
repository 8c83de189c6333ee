"""The same valuation with pyliferisk and with heavylight, as a competent user of each would write it.

Each gives every policy's net premium and net reserve. `q` runs from age 0 to the closing 1. A policy may
have its own `extra_mortality` and `interest`.
"""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path

import heavylight
import numpy as np
import pyliferisk as life

Columns = dict[str, np.ndarray]
Row = tuple[str, int, int | None, int, float, float | None, float | None]

# The quickest of 2,048 to 16,384: a projection then stays near the processor's cache.
HEAVYLIGHT_BATCH = 4096


def with_pyliferisk(rows: Iterable[Row], q: list[float], rate: float) -> Iterator[tuple[float, float]]:
    """One table for all standard policies, and one for each policy with a rating and a rate of its own."""
    per_mille = [1000 * rate for rate in q]
    standard = life.Actuarial(nt=[0, *per_mille], i=rate)
    benefits = {"endowment": life.AExn, "term": life.Axn, "pure_endowment": life.nEx}
    for product, age, term, duration, sum_insured, extra_mortality, interest in rows:
        table = standard
        if interest is not None:
            rated = [min(rate * (1 + extra_mortality), 1000.0) for rate in per_mille]
            table = life.Actuarial(nt=[0, *rated], i=interest)
        now = age + duration
        if term is None:
            premium = life.Ax(table, age) / life.aax(table, age)
            reserve = life.Ax(table, now) - premium * life.aax(table, now)
        else:
            value, left = benefits[product], term - duration
            premium = value(table, age, term) / life.aaxn(table, age, term)
            reserve = value(table, now, left) - premium * life.aaxn(table, now, left)
        yield sum_insured * premium, sum_insured * reserve


def csv_rows(path: Path) -> Iterator[Row]:
    with path.open(newline="") as file:
        reader = csv.reader(file)
        if "interest" in next(reader):
            for _, product, age, term, duration, amount, extra, interest in reader:
                years = int(term) if term else None
                yield product, int(age), years, int(duration), float(amount), float(extra), float(interest)
        else:
            for _, product, age, term, duration, amount in reader:
                yield product, int(age), int(term) if term else None, int(duration), float(amount), None, None


def pyliferisk_script(path: Path, q: list[float], rate: float) -> tuple[float, float]:
    """The totals of a CSV file, read with the csv module."""
    premiums = reserves = 0.0
    for premium, reserve in with_pyliferisk(csv_rows(path), q, rate):
        premiums += premium
        reserves += reserve
    return premiums, reserves


class Projection(heavylight.Model):
    """Discounted cash flows for a sum of 1, from entry on. Every value is an array over the policies."""

    def deaths(self, t):
        q = self.q.take(self.age + t, mode="clip")
        return q if self.loading is None else np.minimum(q * self.loading, 1)

    def in_force(self, t):
        return np.ones(len(self.age)) if t == 0 else self.in_force(t - 1) * (1 - self.deaths(t - 1)) * self.v

    def premiums(self, t):
        return self.in_force(t) * (t < self.years)

    def claims(self, t):
        return self.premiums(t) * self.deaths(t)


def with_heavylight(book: Columns, q: list[float], rate: float) -> tuple[np.ndarray, np.ndarray]:
    """In batches of like length, so that short policies are not projected for as long as lifelong ones."""
    years = np.where(book["term"] < 0, len(q) - book["age"], book["term"]).astype(np.int16)
    order, rates = np.argsort(years, kind="stable"), np.array(q)
    premium, reserve = np.empty((2, len(years)))
    for start in range(0, len(order), HEAVYLIGHT_BATCH):
        rows = order[start : start + HEAVYLIGHT_BATCH]
        batch = {name: column[rows] for name, column in book.items()}
        v = 1 / (1 + batch.get("interest", rate))
        model = Projection(
            proj_len=int(years[rows[-1]]) + 1,
            q=rates,
            v=v,
            age=batch["age"],
            years=years[rows],
            loading=1 + batch["extra_mortality"] if "extra_mortality" in batch else None,
        )
        each, now = np.arange(len(rows)), batch["duration"]
        in_force = np.array(model.in_force.values)
        annuity, cover = _from_each_year_on(model.premiums.values), _from_each_year_on(model.claims.values)
        on_death, at_maturity = v * batch["pays_on_death"], in_force[model.years, each] * batch["matures"]
        unit = (on_death * cover[0] + at_maturity) / annuity[0]
        future = on_death * cover[now, each] + at_maturity - unit * annuity[now, each]
        premium[rows] = batch["sum_insured"] * unit
        reserve[rows] = batch["sum_insured"] * future / in_force[now, each]
    return premium, reserve


def _from_each_year_on(yearly: list[np.ndarray]) -> np.ndarray:
    sums = np.array(yearly)
    for year in range(len(sums) - 2, -1, -1):
        sums[year] += sums[year + 1]
    return sums
