"""A batch of policies month by month: the forward pass, in steps of a month and without interest.

Within a month come its payments in advance, then its deaths, and at its end the lapses. Arrays have an axis
for the policy year, and last one for the policy.
"""

from collections.abc import Collection, Iterator
from typing import Literal, NamedTuple

import numpy as np

from thiele.core.engine.flows import Timing
from thiele.core.engine.lapses import month_staying
from thiele.core.engine.rates import Rates, over_states
from thiele.core.engine.states import SECOND_ALONE, Lives
from thiele.core.engine.within_year import FractionalAges, Steps, force_of_mortality
from thiele.core.vectors import Figure, Vector, any_of

Clock = Literal["begun", "passed", "ended"]

LAPSES = Timing(False, 12, on_lapse=-1)
"""Counts the lapses in all states."""


class Position(NamedTuple):
    """Of the valuation point in each policy's first year, in months. Below 0 for one that starts later.

    What falls in the month m since that year began stands in the period m − n, where n is by its `Clock`.
    """

    begun: Figure
    """The due dates that are past."""
    passed: Figure
    """The whole twelfths of the year that are past, by which deaths and continuous payments go."""
    ended: Figure
    """The months that have ended, with their lapses."""
    share: Figure
    """What is past of the twelfth that is under way. Each later one is cut there too, between two periods."""


class Expected(NamedTuple):
    """The payments of an amount of 1 with this timing, in one month of each policy year."""

    timing: Timing
    clock: Clock
    month: int
    payments: Vector


def benefit_kind(timing: Timing) -> str:
    if timing.on_lapse is not None:
        return "surrenders"
    return "death_benefits" if timing.on_death else "survival_benefits"


class Months:
    """`lives` have the rates of whole years. `states` has each one's probability as a year's step begins."""

    def __init__(self, lives: Lives, rule: FractionalAges, states: Vector, position: Position) -> None:
        self._lives = lives._replace(q=tuple(map(by_year, lives.q)), lapses=None)
        self._rule, self._position, self._at_start = rule, position, by_year(states)
        self._leaving, self._is_monthly = None, False
        if (lapses := lives.lapses) is not None:
            self._is_monthly = lapses.is_monthly
            self._leaving = by_year(1 - month_staying(lapses) if lapses.is_monthly else lapses.rates)
        share = position.share
        self._parts = [(0.0, share, -1), (share, 1 - share, 0)] if any_of(share) else [(0.0, 1.0, 0)]
        """Of each month: where it begins, its length, and by how many periods it is moved."""
        if rule == "constant_force":
            forces = [force_of_mortality(q) for q in self._lives.q]
            self._constant = {
                shift: [-np.expm1(-length / 12 * force) for force in forces]
                for _, length, shift in self._parts
            }

    def expected(self, timings: Collection[Timing]) -> Iterator[Expected]:
        """What lies before the valuation point has a period below 0, and means nothing."""
        states = self._at_start
        for month in range(12):
            for timing in timings:
                if timing.is_instalment and timing.frequency != "continuous":
                    yield from self._instalment(timing, month, states)
            for start, length, shift in self._parts:
                lives = self._dying(month, start, length, shift)
                ending = lives.ending()
                deaths = over_states(states * ending)
                for timing in timings:
                    if timing.frequency == "continuous":
                        paid = self._throughout(timing, lives, states, (month + start) / 12, length / 12)
                        yield Expected(timing, "passed", month + shift, paid)
                    elif timing.on_death:
                        due = -(-(month + 1) * timing.frequency // 12) / timing.frequency
                        paid = deaths * (1 + timing.growth) ** due if timing.growth else deaths
                        yield Expected(timing, "passed", month + shift, paid)
                states = lives.carry(ending, 1.0).onward(states)
            if self._leaving is not None and (self._is_monthly or month == 11):
                leaving = states * self._leaving
                leaving[:, 0] *= month >= self._position.ended
                states = states - leaving
                for timing in timings:
                    if timing.on_lapse is not None and timing != LAPSES:
                        share = 1 - (month + 1) / 12 if timing.fades else (month + 1) / 12
                        yield Expected(timing, "ended", month, leaving[timing.on_lapse] * share)
                yield Expected(LAPSES, "ended", month, over_states(leaving))

    def _instalment(self, timing: Timing, month: int, states: Vector) -> Iterator[Expected]:
        frequency = int(timing.frequency)
        if month * frequency % 12 or month < timing.first_month:
            return
        paid = over_states(states[:SECOND_ALONE] if timing.on_first_life else states)
        if frequency > 1:
            paid = paid * ((1 + timing.growth) ** (month / 12) / frequency)
        if timing.growth:
            # By the calendar it may still be due when its twelfth of the year has begun.
            late = np.maximum(self._position.passed + self._position.share - month, 0)
            paid[0] *= (1 + timing.growth) ** (late / 12)
        yield Expected(timing, "begun", month, paid)

    def _dying(self, month: int, start: Figure, length: Figure, shift: int) -> Lives:
        """With q for one part of the month."""
        if self._rule == "constant_force":
            lives = [q.copy() for q in self._constant[shift]]
        else:
            since, span = (month + start) / 12, length / 12
            lives = [np.minimum(span * q / (1 - since * q), 1) for q in self._lives.q]
        for q in lives:
            q[0] *= month + shift >= self._position.passed
        return self._lives._replace(q=tuple(lives))

    def _throughout(
        self, timing: Timing, lives: Lives, states: Vector, start: Figure, length: Figure
    ) -> Figure:
        """Continuous payments over a part of the month, as one step. Growth is interest turned round."""
        level, rule = (1 + timing.growth) ** start, "udd" if self._rule == "woolhouse" else self._rule
        if timing.on_death and not timing.growth:
            return over_states(states * lives.ending())
        steps = Steps(np.atleast_1d((1 + timing.growth) ** -length - 1))
        paid = over_states(states * Rates(lives, steps, rule).factor(timing._replace(growth=0.0)))
        return paid * (level if timing.on_death else level * length)


def by_year(figures: Vector) -> Vector:
    """From the engine's order of axes, which has the policy before the year."""
    return np.ascontiguousarray(figures.swapaxes(-1, -2))
