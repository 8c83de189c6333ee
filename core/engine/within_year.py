"""Payments within a year, as factors on the year's amount. Each is a value at the start of the year."""

from typing import Literal, NamedTuple

import numpy as np

from thiele.core.vectors import Vector

FractionalAges = Literal["udd", "constant_force", "woolhouse"]
Frequency = Literal[1, 2, 4, 12, "continuous"]

# Stands for the infinite force of q = 1: every factor below reaches its limit, and none is NaN.
_CERTAIN_DEATH = 1e18
# From this many on, a polynomial in e^(−z/m) is quicker than an exponential for each instalment.
_MANY_RATES = 5000


class Timing(NamedTuple):
    """While alive: `frequency` equal instalments in advance. On death: at the year's end (1) or at once."""

    on_death: bool
    frequency: Frequency


START_OF_YEAR = Timing(False, 1)
END_OF_YEAR_OF_DEATH = Timing(True, 1)
MOMENT_OF_DEATH = Timing(True, "continuous")


def instalment_share(frequency: Frequency) -> float:
    """1/m, and 0 for continuous payment."""
    return 0.0 if frequency == "continuous" else 1 / frequency


def factor(timing: Timing, rule: FractionalAges, q: Vector, interest: Vector) -> Vector:
    """The value of 1 for the year, paid with this timing. With M_k = `moment` and δ = ln(1 + i):

    rule            while alive                 at the moment of death
    udd             M_0(δ) − q·M_1(δ)           q·M_0(δ)
    constant_force  M_0(δ + μ)                  μ·M_0(δ + μ)
    woolhouse       1 − (m−1)/2m·(1 − v·p)      as udd
    """
    on_death, frequency = timing
    if frequency == 1:
        return q / (1 + interest) if on_death else np.ones(q.shape)
    if rule == "woolhouse" and not on_death:
        return 1 - (1 - instalment_share(frequency)) / 2 * (1 - (1 - q) / (1 + interest))
    delta = np.log1p(interest)
    if rule == "constant_force":
        force = force_of_mortality(q)
        annuity = moment(0, delta + force, frequency)
        return force * annuity if on_death else annuity
    certain = moment(0, delta, frequency)
    return q * certain if on_death else certain - q * moment(1, delta, frequency)


def joint_term(timing: Timing, rule: FractionalAges, interest: Vector, derivative: int = 0) -> Vector | float:
    """What a joint life's `factor` has more for each unit of q₁·q₂, or a derivative of that by δ.

    Two lives with uniform deaths both survive to s with the probability 1 − s·q − s·(1 − s)·q₁·q₂. That adds
    M_2 − M_1 while alive, and M_0 − 2·M_1 at the moment of death.
    """
    on_death, frequency = timing
    if frequency == 1 or rule == "constant_force" or (rule == "woolhouse" and not on_death):
        return 0.0
    m0, m1, m2 = (moment(derivative + power, np.log1p(interest), frequency) for power in range(3))
    return (m0 - 2 * m1 if on_death else m2 - m1) * (-1.0 if derivative % 2 else 1.0)


def force_of_mortality(q: Vector) -> Vector:
    """μ = −ln(1 − q)."""
    return -np.log1p(-q, out=np.full(q.shape, -_CERTAIN_DEATH), where=q < 1)


def moment(power: int, force: Vector, frequency: Frequency) -> Vector:
    """M_k(z), the mean of s^k·e^(−z·s) over the times s of payment in a year. Its derivative is −M_{k+1}."""
    if frequency != "continuous":
        times = np.arange(frequency) / frequency
        weights = times**power / frequency
        if force.size < _MANY_RATES:
            return _weighted_sum(force, times, weights)
        return np.asarray(np.polyval(weights[::-1], np.exp(force / -frequency)), dtype=np.float64)
    # The closed form M_k = (k·M_{k−1} − e^(−z))/z cancels near 0, where quadrature is exact to rounding.
    near_zero = _weighted_sum(force, NODES, WEIGHTS * NODES**power)
    large = force > 1
    if not large.any():
        return near_zero
    divisor = np.where(large, force, 1.0)
    closed = -np.expm1(-divisor) / divisor
    for order in range(1, power + 1):
        closed = (order * closed - np.exp(-divisor)) / divisor
    return np.where(large, closed, near_zero)


def _weighted_sum(force: Vector, times: Vector, weights: Vector) -> Vector:
    total: Vector = (np.exp(force[..., None] * -times) * weights).sum(axis=-1)
    return total


def _gauss_legendre(points: int) -> tuple[Vector, Vector]:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


NODES, WEIGHTS = _gauss_legendre(8)
