"""The same valuation with pyliferisk, as a competent user would write it.

It gives every policy's net premium and net reserve. `q` runs from age 0 to the closing 1. A policy may
have its own `extra_mortality` and `interest`.
"""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path

import pyliferisk as life

Row = tuple[str, int, int | None, int, float, float | None, float | None]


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
