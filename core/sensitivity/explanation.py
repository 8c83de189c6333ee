"""Riebesell's exact explanation of a change of basis, for any cash flows.

One step of the recursion, F(q, i) = a_t + v·p·V_{t+1}, is taken with the old premium and the old V_{t+1}.
Then v′·c_t = F(q′, i′) − F(q, i), of which F(q, i′) − F(q, i) is due to interest and the rest to mortality.
With yearly payments this is his c_t = (q′ − q)(S_t − V_{t+1}) − (i′ − i)(V_t + P_t). The reserve with the
old premium changes by Σ_{s≥t} E′_s/E′_t·v′·c_s, and the new premium makes up for this at entry.

Many new bases are explained at once: their figures have an axis for the scenario after that for the status.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thiele.core.engine.passes import backward
from thiele.core.engine.rates import Leg, Rates, combined
from thiele.core.sensitivity.ledgers import Ledger, premium_of, weights
from thiele.core.valuation.present_values import Premiums
from thiele.core.vectors import Vector


class Explanation(NamedTuple):
    """Of one scenario, or of many along a first axis. Of two rows by cause, mortality comes first."""

    reserve: Vector
    change: Vector
    locked: Vector
    """The reserve on the new basis with the old premium."""
    locked_change: Vector
    """By cause."""
    critical: Vector
    """By cause."""
    remainder: Vector
    """R_t, with ΔV_t·(1 + i′) + R_t = p′·ΔV_{t+1} for each status."""
    locked_change_by_year: Vector
    """For each time, by cause."""
    premium_change_by_year: Vector
    """By cause."""


def explain(
    old: Ledger,
    locked: Ledger,
    premiums: Sequence[Premiums],
    counted: NDArray[np.bool_],
    repriced: bool,
    gross: Explanation | None,
) -> Explanation:
    """`locked` has the new bases and the old premium. `gross` explains the premium that death returns.

    `counted` is `years_from` times that begin with 0.
    """
    rates, refunds = locked.valued.rates, locked.valued.refunds
    causes = _causes(old, locked)
    locked_change = combined(backward(causes, np.broadcast_to(rates.carry[:, :, None], causes.shape)))
    by_year = combined(weights(rates.carry, counted)[:, :, :, None] * causes[:, :, None])

    rise = np.array([[premium_of(old.kind, new)] for new in premiums]) - old.premium
    income = combined(locked.income_values)
    reserve = combined(locked.values) - rise * income
    extra_income = rise * combined(rates.payments(locked.income))
    to_make_up = by_year[:, 0]
    if locked.refunds_gross_premiums:
        assert gross is not None and refunds is not None and locked.valued.contract.refunds is not None
        gross_rise = np.array([[new.charged] for new in premiums]) - old.premiums.charged
        reserve += gross_rise * combined(refunds)
        extra_income -= gross_rise * combined(rates.payments(locked.valued.contract.refunds))
        to_make_up = to_make_up + gross.premium_change_by_year * combined(refunds)[:, :1, None]
    if repriced:
        reserve[:, 0] = combined(old.values)[0]  # Both are 0 by the premium's definition, but for rounding.

    critical = combined(causes) / rates.discount[:, None]
    return Explanation(
        reserve,
        reserve - combined(old.values),
        combined(locked.values),
        locked_change,
        critical,
        extra_income / rates.discount - critical[:, 0] - critical[:, 1],
        by_year,
        to_make_up / income[:, :1, None] if repriced else np.zeros(critical.shape),
    )


def _causes(old: Ledger, locked: Ledger) -> Vector:
    """v′·c_t by status, scenario and cause."""
    before, after = old.valued.rates, locked.valued.rates
    flows, later = old.flows(), old.values[:, None, 1:]

    def step(rates: Rates, leg: Leg = flows) -> Vector:
        return rates.payments(leg) + rates.carry * later

    old_q, rule = before.q[:, None], before.fractional_ages
    start, end = step(Rates(old_q, before.interest, rule, before.lives)), step(after)
    between = step(Rates(np.broadcast_to(old_q, after.q.shape), after.interest, rule, before.lives))
    causes = np.stack([end - between, between - start], axis=2)
    if locked.valued.contract is not old.valued.contract:
        # The amounts themselves may have moved: a `fixed_term` benefit with the interest, or else a lifelong
        # premium sum, on which costs are charged, with the table's length.
        causes[:, :, int(old.valued.policy.product == "fixed_term")] += step(after, locked.flows()) - end
    return causes
