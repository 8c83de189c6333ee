"""Lapses within a step of time: who is left in each month, and so the factors on the year's amounts.

Policies lapse at the end of a month, after its deaths and before the payments that are then due. Every factor
is a sum over the months, and lapses only weight its terms. So `factor` and its derivatives hold as they are.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from thiele.core.engine.flows import Leg, Timing
from thiele.core.engine.monthly import LateMonths, Months, at_month_ends, claims, instalments, throughout
from thiele.core.engine.states import Lapsing
from thiele.core.engine.within_year import Dying, LateStart, Steps
from thiele.core.vectors import Figure, Vector


def on_lapse(values: Vector, is_monthly: bool) -> Leg:
    """What a lapse pays, from its values by state for t = 0 … n."""
    flows = {Timing(False, 12, on_lapse=state): own[..., 1:] for state, own in enumerate(values)}
    if is_monthly:
        flows |= {timing._replace(fades=True): values[timing.on_lapse][..., :-1] for timing in flows}
    return Leg(flows)


def on_lapse_in_full(amounts: Vector) -> Leg:
    """An amount by state and year, whenever in the year the policy lapses."""
    timings = (
        Timing(False, 12, on_lapse=state, fades=fades)
        for state in range(len(amounts))
        for fades in (False, True)
    )
    return Leg({timing: amounts[timing.on_lapse] for timing in timings})


def staying(lapses: Lapsing, late: LateStart | None = None) -> Vector:
    """The share of each step's survivors that has not lapsed by its end."""
    kept = 1 - lapses.rates
    if lapses.is_monthly and late is not None:
        kept[..., late.steps] **= 1 - late.months_ended / 12
    return kept


def staying_by_rate(lapses: Lapsing) -> Figure:
    """Its derivative in whole years."""
    return -1.0 * (lapses.rates < 1) if lapses.is_monthly else -1.0


def month_staying(lapses: Lapsing) -> Vector:
    return (1 - lapses.rates) ** (1 / 12)


class LapsingSteps(Steps):
    """With `by_rate`, whole years whose factors are the derivatives by w: 0 for a monthly w of 1."""

    __slots__ = ("_by_rate", "_force", "_lapses", "_late_months", "_months", "_scale", "_steps")

    def __init__(self, steps: Steps, lapses: Lapsing, by_rate: bool = False) -> None:
        self._steps, self._lapses, self._by_rate, self._certain = steps, lapses, by_rate, {}
        self.late, self.discount, self._scale = steps.late, steps.discount, None
        self._force: Vector | None = None
        if lapses.is_monthly:
            monthly, scales = month_staying(lapses), [1.0] * 13
            if by_rate:
                kept, scales = 1 - lapses.rates, [-month / 12 for month in range(13)]
                self._scale = np.divide(1, kept, out=np.zeros(kept.shape), where=kept > 0)
            self._months = Months(monthly, scales)
            self._late_months = steps.late and LateMonths(monthly[..., steps.late.steps], steps.late)

    def affects(self, timing: Timing) -> bool:
        within = (
            self._lapses.is_monthly and not timing.is_certain and (timing.on_death or timing.frequency != 1)
        )
        return within or timing.on_lapse is not None

    def force(self) -> Vector:
        if self._force is None:
            self._force = self._steps.force()
        return self._force

    def is_yearly(self, timing: Timing) -> bool:
        return False

    def certain(self, power: int, timing: Timing, discounted: bool = True) -> Vector:
        if self._lapses.is_monthly:
            return super().certain(power, timing, discounted)
        if (key := (0, timing, discounted)) not in self._certain:
            self._certain[key] = self._at_the_anniversary(timing, self.discount if discounted else 1.0)
        return self._certain[key]

    def moment(self, power: int, timing: Timing, force: Vector) -> Vector:
        if not self._lapses.is_monthly:
            return self._at_the_anniversary(timing, np.exp(-force))
        return super().moment(power, timing, self._by_step(force))

    def by_period(
        self, power: int, timing: Timing, force: Vector, mortality: Figure = None, dying: Dying | None = None
    ) -> Vector:
        level, force = self._grown(timing, self._by_step(force))
        total = self._summed(partial(claims, power, 12 // int(timing.frequency), dying), force, mortality)
        return total * level if timing.growth else total

    def _at_the_anniversary(self, timing: Timing, discount: Figure) -> Vector:
        leaving = np.ones(self._lapses.rates.shape) if self._by_rate else self._lapses.rates
        paid: Vector = leaving * (0.0 * discount if timing.fades else discount)
        return paid

    def _by_step(self, force: Vector) -> Vector:
        """Steps that are all alike may have come as one."""
        return np.broadcast_to(force, np.broadcast_shapes(force.shape, self._lapses.rates.shape))

    def _moment(self, power: int, timing: Timing, force: Vector) -> Vector:
        if timing.frequency != "continuous":
            return self._summed(
                partial(instalments if timing.is_instalment else at_month_ends, power, timing), force
            )
        total = self._summed(partial(throughout, power), force)
        return total if timing.on_death else total * (1 - self._passed(force))

    def _summed(self, formula: Callable[..., Vector], force: Vector, mortality: Figure = None) -> Vector:
        forces, late = (force,) if mortality is None else (force, mortality), self.late
        if late is not None and late.steps == slice(None):
            return formula(self._late_months, *forces)
        total = formula(self._months, *forces)
        if late is not None:
            total[..., late.steps] = formula(self._late_months, *(each[..., late.steps] for each in forces))
        return total if self._scale is None else total * self._scale
