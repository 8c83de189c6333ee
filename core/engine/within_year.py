"""Payments within a step of time, as factors on the year's amount. Each is a value at the step's start."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from thiele.core.engine.flows import Frequency, Timing
from thiele.core.vectors import Figure, Indices, Vector, stretches_of

FractionalAges = Literal["udd", "constant_force", "woolhouse"]
Dying = Callable[[Figure, Figure, Figure], Figure]
"""Like `deaths_within`, for a part or a derivative of that."""

# Stands for the infinite force of q = 1: every factor below reaches its limit, and none is NaN.
_CERTAIN_DEATH = 1e18
# From this many on, a polynomial in e^(−z/m) is quicker than an exponential for each instalment.
_MANY_RATES = 5000
_NUMBERS = np.arange(12)
# Gauss and Legendre's quadrature, moved from [−1, 1] to [0, 1].
NODES, WEIGHTS = (np.array(np.polynomial.legendre.leggauss(8)) + np.array([[1], [0]])) / 2


class LateStart(NamedTuple):
    """Steps that begin within their policy year, and run to its end. The arrays have one column."""

    elapsed: Vector
    """s, the share of the year that has passed."""
    months_begun: Vector
    """How many of the year's twelve monthly due dates are past."""
    is_between: Vector
    """1 between two of those dates, and 0 on one."""
    steps: slice = slice(1)
    """Which steps begin so."""

    @property
    def months_ended(self) -> Vector:
        return self.months_begun - self.is_between

    def by_step(self, column: Vector, count: int) -> Vector:
        """One of its figures for each of so many steps: 0 in those that begin with their year."""
        is_late = np.zeros(count)
        is_late[self.steps] = 1
        return is_late * column

    def dying(self, q: Vector, rule: FractionalAges) -> Vector:
        """From the whole years' q: (1 − s)·q/(1 − s·q), or 1 − p^(1−s) under a constant force."""
        result, whole, left = q.copy(), q[..., self.steps], 1 - self.elapsed
        if rule == "constant_force":
            result[..., self.steps] = -np.expm1(-left * force_of_mortality(whole))
        else:
            result[..., self.steps] = np.minimum(left * whole / (1 - self.elapsed * whole), 1)
        return result

    def died(self, q: Vector, rule: FractionalAges) -> Vector:
        """The probability of death before the step begins: s·q, or 1 − p^s."""
        if rule == "constant_force":
            return -np.expm1(-self.elapsed * force_of_mortality(q))
        return self.elapsed * q

    def moment(self, power: int, force: Vector, frequency: Frequency, first_month: int = 0) -> Vector:
        """The calendar says which instalments are past. The others are valued at the times j/m."""
        if frequency == "continuous":
            return (1 - self.elapsed) * moment(power, force, frequency)
        first, left = np.maximum(self.months_begun, first_month), 1 - self.elapsed

        def due(number: Figure) -> Vector:
            time = np.maximum(number / frequency - self.elapsed, 0) / left
            value: Vector = (number * 12 // frequency >= first) * time**power * np.exp(-time * force)
            return value

        if force.size > 1:
            return sum(map(due, range(frequency)), np.zeros(force.shape)) / frequency
        return np.full(force.shape, due(_NUMBERS[:frequency]).sum() / frequency)


class Steps:
    """Policy years with their rates of `interest`, of which some may have a `late` start."""

    __slots__ = ("_certain", "discount", "interest", "late")

    def __init__(self, interest: Vector, late: LateStart | None = None) -> None:
        self.interest, self.late = interest, late
        self.discount = 1.0 / (1.0 + interest)
        if late is not None:
            self.discount[..., late.steps] **= 1 - late.elapsed
        self._certain: dict[tuple[int, Timing, bool], Vector] = {}

    def force(self) -> Vector:
        """δ times the step's length."""
        force = np.log1p(self.interest)
        if self.late is not None:
            force[..., self.late.steps] *= 1 - self.late.elapsed
        return force

    def moment(self, power: int, timing: Timing, force: Vector) -> Vector:
        """`moment` over the payments that are still due in each step, with its length as the unit of time."""
        if timing.on_death and timing.frequency != "continuous":
            return self.by_period(power, timing, force)
        if not timing.growth:
            return self._moment(power, timing, force)
        level, force = self._grown(timing, force)
        grown: Vector = level * self._moment(power, timing, force)
        return grown

    def _moment(self, power: int, timing: Timing, force: Vector) -> Vector:
        result = moment(power, force, timing.frequency, timing.first_month)
        if self.late is not None and not timing.on_death:
            late = self.late.steps
            result[..., late] = self.late.moment(
                power, force[..., late], timing.frequency, timing.first_month
            )
        return result

    def by_period(
        self, power: int, timing: Timing, force: Vector, mortality: Figure = None, dying: Dying | None = None
    ) -> Vector:
        """Σ d·b^k·e^(−μ·a − z·b) over the year's equal periods, each from a to b.

        d is `deaths_within` them, or else what `dying` gives. μ is any force of `mortality`.
        """
        (level, force), passed, periods = (
            self._grown(timing, force),
            self._passed(force),
            int(timing.frequency),
        )
        bounds = [np.maximum(number / periods - passed, 0) / (1 - passed) for number in range(periods + 1)]
        total = np.zeros(force.shape)
        for start, end in pairwise(bounds):
            decay = force * end if mortality is None else force * end + mortality * start
            total = total + (dying or deaths_within)(mortality, start, end) * end**power * np.exp(-decay)
        return total * level if timing.growth else total

    def is_yearly(self, timing: Timing) -> bool:
        """Whether the payments depend on nothing that happens at a time within the year."""
        return timing.frequency == 1

    def _passed(self, force: Vector) -> Figure:
        """The share of its year that lies before each step."""
        return 0.0 if self.late is None else self.late.by_step(self.late.elapsed, force.shape[-1])

    def _grown(self, timing: Timing, force: Vector) -> tuple[Figure, Vector]:
        """What a growing amount has come to at the step's start, and the force less that of its growth."""
        if not timing.growth:
            return 1.0, force
        growth, passed = np.log1p(timing.growth), self._passed(force)
        return np.exp(growth * passed), force - growth * (1 - passed)

    def certain(self, power: int, timing: Timing, discounted: bool = True) -> Vector:
        """`moment` at the force of interest, or at none."""
        key = power, timing, discounted
        if key not in self._certain:
            self._certain[key] = self.moment(power, timing, self.force() * discounted)
        return self._certain[key]


class SharedSteps(Steps):
    """The first `count` steps of many policies, each on one of a few `paths` that are worked out once."""

    __slots__ = ("_count", "_lines", "_paths")

    def __init__(self, paths: Steps, lines: Indices, count: int) -> None:
        self._paths, self._lines, self._count = paths, lines, count
        self.late = late = paths.late
        if late is not None:
            self.late = LateStart._make([*(column[lines] for column in late[:3]), late.steps])
        self.discount = stretches_of(paths.discount, lines, count)

    def force(self) -> Vector:
        return stretches_of(self._paths.force(), self._lines, self._count)

    def certain(self, power: int, timing: Timing, discounted: bool = True) -> Vector:
        return stretches_of(self._paths.certain(power, timing, discounted), self._lines, self._count)


def factor(timing: Timing, rule: FractionalAges, q: Vector, steps: Steps) -> Vector:
    """The value of 1 a year in instalments, or of 1 on death. With M_k = `moment`:

    rule            while alive                     at the moment of death
    udd             M_0(δ) − q·M_1(δ)               q·M_0(δ)
    constant_force  M_0(δ + μ)                      μ·M_0(δ + μ)
    woolhouse       M_0(0) − M_1(0)·(1 − v·p)       as udd

    In a whole year, M_0(0) is 1 and M_1(0) is (m − 1)/2m. At the end of the month or quarter of death, each
    period's deaths are discounted from its end.
    """
    if timing.is_certain:
        return steps.certain(0, timing) + np.zeros(q.shape)
    if rule == "woolhouse" and timing.is_instalment:
        due, late = (steps.certain(power, timing, discounted=False) for power in range(2))
        return due - late * (1 - steps.discount * (1 - q))
    if rule == "constant_force":
        force = force_of_mortality(q)
        if timing.on_death and timing.frequency != "continuous":
            return steps.by_period(0, timing, steps.force(), force)
        annuity = steps.moment(0, timing, steps.force() + force)
        return force * annuity if timing.on_death else annuity
    certain = steps.certain(0, timing)
    return q * certain if timing.on_death else certain - q * steps.certain(1, timing)


def joint_term(timing: Timing, rule: FractionalAges, steps: Steps, derivative: int = 0) -> Vector | float:
    """What a joint life's `factor` has more for each unit of q₁·q₂, or a derivative of that by δ.

    Two lives with uniform deaths both survive to s with the probability 1 − s·q − s·(1 − s)·q₁·q₂. That adds
    M_2 − M_1 while alive, and M_0 − 2·M_1 at the moment of death.
    """
    if steps.is_yearly(timing) or timing.is_certain or rule == "constant_force":
        return 0.0
    if not timing.on_death:
        if rule == "woolhouse" and timing.is_instalment:
            return 0.0
        term = steps.certain(derivative + 2, timing) - steps.certain(derivative + 1, timing)
    elif timing.frequency == "continuous":
        term = steps.certain(derivative, timing) - 2 * steps.certain(derivative + 1, timing)
    else:
        term = steps.by_period(derivative, timing, steps.force(), dying=lambda _, a, b: (b - a) * (1 - a - b))
    return -term if derivative % 2 else term


def deaths_within(mortality: Figure, start: Figure, end: Figure) -> Figure:
    """Between two times of a step: for a q of 1, or under this force and of those alive at the first."""
    return end - start if mortality is None else -np.expm1(-mortality * (end - start))


def force_of_mortality(q: Vector) -> Vector:
    """μ = −ln(1 − q)."""
    return -np.log1p(-q, out=np.full(q.shape, -_CERTAIN_DEATH), where=q < 1)


def moment(power: int, force: Vector, frequency: Frequency, first_month: int = 0) -> Vector:
    """M_k(z), the mean of s^k·e^(−z·s) over the times s of payment in a year. Its derivative is −M_{k+1}."""
    times, weights = _payment_times(power, frequency, first_month)
    if frequency != "continuous" and force.size >= _MANY_RATES:
        return np.asarray(np.polyval(weights[::-1], np.exp(force / -frequency)), dtype=np.float64)
    summed: Vector = (np.exp(force[..., None] * -times) * weights).sum(axis=-1)
    # The closed form M_k = (k·M_{k−1} − e^(−z))/z cancels near 0, where quadrature is exact to rounding.
    if frequency != "continuous" or not (large := force > 1).any():
        return summed
    divisor = np.where(large, force, 1.0)
    closed = -np.expm1(-divisor) / divisor
    for order in range(1, power + 1):
        closed = (order * closed - np.exp(-divisor)) / divisor
    return np.where(large, closed, summed)


@cache
def _payment_times(power: int, frequency: Frequency, first_month: int) -> tuple[Vector, Vector]:
    """The times s, and the weight of each with s^k."""
    if frequency == "continuous":
        return NODES, WEIGHTS * NODES**power
    times = np.arange(frequency) / frequency
    return times, times**power / frequency * (np.arange(frequency) * 12 >= first_month * frequency)
