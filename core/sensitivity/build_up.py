"""How the net premium builds up on its tariff (Riebesell, sections 2 and 5)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from thiele.core.engine.passes import survivorship
from thiele.core.engine.rates import Rates, combined
from thiele.core.errors import InputError
from thiele.core.valuation.present_values import Projection
from thiele.core.valuation.reserves import reserve
from thiele.core.vectors import Vector


class BuildUp(NamedTuple):
    """For an endowment of 1: 1/n, 1/s̈_n and P. None where no premium would be enough."""

    with_neither: float | None
    with_interest: float | None
    with_both: float
    mean_savings: Vector
    """V_t·D_{x+t}/(N_x − N_{x+t}) for t = 1 … n: the level part of the premiums so far that built up V_t."""


def build_up(pricing: Projection) -> BuildUp | None:
    """Of the premium that the tariff gives, whatever premium the policy states. None if it gives none."""
    pricing = replace(pricing, policy=replace(pricing.policy, net_premium=None, gross_premium=None))
    try:
        premiums = pricing.premiums()
    except InputError:
        return None
    rates = pricing.rates
    surviving = survivorship(rates.carry)
    saved = combined(surviving * reserve("net", pricing, pricing, premiums))[1:]
    paid = combined(np.cumsum(surviving[:, :-1] * rates.payments(pricing.contract.premiums), axis=-1))
    return BuildUp(
        _without_deaths(pricing, np.zeros(rates.years)),
        _without_deaths(pricing, rates.interest),
        premiums.net,
        saved / paid,
    )


def _without_deaths(pricing: Projection, interest: Vector) -> float | None:
    """A lifelong contract keeps the table's closing 1, or it would never end."""
    q = np.zeros((1, len(interest)))
    q[0, -1] = pricing.policy.term is None
    try:
        rates = Rates(q, interest, pricing.rates.fractional_ages)
        return Projection.of(pricing.policy, pricing.basis, rates).premiums().net
    except InputError:
        return None
