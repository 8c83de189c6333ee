"""A policy year by year: its reserves, and what each premium is used for."""

from dataclasses import replace
from typing import NamedTuple

from thiele.core.basis.tariff import NO_CHARGE
from thiele.core.engine.rates import combined, rates_along
from thiele.core.valuation.mid_year import PolicyTime, values_at
from thiele.core.valuation.present_values import Premiums, Projection
from thiele.core.valuation.reserves import reserve
from thiele.core.valuation.surrender import paid_up_sums, surrender_values
from thiele.core.valuation.valuation import Valuation, made_paid_up
from thiele.core.vectors import Vector


class PremiumSplit(NamedTuple):
    """By policy year. The three premiums add up to the value, at the year's start, of the year's premium."""

    sum_at_risk: Vector
    risk_premium: Vector
    savings_premium: Vector
    cost_premium: Vector | None


def premium_split(valuation: Valuation, net_reserve: Vector) -> PremiumSplit:
    """Risk: v·q·(S_t − V_{t+1}). Savings: v·V_{t+1} − V_t, plus any annuity paid. Costs: gross less net."""
    current, premiums, stop = valuation.current, valuation.premiums, valuation.issued.policy.paid_up_at
    split = _split(current, premiums, net_reserve)
    if stop is None:
        return split
    issued = _split(valuation.issued, premiums, reserve("net", valuation.issued, valuation.pricing, premiums))
    for before, after in zip(issued, split, strict=True):
        if before is not None and after is not None:
            after[:stop] = before[:stop]
    return split


def cash_values(valuation: Valuation, time: PolicyTime | None = None) -> tuple[Vector, Vector]:
    """Surrender values and paid-up sums on the premium basis: for t = 0 … n, or at one `time`."""
    pricing, premiums = valuation.required_pricing("A surrender value"), valuation.premiums
    years = valuation.issued.rates.years
    if pricing.rates.years < years:
        # A lifelong policy can outlive the table on which it was priced. That table then has q = 1.
        policy, basis = pricing.policy, pricing.basis
        pricing = Projection.of(policy, basis, rates_along(policy, basis, horizon=years))
    surrender = surrender_values(pricing, premiums, time)
    sums = paid_up_sums(pricing, premiums, surrender, time)
    stop, paid_up_sum = pricing.policy.paid_up_at, valuation.paid_up_sum
    if stop is not None and paid_up_sum is not None and (time is None or time.year >= stop):
        # The deductions were taken when the premiums stopped, and the cost of a claim is the insurer's own.
        basis = pricing.basis
        if basis.expenses is not None:
            basis = replace(basis, expenses=replace(basis.expenses, claim=NO_CHARGE))
        flows = made_paid_up(replace(pricing, basis=basis), paid_up_sum).gross_flows(premiums)
        since = slice(stop if time is None else 0, None)
        surrender[since] = combined(values_at(pricing.rates, flows, time))[since]
        sums[since] = paid_up_sum
    if not pricing.contract.benefits.final and (time is None or time.year == years):
        sums[years if time is None else 0] = 0  # The cover has expired.
    return surrender[: years + 1], sums[: years + 1]


def _split(valued: Projection, premiums: Premiums, net_reserve: Vector) -> PremiumSplit:
    rates, contract = valued.rates, valued.contract
    outgo = contract.benefits.plus(contract.refunds, premiums.charged)
    later = net_reserve[:, 1:]
    saved = rates.discount * later
    at_risk = 0.0 - combined(later)
    for timing, amounts in outgo.flows.items():
        if timing.on_death:
            at_risk += amounts
    risk = rates.payments(outgo, on_death=True) - rates.q * saved
    savings = saved - net_reserve[:, :-1]
    if valued.policy.product == "annuity":
        savings += rates.payments(outgo, on_death=False)
    costs = None
    if premiums.gross is not None:
        costs = (premiums.gross - premiums.net) * combined(rates.payments(contract.premiums))
    return PremiumSplit(at_risk, combined(risk), combined(savings), costs)
