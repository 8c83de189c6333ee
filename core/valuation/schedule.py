"""A policy year by year: what each premium is used for, and the warnings that go with further columns."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

from thiele.core.basis.tariff import ReserveMethod
from thiele.core.engine.states import ALL_ALIVE
from thiele.core.errors import InputError, Notice
from thiele.core.valuation.cautions import method_notices, own_premium_notices
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.pricing import Premiums
from thiele.core.valuation.valuation import Valuation
from thiele.core.vectors import Vector


class PremiumSplit(NamedTuple):
    """By policy year. The three premiums add up to the value, at the year's start, of the year's premium."""

    sum_at_risk: Vector
    risk_premium: Vector
    savings_premium: Vector
    cost_premium: Vector | None


def premium_split(valuation: Valuation, net_reserve: Vector) -> PremiumSplit:
    """Risk: v·q·(S_t − V_{t+1}). Savings: v·V_{t+1} − V_t, plus any annuity paid. Costs: gross less net."""
    split = _split(valuation.current, valuation.premiums, net_reserve)
    if valuation.paid_up is None:
        return split
    stop, reserve = valuation.paid_up.years, valuation._replace(paid_up=None).reserve()
    for before, after in zip(_split(valuation.issued, valuation.premiums, reserve), split, strict=True):
        if before is not None and after is not None:
            after[:stop] = before[:stop]
    return split


def reserve_notices(valuation: Valuation, methods: Collection[ReserveMethod]) -> Iterator[Notice]:
    priced, has_costs = valuation.pricing.flows, valuation.issued.flows.loadings.stated
    return method_notices(methods, has_costs, priced.loadings.has_zillmer, priced.terms.premium_years)


def surrender_notices(valuation: Valuation) -> Iterator[Notice]:
    tariff, policy = valuation.tariff, valuation.issued.policy
    terms = tariff.basis.surrender if tariff else None
    if terms is not None and terms.reserve != "gross":
        yield from reserve_notices(valuation, [terms.reserve])
    if tariff is valuation.issued and policy.net_premium is not None:
        try:
            gross = math.nan if policy.gross_premium is None else policy.gross_premium
            priced = valuation.pricing.premiums(own_gross=gross).net
        except InputError:
            priced = -1.0
        yield from own_premium_notices(policy.net_premium, priced)


def _split(valued: PresentValues, premiums: Premiums, net_reserve: Vector) -> PremiumSplit:
    """While all lives are alive. The risk premium also pays for the step up to another state's reserve."""
    rates, flows = valued.rates, valued.flows
    benefits = rates.settled(valued.leg(flows.benefits(premiums.charged)))
    later = net_reserve[ALL_ALIVE, 1:]
    saved = rates.discount * later
    at_risk = 0.0 - later
    for timing, amounts in benefits.flows.items():
        if timing.on_death:
            at_risk += amounts
    risk = rates.payments(benefits, on_death=True)[ALL_ALIVE] - rates.q[ALL_ALIVE] * saved
    for here, there, share in rates.carry.moves:
        if here == ALL_ALIVE:
            risk += share * (net_reserve[there, 1:] - later)
    savings = saved - net_reserve[ALL_ALIVE, :-1]
    if valued.policy.product.pays_income:
        savings += rates.payments(benefits, on_death=False)[ALL_ALIVE]
    costs = None
    if premiums.has_gross:
        loading = valued.leg({"premiums": flows.paying * (premiums.charged - premiums.net)})
        costs = rates.payments(loading)[ALL_ALIVE]
    return PremiumSplit(at_risk, risk, savings, costs)
