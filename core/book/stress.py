"""Scenarios over a book, with its premiums locked in."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np

from thiele.core.basis.changes import MortalityChange
from thiele.core.basis.scenarios import Scenario
from thiele.core.basis.tariff import ReserveMethod
from thiele.core.book.batches import Batches
from thiele.core.book.on_basis import OnBasis
from thiele.core.book.valuation import BookValuation, legs_of
from thiele.core.contracts.contract import LegName
from thiele.core.engine.flows import Timing
from thiele.core.engine.passes import forward
from thiele.core.engine.rates import Rates
from thiele.core.errors import too_large
from thiele.core.valuation.cash_flows import Worth, total
from thiele.core.vectors import Figure, Vector, any_of

# A reserve that moves by less than this share of the sum has not moved.
_ROUNDING = 1e-12


class Stress(NamedTuple):
    """Of one reserve, for one policy of each row."""

    change: Vector
    mortality: Figure
    """The part of it that is due to mortality."""
    counted: Figure


def stressed(valuation: BookValuation, scenario: Scenario) -> dict[ReserveMethod, Stress]:
    scenario, base, floor = scenario.from_valuation(), valuation.basis, valuation.floor
    trial = valuation.faults.trial()
    changed = OnBasis(
        base.rows, base.bases.map(scenario.applied_to), base.own_rate, trial, base.readings, like=base
    )
    flows = valuation.flows if changed.shapes is base.shapes else valuation.flows_on(changed)
    reserves = valuation.reserves_on(changed, flows)
    for values in reserves.values():
        trial.refuse(~np.isfinite(values), too_large)
    for error in trial.reasons(np.flatnonzero(trial.since(valuation.faults))[:1]).values:
        raise error

    of_mortality = [isinstance(change, MortalityChange) for change in scenario.changes]
    moves_q = any(of_mortality) or any_of(base.bases.column(lambda basis: basis.mortality_follows_interest))
    by_mortality = None
    if moves_q and not all(of_mortality):
        by_mortality = _mortality_parts(base, changed, legs_of(each.balance for each in flows.values()))

    least, stresses = _ROUNDING * base.rows.book.sum_insured, {}
    for method, new in reserves.items():
        old = valuation.reserves[method]
        change = new - old if floor is None else np.maximum(new, floor) - np.maximum(old, floor)
        counted = change > least if scenario.is_solvency2 else np.abs(change) > least
        if scenario.is_solvency2:
            change *= counted
        mortality = change if moves_q else 0.0
        if by_mortality is not None:
            before, after = valuation.flows[method].balance, flows[method].balance
            # A lifelong premium sum, on which costs are charged at issue, moves with the table's length.
            at_issue = (after.get("issue", 0) - before.get("issue", 0)) * ~np.asarray(
                base.rows.now.time.is_past_entry
            )
            mortality = total(before, by_mortality) + at_issue
            if floor is not None:
                # What the floor leaves of a change, it leaves of both parts.
                mortality = mortality * np.where(
                    np.abs(new - old) > least, change / (new - old), old >= floor
                )
        stresses[method] = Stress(change, mortality, counted)
    return stresses


def _mortality_parts(base: OnBasis, changed: OnBasis, names: list[LegName]) -> Worth:
    """Riebesell's split for each leg, as in `explanation`: Σ E′_t·(F(q′, i′) − F(q, i′)), on the old V.

    F is a_t + c·V_{t+1}. What the two carries c take on differently is carried forward on the old basis, and
    there meets the payments whose value V is. So no leg needs a backward pass of its own.
    """
    horizon, now = np.maximum(base.years, changed.years), base.rows.now
    old, new = (Batches(basis, now, names, horizon=horizon) for basis in (base, changed))
    parts: dict[LegName, Vector] = defaultdict(partial(np.zeros, len(old.ends)))
    for batch in old.batches(old.sound_rows()):
        lives, rule, after = old.lives(batch), old.rule(batch), new.rates(batch)
        before = Rates(lives, old.steps(batch.rows, batch.years), rule, ends=after.ends)
        between, reached = Rates(lives, after.steps, rule, ends=after.ends), after.reached(batch.state)
        surplus = forward(before.carry, inflow=reached[..., 1:] - between.carry.onward(reached[..., :-1]))
        weights: tuple[dict[Timing, Vector], ...] = {}, {}
        for name in names:
            if (leg := old.leg(batch, name)) is not None:
                leg = before.settled(leg)
                within = after.value(leg, batch.state) - between.weighed(leg, reached, weights[0])
                parts[name][batch.rows] = within + before.weighed(leg, surplus, weights[1])
    return parts.get
