"""Riebesell's exact explanation of a change of basis, for any cash flows.

One step of the recursion, F(q, i) = a_t + v·p·V_{t+1}, is taken with the old premium and the old V_{t+1}.
Then v′·c_t = F(q′, i′) − F(q, i), of which F(q, i′) − F(q, i) is due to interest and the rest to mortality.
With yearly payments this is his c_t = (q′ − q)(S_t − V_{t+1}) − (i′ − i)(V_t + P_t). The reserve with the
old premium changes by Σ_{s≥t} E′_s/E′_t·v′·c_s, and the new premium makes up for this at entry.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from thiele.core.projection import at_entry
from thiele.core.rates import Leg, Rates, combined
from thiele.core.recursion import backward
from thiele.core.sensitivity.ledgers import Ledger, weights
from thiele.core.vectors import Vector


class Explanation(NamedTuple):
    """Of two rows by cause, mortality comes first. Years or durations run along the last axis."""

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
    old: Ledger, new: Ledger, counted: NDArray[np.bool_], repriced: bool, gross: Explanation | None
) -> Explanation:
    """`counted` is `years_from` times that begin with 0. `gross` explains the premium that death returns."""
    rates, refunds = new.valued.rates, new.valued.refunds
    causes = _causes(old, new)
    locked_change = np.zeros((2, rates.years + 1))
    for row, cause in enumerate(causes):
        if cause.any():
            locked_change[row] = combined(backward(cause, rates.carry))
    causes = causes.swapaxes(0, 1)
    by_year = combined(weights(rates.carry, counted)[:, :, None] * causes[:, None])

    locked, to_make_up, extra_income = new.values, by_year[0], np.zeros(rates.q.shape)
    if rise := new.premium - old.premium:
        locked = locked + rise * new.income_values
        extra_income += rise * rates.payments(new.income)
    if new.refunds_gross_premiums:
        assert gross is not None and refunds is not None and new.valued.contract.refunds is not None
        gross_rise = new.premiums.charged - old.premiums.charged
        locked = locked - gross_rise * refunds
        extra_income -= gross_rise * rates.payments(new.valued.contract.refunds)
        to_make_up = to_make_up + gross.premium_change_by_year * at_entry(refunds)

    critical = combined(causes) / rates.discount
    return Explanation(
        combined(new.values),
        combined(new.values - old.values),
        combined(locked),
        locked_change,
        critical,
        combined(extra_income) / rates.discount - critical[0] - critical[1],
        by_year,
        to_make_up / at_entry(new.income_values) if repriced else np.zeros(critical.shape),
    )


def _causes(old: Ledger, new: Ledger) -> Vector:
    """v′·c_t by cause and status."""
    before, after = old.valued.rates, new.valued.rates
    flows, later = old.flows(old.premiums), old.values[:, 1:]

    def step(rates: Rates, leg: Leg = flows) -> Vector:
        return rates.payments(leg) + rates.carry * later

    start, end = step(before), step(after)
    between = start if same(before.interest, after.interest) else end
    if between is end and not same(before.q, after.q):
        between = step(Rates(before.q, after.interest, after.fractional_ages))
    causes = np.array([end - between, between - start])
    if new.valued.contract is not old.valued.contract:
        # The amounts themselves moved: a `fixed_term` benefit with the interest, or else a lifelong premium
        # sum, on which costs are charged, with the table's length.
        causes[int(new.valued.policy.product == "fixed_term")] += step(after, new.flows(old.premiums)) - end
    return causes


def same(old: Vector, new: Vector) -> bool:
    return old.tobytes() == new.tobytes()
