"""A batch of policies in the years that count from their valuation point.

Between anniversaries, such a year is the rest of one policy year and the start of the next. That start is
the whole policy year less its rest.
"""

from collections.abc import Callable

import numpy as np

from thiele.core.engine.flows import START_OF_YEAR, Leg, Timing
from thiele.core.engine.rates import Rates, over_states
from thiele.core.engine.states import Lives
from thiele.core.engine.within_year import FractionalAges, Steps
from thiele.core.vectors import Indices, Vector

StepsOf = Callable[[bool, bool], Steps]
"""Gives the policies' steps: whether every one starts as late as the first, and whether with interest."""


class Reserves:
    """The values of cash flows at each year's start. The steps must outlast every policy's `ends`."""

    def __init__(self, lives: Lives, steps: StepsOf, rule: FractionalAges, ends: Indices) -> None:
        self._whole = whole = Rates(lives, steps(False, True), rule, ends=ends)
        self._rest = None if whole.steps.late is None else Rates(lives, steps(True, True), rule)
        self._ends = ends

    def as_paid(self, leg: Leg) -> Leg:
        """The same flows, each as an amount of some policy year."""
        leg = self._whole.settled(leg)
        if not leg.final.any():
            return Leg(leg.flows)
        final = np.zeros(self._whole.q.shape[1:])
        final[np.arange(len(final)), self._ends] = leg.final
        return Leg.of(*leg.flows.items(), (START_OF_YEAR, final))

    def of(self, leg: Leg) -> Vector:
        """By state, of flows `as_paid`."""
        values = self._whole.values(leg)
        if self._rest is None:
            return values[..., :-1]
        return self._rest.step(leg, values[..., 1:])


class Projection:
    """What is expected of policies that are in `state` now, without interest."""

    def __init__(self, lives: Lives, steps: StepsOf, rule: FractionalAges, ends: Indices, state: int) -> None:
        self._whole = whole = Rates(lives, steps(False, False), rule)
        self._at_anniversary = self.states = np.ascontiguousarray(whole.reached(state)[..., :-1])
        """The probability of each state at each year's start."""
        self._rest, last = None, ends[:, None]
        if (late := whole.steps.late) is not None:
            self._rest, last = Rates(lives, steps(True, False), rule), last - (late.elapsed > 0)
            before = lives._replace(q=tuple(late.died(q, rule) for q in lives.q))
            self.states = before.carry(before.ending(), 1.0).onward(self._at_anniversary)
            self.states[..., 0] = self._at_anniversary[..., 0]
        self.in_force = over_states(self.states) * (np.arange(whole.years) <= last)
        self._weights: dict[Timing, tuple[Vector, Vector | None]] = {}

    def expected(self, by_state: Vector) -> Vector:
        return over_states(self.states * by_state)

    def cash(self, timing: Timing, amounts: Vector) -> Vector:
        """The expected payments in each year. One that is due as a year begins belongs to it."""
        if timing not in self._weights:
            whole = over_states(self._at_anniversary * self._whole.factor(timing))
            rest = whole if self._rest is None else self.expected(self._rest.factor(timing))
            self._weights[timing] = rest, None if self._rest is None else whole - rest
        rest, start = self._weights[timing]
        cash = amounts * rest
        if start is not None:
            cash[:, :-1] += (amounts * start)[:, 1:]
        return cash
