"""Scenarios over a book, with its premiums locked in."""

import numpy as np

from thiele.core.basis.changes import MortalityChange
from thiele.core.basis.scenarios import Scenario
from thiele.core.book import holdings
from thiele.core.book.batches import batches
from thiele.core.book.book import Book
from thiele.core.book.curves import Curves, Moment, RestOfYear, roll_back
from thiele.core.book.flows import Leg, Worth
from thiele.core.book.paths import Paths
from thiele.core.book.plan import Plan
from thiele.core.book.refusals import TOO_LARGE, valued_singly
from thiele.core.book.valuation import OWN_COLUMNS, Valued, Valuer, reserves
from thiele.core.errors import InputError
from thiele.core.vectors import Vector

# A reserve that moves by less than this share of the sum has not moved.
_ROUNDING = 1e-12


def stresses(valuer: Valuer, valued: Valued) -> Vector:
    """By scenario and reserve: the change, its part due to mortality, and how many policies it counts."""
    plan, priced = valuer.plan, valued.priced
    sums = np.zeros((len(plan.scenarios), len(plan.reserves), 3))
    for rows, valuing, _ in valuer.parts(priced):
        assert valuing is not None
        book = priced.take(rows)
        before = [valued.figures[f"{method}_reserve"][rows] for method in plan.reserves]
        for scenario, total in zip(plan.scenarios, sums, strict=True):
            with scenario.named_in_errors(), np.errstate(all="ignore"):
                total += _stress(book, before, valuing, scenario.from_valuation(), plan)
    return sums


def _stress(book: Book, before: list[Vector], base: Paths, scenario: Scenario, plan: Plan) -> Vector:
    changed = Paths(scenario.applied_to(base.basis), base.own_interest)
    causes = {isinstance(change, MortalityChange) for change in scenario.changes}
    legs, own = holdings.legs_for(book, base.basis, plan.reserves), book.only(OWN_COLUMNS)
    sums = np.zeros((len(plan.reserves), 3))
    for batch in batches(book, changed, base):
        rows = own.take(batch.rows)
        curves = Curves(batch, changed, legs, "share" in book)
        if curves.refused.any():
            row = np.arange(book.size)[batch.rows][np.argmax(batch.per_row(curves.refused))]
            valued_singly(book, int(row), plan, scenario)
            raise InputError("", "A policy cannot be valued on the changed basis.")
        now = Moment(curves, rows, rows["duration"], batch.contracts)
        split = (
            _MortalityPart(now, Curves(batch, base, legs, "share" in book, view=1))
            if len(causes) > 1
            else None
        )
        for index, method in enumerate(plan.reserves):
            old, new = before[index][batch.rows], reserves(now, method)
            change = np.maximum(new, 0) - np.maximum(old, 0) if plan.floor else new - old
            least = _ROUNDING * rows["sum_insured"]
            counted = change > least if scenario.is_solvency2 else np.abs(change) > least
            if scenario.is_solvency2:
                change = change * counted
            mortality = change * (True in causes)
            if split is not None:
                mortality = holdings.total(holdings.in_year(rows, base.basis, method, now.year), split.value)
                if plan.floor:
                    # What the floor leaves of a change, it leaves of both parts.
                    mortality *= np.where(np.abs(new - old) > least, change / (new - old), old >= 0)
            sums[index] += change.sum(), mortality.sum(), np.count_nonzero(counted)
    if not np.isfinite(sums).all():
        raise TOO_LARGE
    return sums


class _MortalityPart:
    """Riebesell's split, as in `sensitivity.explanation`, for each leg.

    With F(q, i) = a_t + v·p·V_{t+1} on the old V, it is M_t = F(q′, i′) − F(q, i′) + v′·p′·M_{t+1}.
    """

    def __init__(self, now: Moment, old: Curves) -> None:
        self.now, new = now, now.curves
        self.before = Moment(old, now.book, now.year, now.contracts)
        self.parts = np.zeros(old.values.shape)
        for old_block, block in zip(old.blocks(), new.blocks(), strict=True):
            mixed = block.rates.with_deaths(old_block.rates.q)
            new_worth, mixed_worth, parts = Worth(block.rates), Worth(mixed), new.part(self.parts, block)
            for leg, part, values in zip(old.legs, parts, old.part(old.values, block), strict=True):
                flows = old_block.flows.during(leg)
                part[:-1] = (
                    new_worth(flows) - mixed_worth(flows) + (block.rates.carry - mixed.carry) * values[1:]
                )
            roll_back(parts, block, [0.0] * len(parts))

    def value(self, leg: Leg) -> Vector:
        now, before = self.now, self.before
        part = self.parts[now.curves.legs.index(leg)]
        if "share" not in now.book:
            return now.last(part)
        mixed = now.rest_of_year(before.rate("q"), now.rate("interest"))
        flows, later = before.flows.during(leg), before.next(before.curves.plane(leg))
        payments = now.worth(flows) - Worth(RestOfYear(mixed))(flows) + (now.carry - mixed.carry) * later
        return now.between(part, payments)
