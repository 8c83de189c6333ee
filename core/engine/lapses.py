"""Lapses within a step of time: who is left in each month, and so the factors on the year's amounts.

Policies lapse at the end of a month, after its deaths and before the payments that are then due. Every factor
is a sum over the months, and lapses only weight its terms. So `factor` and its derivatives hold as they are.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import comb

import numpy as np

from thiele.core.engine.flows import Leg, Timing
from thiele.core.engine.states import Lapsing
from thiele.core.engine.within_year import Dying, LateStart, Steps, moment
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


def month_staying(lapses: Lapsing) -> Vector:
    return (1 - lapses.rates) ** (1 / 12)


class LapsingSteps(Steps):
    """Steps in which these shares are `held`: at the start of each month or of the year, and at its end."""

    __slots__ = ("_held", "_steps")

    def __init__(self, steps: Steps, held: Sequence[Figure]) -> None:
        self._steps, self._held, self._certain = steps, held, {}
        self.late, self.discount = steps.late, steps.discount

    @classmethod
    def of(cls, steps: Steps, lapses: Lapsing) -> "LapsingSteps":
        if not lapses.is_monthly:
            return cls(steps, [1.0, 1 - lapses.rates])
        monthly, late = month_staying(lapses), steps.late
        held = [np.ones(monthly.shape)]
        for month in range(12):
            held.append(held[-1] * monthly)
            if late is not None:
                np.copyto(held[-1][..., late.steps], 1.0, where=month < late.months_ended)
        return cls(steps, held)

    @classmethod
    def by_rate(cls, steps: Steps, lapses: Lapsing) -> "LapsingSteps":
        """Whole years, whose factors are the derivatives by w. That of a monthly w of 1 counts as 0."""
        if not lapses.is_monthly:
            return cls(steps, [0.0, np.full(lapses.rates.shape, -1.0)])
        is_open = lapses.rates < 1
        kept = np.where(is_open, 1 - lapses.rates, 1.0)
        return cls(steps, [-share * kept ** (share - 1) * is_open for share in np.arange(13) / 12])

    @property
    def at_the_end(self) -> Figure:
        return self._held[-1]

    def affects(self, timing: Timing) -> bool:
        if timing.on_lapse is not None:
            return True
        return len(self._held) > 2 and not timing.is_certain and (timing.on_death or timing.frequency != 1)

    def force(self) -> Vector:
        return self._steps.force()

    def is_yearly(self, timing: Timing) -> bool:
        return False

    def moment(self, power: int, timing: Timing, force: Vector) -> Vector:
        return super().moment(power, timing, self._by_step(force))

    def by_period(self, power: int, timing: Timing, force: Vector, dying: Dying) -> Vector:
        return super().by_period(power, timing, self._by_step(force), dying)

    def _by_step(self, force: Vector) -> Vector:
        """Steps that are all alike may have come as one."""
        return np.broadcast_to(force, (*force.shape[:-1], self.at_the_end.shape[-1]))

    def _moment(self, power: int, timing: Timing, force: Vector) -> Vector:
        if timing.on_lapse is not None:
            terms = self._lapses(timing, force)
        elif timing.frequency != "continuous":
            terms = self._instalments(timing, force)
        else:
            return self._throughout(power, force) * (1 if timing.on_death else 1 - self._passed(force))
        total = np.zeros(force.shape)
        for weight, time in terms:
            paid = weight * np.exp(-force * time)
            total = total + (paid * time**power if power else paid)
        return total

    def _lapses(self, timing: Timing, force: Vector) -> Iterator[tuple[Figure, Figure]]:
        periods = len(self._held) - 1
        ends = self._times(periods, force)[1:] if periods > 1 else [1.0]
        for number, ((before, after), end) in enumerate(zip(pairwise(self._held), ends, strict=True), 1):
            yield (before - after) * (1 - number / periods if timing.fades else number / periods), end

    def _instalments(self, timing: Timing, force: Vector) -> Iterator[tuple[Figure, Figure]]:
        count, late = int(timing.frequency), self.late
        begun = 0 if late is None else late.by_step(late.months_begun, force.shape[-1])
        first = np.maximum(begun, timing.first_month)
        for month, time in zip(range(0, 12, 12 // count), self._times(count, force), strict=False):
            yield self._held[month] * ((month >= first) / count), time

    def _throughout(self, power: int, force: Vector) -> Vector:
        """∫ s^k·e^(−z·s) over each month from a to a + h, with s^k expanded in powers of s − a."""
        total = np.zeros(force.shape)
        for held, (start, end) in zip(self._held, pairwise(self._times(12, force)), strict=False):
            length = end - start
            within = sum(
                comb(power, order)
                * start ** (power - order)
                * length ** (order + 1)
                * moment(order, force * length, "continuous")
                for order in range(power + 1)
            )
            total = total + held * np.exp(-force * start) * within
        return total

    def _claims(self, periods: int, force: Vector, dying: Dying) -> Iterator[tuple[Figure, Figure]]:
        times, every = self._times(12, force), 12 // periods
        for first in range(0, 12, every):
            months = range(first, first + every)
            yield sum(self._held[m] * dying(times[m], times[m + 1]) for m in months), times[first + every]
