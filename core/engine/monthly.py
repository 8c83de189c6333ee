"""`moment` where policies lapse monthly: a sum over the months of a step, each weighted by who is left."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import comb

import numpy as np

from thiele.core.engine.flows import Timing
from thiele.core.engine.within_year import Dying, LateStart, deaths_within, moment
from thiele.core.vectors import Figure, Vector, any_of


class Months:
    """The months of whole policy years. The share held in month m is `scales`[m]·ℓ^m, with ℓ `monthly`."""

    def __init__(self, monthly: Vector, scales: Sequence[float]) -> None:
        self.monthly, self.scales = monthly, scales
        self.times: Sequence[Figure] = [month / 12 for month in range(13)]
        """The months' bounds, in shares of the step."""
        self.begun: Figure = 0

    def by_length(self, function: Callable[[Figure], Figure]) -> list[Figure]:
        return [function(1 / 12)] * 12

    def total(
        self, terms: Sequence[Figure], force: Vector, every: int = 0, mortality: Figure = None, later: int = 0
    ) -> Vector:
        """Σ term·held·e^(−μ·a − z·b), for each month from the time a, with the share held `later` months on.

        b is a, or else the end of the month's period of `every` so many. By Horner's rule.
        """
        discount = np.exp(force * (-(every or 1) / 12))
        onward = self.monthly if mortality is None else self.monthly * np.exp(mortality / -12)
        if every <= 1:
            onward = onward * discount
        total = np.zeros(np.broadcast_shapes(onward.shape, discount.shape))
        for month in range(11, -1, -1):
            total *= onward
            if every > 1 and (month + 1) % every == 0:
                total *= discount
            if (scale := self.scales[month + later]) and (np.ndim(terms[month]) or terms[month]):
                total += terms[month] if scale == 1 else scale * terms[month]
        total = total * discount if every else total
        return total * self.monthly if later else total


class LateMonths(Months):
    """Those of steps that begin within their year. Only the lapses that are still to come count."""

    def __init__(self, monthly: Vector, late: LateStart) -> None:
        self.times = [np.maximum(month / 12 - late.elapsed, 0) / (1 - late.elapsed) for month in range(13)]
        self.begun, self._held = late.months_begun, [np.ones(monthly.shape)]
        for month in range(12):
            self._held.append(np.where(month < late.months_ended, 1.0, self._held[-1] * monthly))

    def by_length(self, function: Callable[[Figure], Figure]) -> list[Figure]:
        return [function(end - start) for start, end in pairwise(self.times)]

    def total(
        self, terms: Sequence[Figure], force: Vector, every: int = 0, mortality: Figure = None, later: int = 0
    ) -> Vector:
        total = np.zeros(force.shape)
        for month, term in enumerate(terms):
            if any_of(term):
                decay = force * self.times[_paid_at(month, every)]
                decay = decay if mortality is None else decay + mortality * self.times[month]
                total = total + term * self._held[month + later] * np.exp(-decay)
        return total


def _paid_at(month: int, every: int) -> int:
    return (month // every + 1) * every if every else month


def instalments(power: int, timing: Timing, months: Months, force: Vector) -> Vector:
    count, first = int(timing.frequency), np.maximum(months.begun, timing.first_month)
    terms = [0 if m * count % 12 else (m >= first) * months.times[m] ** power / count for m in range(12)]
    return months.total(terms, force)


def at_month_ends(power: int, timing: Timing, months: Months, force: Vector) -> Vector:
    terms = [(1 - m / 12 if timing.fades else m / 12) * months.times[m] ** power for m in range(1, 13)]
    return months.total(terms, force, every=1) - months.total(terms, force, every=1, later=1)


def throughout(power: int, months: Months, force: Vector) -> Vector:
    """∫ s^k·e^(−z·s) over each month from a to a + h, with s^k expanded in powers of s − a."""

    def within(length: Figure) -> list[Vector]:
        return [
            comb(power, order) * length ** (order + 1) * moment(order, force * length, "continuous")
            for order in range(power + 1)
        ]

    terms = [
        sum([start ** (power - order) * part for order, part in enumerate(parts[:-1])], parts[-1])
        for start, parts in zip(months.times, months.by_length(within), strict=False)
    ]
    return months.total(terms, force)


def claims(
    power: int, every: int, dying: Dying | None, months: Months, force: Vector, mortality: Figure = None
) -> Vector:
    if dying is None:
        terms = months.by_length(lambda length: deaths_within(mortality, 0.0, length))
    else:
        terms = [dying(mortality, start, end) for start, end in pairwise(months.times)]
    if power:
        terms = [term * months.times[_paid_at(month, every)] ** power for month, term in enumerate(terms)]
    return months.total(terms, force, every, mortality)
