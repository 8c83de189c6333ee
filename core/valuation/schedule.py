"""A policy year by year: what each premium is used for, and the warnings that go with further columns."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from thiele.core.basis.tariff import ReserveMethod
from thiele.core.engine.states import ALL_ALIVE
from thiele.core.errors import InputError, Notice
from thiele.core.valuation.cautions import method_notices, own_premium_notices
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.pricing import Premiums
from thiele.core.valuation.valuation import Valuation
from thiele.core.valuation.whole import WholePolicy
from thiele.core.vectors import Vector, extended


class PremiumSplit(NamedTuple):
    """By policy year. The three premiums add up to the value, at the year's start, of the year's premium."""

    sum_at_risk: Vector
    risk_premium: Vector
    savings_premium: Vector
    cost_premium: Vector | None


def premium_split(whole: WholePolicy, net_reserve: Vector) -> PremiumSplit:
    """Risk: v·q·(S_t − V_{t+1}). Savings: v·V_{t+1} − V_t, plus any annuity paid. Costs: gross less net."""
    has_gross = whole.premiums.has_gross
    if whole.is_plain:
        return _split(whole.main.valued, whole.main.premiums, net_reserve)

    def of_stage(stage: Valuation) -> Vector:
        *parts, costs = _split(stage.valued, stage.premiums, stage.reserve())
        return np.array([*parts, np.zeros(stage.valued.rates.years) if costs is None else costs])

    at_risk, risk, savings, costs = whole.total(of_stage)[:, :-1]
    return PremiumSplit(at_risk, risk, savings, costs if has_gross else None)


def varying_terms(whole: WholePolicy) -> dict[str, Vector]:
    """For each anniversary, the premium charged in the year that follows and the main cover's sum in it."""
    policy = whole.main.policy
    if whole.is_plain and policy.premium_pattern is None and policy.benefit_pattern is None:
        return {}

    def premiums(stage: Valuation) -> Vector:
        due: Vector = (
            stage.valued.flows.paying * stage.premiums.charged * stage.valued.contract.premiums_due()
        )
        return due

    def sums(stage: Valuation) -> Vector:
        pattern, deferral, years = (
            stage.policy.benefit_pattern,
            stage.policy.deferral,
            stage.valued.rates.years,
        )
        multiples = np.ones(1) if pattern is None else pattern.by_year(years - deferral)
        return stage.sum_insured * extended(np.append(np.full(deferral, multiples[0]), multiples), years + 1)

    return {"premium": whole.total(premiums), "sum_insured": whole.columns(sums, slice(1))[0]}


def cash_value_schedule(whole: WholePolicy) -> tuple[Vector, Vector]:
    """Surrender values, and the main cover's paid-up sums, while all lives are alive."""
    if whole.is_plain:
        return whole.main.cash_value_schedule()
    both = whole.columns(lambda stage: np.array(stage.cash_value_schedule()))
    return np.sum(both, axis=0)[0], both[0][1]


def reserve_notices(valuation: Valuation, methods: Collection[ReserveMethod]) -> Iterator[Notice]:
    priced, has_costs = valuation.pricing.flows, valuation.valued.flows.loadings.stated
    return method_notices(methods, has_costs, priced.loadings.has_zillmer, priced.terms.premium_years)


def surrender_notices(valuation: Valuation) -> Iterator[Notice]:
    tariff, policy = valuation.tariff, valuation.policy
    terms = tariff.basis.surrender if tariff else None
    if terms is not None and terms.reserve != "gross":
        yield from reserve_notices(valuation, [terms.reserve])
    if tariff is valuation.valued and policy.net_premium is not None:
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
