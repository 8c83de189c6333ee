"""The rating behind an offer."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from thiele.core.contracts.rating import HIGHEST_EXTRA_MORTALITY, Lien, Rating
from thiele.core.engine.flows import Leg
from thiele.core.engine.rates import Rates
from thiele.core.roots import root
from thiele.core.underwriting.extras import extra_flows, is_part_of_premium
from thiele.core.underwriting.liens import withheld
from thiele.core.underwriting.variants import net_premiums, with_first_life
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.reserves import net_flows
from thiele.core.vectors import Vector

# The search runs a hair past the highest rating, so that rounding cannot hide that one.
_RATINGS = np.append(0.0, np.geomspace(1e-3, HIGHEST_EXTRA_MORTALITY * (1 + 1e-9), 160))
_ZOOMS = 4


class LevelExtra(NamedTuple):
    value: float
    years: int


def implied_ratings(
    standard: PresentValues, offer: Lien | LevelExtra, grading_years: int | None
) -> list[float]:
    """The two smallest α₀, up to the highest rating, at which the offer leaves neither gain nor loss.

    There can be none, or more than one: a heavier rating also lets a lien withhold more.
    """
    rates, premiums = standard.rates, standard.premiums()
    if isinstance(offer, Lien):
        paid = withheld(standard, offer)
    else:
        paid = Leg.sum([(extra_flows(standard, offer.years), offer.value)])
    if rates.value(paid) == 0:
        return [0.0]
    flows, q = standard.leg(net_flows(standard.flows, premiums).balance).less(paid), rates.lives.q[0]
    extra_q = q * Rating(1.0, grading_years=grading_years).extra_mortality_by_year(rates.years)

    def shortfall(ratings: Vector) -> Vector:
        variants = np.minimum(q + ratings[:, None] * extra_q, 1)
        if isinstance(offer, LevelExtra) and is_part_of_premium(standard, offer.years):
            return np.minimum(net_premiums(standard, variants), 1e200) - float(premiums.net + offer.value)
        values: Vector = with_first_life(rates, variants).value(flows)
        return values

    if shortfall(np.zeros(1))[0] >= 0:
        return [0.0]  # The offer is lost in the premium's rounding.
    found = islice(_zeros(shortfall, _RATINGS, _ZOOMS), 2)
    return [min(rating, float(HIGHEST_EXTRA_MORTALITY)) for rating in found]


def pattern_paid_for(standard: PresentValues, lien: Lien) -> list[float | None]:
    """In each of the lien's years, the α_t at which that year pays for itself with the standard reserves.

    With yearly payments, α_t = λ_t·S_t / ((1 − λ_t)·S_t − V_{t+1}). It is None where what is left of the
    benefit is so near the reserve, or below it, that not even certain death would use the lien up.
    """
    rates = standard.rates
    mix = net_flows(standard.flows, standard.premiums()).balance
    later, full = standard.values(mix)[:, 1:], rates.settled(standard.leg(mix))
    held, flows = rates.step(full, later), full.less(rates.settled(withheld(standard, lien)))
    pattern: list[float | None] = []
    survival = np.eye(len(rates.q), 1)
    for year, q in enumerate(rates.lives.q[0][: lien.years].tolist()):
        now = slice(year, year + 1)
        loss = partial(_loss_in, rates, now, flows.during(now), held[:, now], later[:, now], survival)
        rated_q = q
        if loss(q) >= 0:
            pattern.append(0.0)
        elif q > 1e-100 and loss(1.0) >= 0:
            rated_q = root(loss, q, 1.0)
            pattern.append(rated_q / q - 1)
        else:
            pattern.append(None)
        if len(survival) > 1:
            survival = with_first_life(rates, np.array([rated_q]), now).carry.onward(survival)
    return pattern


def _loss_in(
    rates: Rates, year: slice, due: Leg, held: Vector, later: Vector, survival: Vector, q: float
) -> float:
    rated = with_first_life(rates, np.array([q]), year)
    return float(np.vdot(survival, rated.step(due, later) - held))


def _zeros(function: Callable[[Vector], Vector], grid: Vector, zooms: int) -> Iterator[float]:
    """In rising order. Where the function turns just short of 0, a finer grid looks for two close zeros."""
    values = function(grid).tolist()
    for index in range(1, len(grid)):
        before, here = values[index - 1 : index + 1]
        if (before < 0) != (here < 0):
            yield root(lambda x: function(np.array([x])).item(), grid.item(index - 1), grid.item(index))
        elif zooms and index + 1 < len(grid) and _turns_near_zero(before, here, values[index + 1]):
            yield from _zeros(function, np.linspace(grid[index - 1], grid[index + 1], 17), zooms - 1)


def _turns_near_zero(before: float, here: float, after: float) -> bool:
    nearest = here * after > 0 and abs(here) < min(abs(before), abs(after))
    return nearest and abs(here) < abs(before - here) + abs(after - here)
