"""The derivatives of any cash flows' value, by each year's q and i, from Thiele's recursion.

V_s = a_s + v·p·V_{s+1} gives ∂V_t/∂q_s = E_s/E_t·(∂a_s/∂q − v·V_{s+1}) and
∂V_t/∂i_s = E_s/E_t·(∂a_s/∂i − v²·p·V_{s+1}). With yearly payments these are E_s/E_t·v·(S_s − V_{s+1})
and −E_s/E_t·v·(V_s + P_s).
"""

from typing import NamedTuple

import numpy as np

from thiele.core.engine.passes import backward
from thiele.core.engine.rates import Leg, Rates, combined
from thiele.core.engine.within_year import (
    START_OF_YEAR,
    Timing,
    force_of_mortality,
    instalment_share,
    joint_term,
    moment,
)
from thiele.core.sensitivity.ledgers import weights, years_from
from thiele.core.vectors import Vector


class Slopes(NamedTuple):
    """One entry for each time asked. `first` and `second` are by a parallel shift of the interest."""

    value: Vector
    first: Vector
    second: Vector
    by_year: Vector
    """For each time, a row by each year's interest, and one by each year's q for each life."""


def slopes_of(
    leg: Leg, values: Vector, rates: Rates, times: tuple[int, ...], waiting: Vector | None = None
) -> Slopes:
    """`waiting` is the part of the death benefits that is a sum due at the end, discounted to the year's end.

    It depends on the interest of all later years. A q of 1 is at its limit, and its derivative counts as 0.
    """
    v, carry, later = rates.discount, rates.carry, values[:, 1:]
    by_q, by_force, by_force_twice = np.zeros((3, *carry.shape))
    by_both_dying = np.zeros(rates.years)
    for timing, amounts in leg.flows.items():
        if timing != START_OF_YEAR:
            for total, slope in zip(
                (by_q, by_force, by_force_twice), _factor_slopes(timing, rates), strict=True
            ):
                total += amounts * slope
            if len(rates.lives) > 1:
                term = [
                    amounts * joint_term(timing, rates.fractional_ages, rates.interest, k) for k in range(3)
                ]
                by_both_dying += term[0]
                by_force[-1] += rates.both_dying * term[1]
                by_force_twice[-1] += rates.both_dying * term[2]
    by_q = (by_q - v * later) * (rates.q < 1)
    first = by_interest = v * (by_force - carry * later)
    second = v * v * (by_force_twice - by_force + 2 * carry * later)

    reach = weights(carry, years_from(times, rates.years))
    interest_by_year = reach * by_interest[:, None]
    if waiting is not None:
        claims, wait = waiting * rates.q * v, _sum_after(v)
        first = first - claims * wait
        second += claims * (wait * (wait + 2 * v) + _sum_after(v * v))
        weighted = reach * claims[:, None]
        interest_by_year -= v * (np.cumsum(weighted, axis=-1) - weighted)
    first = backward(first, carry)
    second = backward(second - 2 * v * carry * first[:, 1:], carry)

    by_life = _by_life(reach * by_q[:, None], reach[-1] * by_both_dying, rates)
    by_year = np.stack([combined(interest_by_year), *by_life], axis=1)
    at_times = list(times)
    return Slopes(combined(values)[at_times], combined(first)[at_times], combined(second)[at_times], by_year)


def _factor_slopes(timing: Timing, rates: Rates) -> tuple[Vector, Vector, Vector]:
    """The derivatives of `within_year.factor`: by q, and the first two by the force of interest δ."""
    on_death, frequency = timing
    q, v, rule = rates.q, rates.discount, rates.fractional_ages
    if frequency == 1:
        return v, -q * v, q * v
    if rule == "woolhouse" and not on_death:
        late = (1 - instalment_share(frequency)) / 2
        return -late * v, -late * rates.carry, late * rates.carry
    delta = np.log1p(rates.interest)
    if rule == "constant_force":
        force = force_of_mortality(q)
        force_by_q = np.divide(1, 1 - q, out=np.zeros(q.shape), where=q < 1)
        m0, m1, m2 = (moment(power, delta + force, frequency) for power in range(3))
        if on_death:
            return (m0 - force * m1) * force_by_q, -force * m1, force * m2
        return -m1 * force_by_q, -m1, m2
    m0, m1, m2, m3 = (moment(power, delta, frequency) for power in range(4))
    return (m0, -q * m1, q * m2) if on_death else (-m1, q * m2 - m1, m2 - q * m3)


def _by_life(by_status: Vector, by_both_dying: Vector, rates: Rates) -> list[Vector]:
    """The joint status has q = 1 − p₁·p₂, and within the year it depends on q₁·q₂ as well."""
    if len(rates.lives) == 1:
        return [by_status[0]]
    through_joint = [
        by_status[-1] * (1 - other) + by_both_dying * other * (own < 1)
        for own, other in (rates.lives, rates.lives[::-1])
    ]
    if len(by_status) == 1:
        return through_joint
    return [alone - joint for alone, joint in zip(by_status, through_joint, strict=False)]


def _sum_after(values: Vector) -> Vector:
    return np.append(np.cumsum(values[:0:-1])[::-1], 0.0)
