"""Scenarios over a book, with its premiums locked in."""

from functools import partial
from typing import NamedTuple

import numpy as np

from thiele.core.basis.changes import MortalityChange
from thiele.core.basis.scenarios import Scenario
from thiele.core.basis.tariff import ReserveMethod
from thiele.core.book.batches import Batch, Batches
from thiele.core.book.faults import Faults
from thiele.core.book.on_basis import OnBasis
from thiele.core.book.valuation import BookValuation, legs_of
from thiele.core.book.whole import WholeBook
from thiele.core.contracts.contract import LegName
from thiele.core.engine.flows import Timing
from thiele.core.engine.passes import forward
from thiele.core.errors import too_large
from thiele.core.valuation.cash_flows import LegValues, total
from thiele.core.vectors import Figure, Vector, any_of, choose

# A reserve that moves by less than this share of the sum has not moved.
_ROUNDING = 1e-12


class Stress(NamedTuple):
    """Of one reserve, for one policy of each row."""

    change: Vector
    mortality: Figure
    """The part of it that is due to mortality."""
    counted: Figure


def stressed(whole: WholeBook, scenario: Scenario) -> dict[ReserveMethod, Stress]:
    scenario, floor = scenario.from_valuation(), whole.floor
    figures = whole.added(partial(_revalued, scenario))
    least, stresses = _ROUNDING * whole.rows.book.sum_insured, {}
    for method, old in whole.reserves.items():
        new, mortality = figures[method, False], figures[method, True]
        change = new - old if floor is None else np.maximum(new, floor) - np.maximum(old, floor)
        counted = change > least if scenario.is_solvency2 else np.abs(change) > least
        if scenario.is_solvency2:
            change *= counted
        if all(isinstance(each, MortalityChange) for each in scenario.changes):
            mortality = change
        elif floor is not None and any_of(mortality):
            # What the floor leaves of a change, it leaves of both parts.
            mortality = mortality * np.where(np.abs(new - old) > least, change / (new - old), old >= floor)
        stresses[method] = Stress(change, mortality, counted)
    return stresses


def _revalued(scenario: Scenario, valuation: BookValuation) -> dict[tuple[ReserveMethod, bool], Figure]:
    """Each new reserve and, where the interest moves too, the part of its change that is due to mortality."""
    base, trial = valuation.basis, valuation.faults.trial()
    bases = base.bases.map(scenario.applied_to)
    changed = OnBasis(base.rows, bases, base.own_rate, trial, base.readings, like=base)
    flows = valuation.flows if changed.shapes is base.shapes else valuation.flows_on(changed)
    of_mortality = [isinstance(change, MortalityChange) for change in scenario.changes]
    moves_q = any(of_mortality) or any_of(base.bases.column(lambda basis: basis.mortality_follows_interest))
    _require_none(trial, valuation.faults)
    worth = by_mortality = None
    if moves_q and not all(of_mortality):
        worth, by_mortality = _explained(base, changed, legs_of(each.balance for each in flows.values()))
    figures: dict[tuple[ReserveMethod, bool], Figure] = {}
    for method, values in valuation.reserves_on(changed, flows, worth).items():
        trial.refuse(~np.isfinite(values), too_large)
        figures[method, False], figures[method, True] = values, 0.0
        if by_mortality is not None:
            before, after = valuation.flows[method].balance, flows[method].balance
            # A lifelong premium sum, on which costs are charged at issue, moves with the table's length.
            at_issue = choose(
                base.rows.now.time.is_past_entry, 0, after.get("issue", 0) - before.get("issue", 0)
            )
            figures[method, True] = total(before, by_mortality) + at_issue
    _require_none(trial, valuation.faults)
    return figures


def _require_none(trial: Faults, earlier: Faults) -> None:
    for error in trial.reasons(np.flatnonzero(trial.since(earlier))[:1]).values:
        raise error


def _explained(base: OnBasis, changed: OnBasis, names: list[LegName]) -> tuple[LegValues, LegValues]:
    """Each leg's new value, and the part of its change that is due to mortality.

    That is Riebesell's Σ E′_t·(F(q′, i′) − F(q, i′)), with F = a_t + c·V_{t+1} on the old V, as in
    `explanation`. What the two carries c take on differently is carried forward on the old basis, and there
    meets the payments whose value V is. So no leg needs a backward pass of its own.
    """
    horizon, now = np.maximum(base.years, changed.years), base.rows.now
    old, new = (Batches(basis, now, names, horizon=horizon) for basis in (base, changed))

    def of_batch(batch: Batch) -> dict[tuple[LegName, bool], Vector]:
        before, after = old.rates(batch), new.rates(batch)
        between, reached = before.on(after.steps), after.reached(batch.state)
        surplus = forward(before.carry, inflow=reached[..., 1:] - between.carry.onward(reached[..., :-1]))
        weights: tuple[dict[Timing, Vector], ...] = {}, {}
        figures = {}
        for name, leg in old.legs(batch, whole=False).items():
            figures[name, False] = value = after.value(leg, batch.state)
            if (settled := before.settled(leg)) is not leg:
                value = after.value(settled, batch.state)
            within = value - between.weighed(settled, reached, weights[0])
            figures[name, True] = within + before.weighed(settled, surplus, weights[1])
        return figures

    columns = old.by_row(of_batch, other=new)
    return (lambda name: columns.get((name, False))), (lambda name: columns.get((name, True)))
