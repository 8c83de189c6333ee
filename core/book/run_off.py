"""The book's run-off: what is expected in each year from the valuation point on, with no lapses."""

from collections import defaultdict
from functools import partial

import numpy as np

from thiele.core.basis.tariff import ReserveMethod
from thiele.core.book.batches import Batch, Batches
from thiele.core.book.plan import Plan
from thiele.core.book.valuation import BookValuation, legs_of
from thiele.core.contracts.contract import LegName
from thiele.core.projection.years import Projection, Reserves
from thiele.core.valuation.cash_flows import Mix, mixed, total
from thiele.core.valuation.surrender import Surrender
from thiele.core.vectors import Figure, Vector, column_of, pick

RunOff = dict[str, Vector]
"""Sums by year, which add up over chunks."""


def run_off(valuation: BookValuation) -> RunOff:
    """Today's reserve does not anticipate that premiums will stop, and so neither does its run-off."""
    plan, flows, count = valuation.plan, valuation.flows, valuation.rows.book.policy_count
    balances = {method: each.balance for method, each in flows.items()}
    reserves = {f"{method}_reserve": mixed((mix, count)) for method, mix in balances.items()}
    cash = {_of(method, "premiums"): mixed((each.premiums, count)) for method, each in flows.items()}
    if "gross" in flows:
        cash["expenses"] = mixed((flows["gross"].costs, count))
    benefits = mixed((flows["net"].benefits, count))

    surrender = valuation.surrender if plan.floor == "surrender_value" else None
    tariff = None if surrender is None else valuation.tariff_batches(surrender)
    reach = 0 if tariff is None else int(np.max(tariff.years))
    names = legs_of(balances.values())
    book = Batches(valuation.basis, valuation.rows.now, names, reach=reach)
    counts = (book.ends if tariff is None else tariff.ends) + 1
    rows = book.sound_rows()
    sums: RunOff = defaultdict(partial(np.zeros, counts[rows].max(initial=0)))

    def add(name: str, batch: Batch, times: Figure, by_year: Vector) -> None:
        sums[name][: batch.years] += np.einsum("r,rt->t", column_of(times, batch.rows), by_year)

    for batch in book.batches(rows, counts, 0 if tariff is None else tariff.rules.codes):
        valued = _reserves(book, batch)
        projection = Projection(valued, batch.state)
        add("policies", batch, count, projection.in_force)
        values: dict[LegName, Vector] = {}
        for name, leg in book.legs(batch).items():
            leg = valued.as_paid(leg)
            values[name] = valued.of(leg)
            expected = projection.expected(values[name])
            for column, mix in reserves.items():
                if name in mix:
                    add(column, batch, mix[name], expected)
            for timing, amounts in leg.flows.items():
                paid = projection.cash(timing, amounts)
                kind = "death_benefits" if timing.on_death else "survival_benefits"
                for column, mix in (*cash.items(), (kind, benefits)):
                    if name in mix:
                        add(column, batch, mix[name], paid)
        if plan.floor:
            floor = _surrender_values(tariff, surrender, batch) if tariff and surrender else 0.0
            for method, mix in balances.items():
                own: Mix = {name: pick(times, batch.rows[:, None]) for name, times in mix.items()}
                lift = projection.expected(np.maximum(floor - total(own, values.get), 0))
                add(_of(method, "floor"), batch, count, lift * (projection.in_force > 0))
    return dict(sums)


def run_off_columns(plan: Plan, sums: RunOff) -> RunOff:
    """With each reserve's interest: next reserve = reserve + premiums + interest − benefits − expenses.

    A floor moves a reserve too, by `floor_change`.
    """
    years = max((int(np.flatnonzero(column).max(initial=-1)) + 1 for column in sums.values()), default=0)

    def column(name: str) -> Vector:
        return sums[name][:years] if name in sums else np.zeros(years)

    columns = {name: column(name) for name in ("policies", "death_benefits", "survival_benefits")}
    columns["benefits"] = columns["death_benefits"] + columns["survival_benefits"]
    for method in plan.reserves:
        reserve, premiums = column(f"{method}_reserve"), column(_of(method, "premiums"))
        floor = column(_of(method, "floor"))
        columns |= {f"{method}_reserve": reserve + floor, _of(method, "premiums"): premiums}
        outgo = columns["benefits"]
        if method == "gross":
            columns["expenses"] = column("expenses")
            outgo = outgo + columns["expenses"]
        columns[_of(method, "interest")] = np.diff(reserve, append=0.0) - premiums + outgo
        if plan.floor:
            columns[_of(method, "floor_change")] = np.diff(floor, append=0.0)
    return columns


def _of(method: ReserveMethod, name: str) -> str:
    return name if method == "net" else f"{method}_{name}"


def _reserves(book: Batches, batch: Batch) -> Reserves:
    steps = partial(book.steps, batch.rows, batch.years)
    return Reserves(book.lives(batch), steps, book.rule(batch), book.ends[batch.rows])


def _surrender_values(tariff: Batches, surrender: Surrender, batch: Batch) -> Figure:
    """By state, at each year's start."""
    valued, legs = _reserves(tariff, batch), tariff.legs(batch._replace(timings=None))
    values = {name: valued.of(valued.as_paid(leg)) for name, leg in legs.items()}
    rows, ahead = batch.rows[:, None], np.arange(batch.years)
    year, at_the_end = pick(tariff.start, rows) + ahead, ahead == valued.ends[:, None]
    return surrender.take(rows).values(values.get, year, at_the_end)
