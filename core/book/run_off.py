"""The book's run-off: what is expected in each year from the valuation point on, with no lapses."""

import numpy as np

from thiele.core.book import holdings
from thiele.core.book.batches import batches
from thiele.core.book.book import ABSENT, Book, Indices, Mask
from thiele.core.book.curves import Curves, Moment, RestOfYear
from thiele.core.book.flows import Worth
from thiele.core.book.paths import LONGEST_CONTRACT, Years
from thiele.core.book.plan import Plan
from thiele.core.book.valuation import OWN_COLUMNS, Valued, Valuer, reserves
from thiele.core.vectors import Vector

_CASH = ("premiums", "death_benefits", "survival_benefits", "gross_premiums", "expenses")


def run_off_names(plan: Plan) -> list[str]:
    cash = _CASH if "gross" in plan.methods else _CASH[:3]
    return ["policies", *(f"{method}_reserve" for method in plan.reserves), *cash]


def run_off(valuer: Valuer, valued: Valued) -> Vector:
    """A line for each year, with a column for each of `run_off_names`."""
    plan, priced = valuer.plan, valued.priced
    if "paid_up_at" in priced:
        # Today's reserve does not anticipate that premiums will stop, and so neither does its run-off.
        stop = priced["paid_up_at"]
        priced = priced.with_columns(paid_up_at=np.where(stop > priced["duration"], np.int16(ABSENT), stop))
    sums = np.zeros((LONGEST_CONTRACT + 1, len(run_off_names(plan))))
    for rows, valuing, _ in valuer.parts(priced):
        assert valuing is not None
        book = priced.take(rows)
        legs, own = holdings.legs_for(book, valuing.basis, plan.reserves), book.only(OWN_COLUMNS)
        for batch in batches(book, valuing):
            policies = own.take(batch.rows)
            left = batch.per_row(batch.terms["years"]) - policies["duration"]
            order = np.argsort(-left, kind="stable")
            contracts = order if batch.contracts is None else batch.contracts[order]
            with np.errstate(all="ignore"):
                curves = Curves(batch, valuing, legs, keep_rates=True)
                _project(curves, policies.take(order).with_columns(left=left[order]), contracts, plan, sums)
    return sums[: np.flatnonzero(sums.any(axis=1)).max(initial=-1) + 1]


def _project(curves: Curves, book: Book, contracts: Indices, plan: Plan, sums: Vector) -> None:
    """The rows come by the years that they have `left`, most first.

    Between anniversaries, a year of the run-off is the rest of one policy year and the start of the next.
    That start is the whole policy year less its rest.
    """
    basis, first_cash = curves.paths.basis, 1 + len(plan.reserves)
    at_anniversary = np.ones(book.size)
    for year in range(int(book["left"][0]) + 1):
        rows = slice(np.count_nonzero(book["left"] >= year))
        book, contracts, at_anniversary = book.take(rows), contracts[rows], at_anniversary[rows]
        now, ending = Moment(curves, book, book["duration"] + year, contracts), book["left"] == year
        q = now.rate("q")
        whole = _cash(now, Worth(Years(q, np.zeros(1), None, basis)), ending, plan)
        in_force, rest, dying = at_anniversary, whole, q
        if "share" in book:
            stub = now.rest_of_year(q, np.zeros(book.size))
            share, dying = book["share"], stub.q
            if year:
                surviving = (1 - q) ** share if stub.rule == "constant_force" else 1 - share * q
                in_force = at_anniversary * surviving * ~(ending & (share > 0))
            rest = _cash(now, Worth(RestOfYear(stub)), ending, plan)
            if year:
                sums[year - 1, first_cash:] += (whole * at_anniversary - rest * in_force).sum(axis=1)
        sums[year, 0] += in_force.sum()
        for index, method in enumerate(plan.reserves, 1):
            values = np.where(in_force > 0, reserves(now, method), 0)
            sums[year, index] += (in_force * (np.maximum(values, 0) if plan.floor else values)).sum()
        sums[year, first_cash:] += (rest * in_force).sum(axis=1)
        at_anniversary = in_force * (1 - dying)


def _cash(now: Moment, worth: Worth, ending: Mask, plan: Plan) -> Vector:
    """The expected payments of a policy in force, by kind. `worth` has no interest."""
    basis, gross = now.curves.paths.basis, "gross" in plan.methods
    cash = np.zeros((len(_CASH) if gross else 3, now.book.size))
    premiums, on_death, on_survival = cash[:3]
    held = holdings.in_year(now.book, basis, "net", now.year)
    paying = worth(now.flows.during("premiums"))
    premiums += held.pop("premiums") * paying
    for leg, amounts in held.items():
        for flow in now.flows.during(leg):
            (on_death if flow.on_death else on_survival)[:] += amounts * worth([flow])
    cash[:, ending] = 0
    on_survival += ending * held["benefits"] * now.flows.final("benefits")
    if gross:
        held = holdings.in_year(now.book, basis, "gross", now.year)
        cash[3] = held["premiums"] * paying * ~ending
        for leg, amounts in held.items():
            if "costs" in leg:
                cash[4] += amounts * np.where(ending, now.flows.final(leg), worth(now.flows.during(leg)))
    return cash
