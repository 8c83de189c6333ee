"""One policy on many mortalities at once."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from thiele.core.contracts.contract import LegName
from thiele.core.engine.rates import Rates
from thiele.core.engine.within_year import Steps
from thiele.core.errors import InputError
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.pricing import Pricing
from thiele.core.vectors import Figure, Vector


def with_first_life(rates: Rates, q: Vector, years: slice | None = None) -> Rates:
    """The rates of these `years` with another q for the first life, or with a row of q for each variant."""
    if years is None:
        return Rates(rates.lives.with_life(0, q), rates.steps, rates.rule)
    return Rates(rates.lives.during(years).with_life(0, q), Steps(rates.interest[years]), rates.rule)


def net_premiums(valued: PresentValues, rates: Rates) -> Vector:
    """For each variant of these `rates`, and infinite where no premium is enough."""
    lacking = np.zeros(rates.q.shape[1], dtype=np.bool_)

    @cache
    def at_entry(name: LegName) -> Figure:
        return None if (leg := valued.unit(name)) is None else rates.value(leg)

    def refuse(where: Figure, error: Callable[..., InputError], *figures: Figure) -> None:
        np.logical_or(lacking, where, out=lacking)

    # The gross premium matters only where death returns it.
    gross = math.nan if valued.policy.return_of_premiums else 0.0
    premiums = Pricing(valued.flows, at_entry, valued.basis.path, refuse).premiums(own_gross=gross)
    return np.where(lacking, np.inf, premiums.net)
