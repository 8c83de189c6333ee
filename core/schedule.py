"""A policy year by year: its reserves, and what each premium is used for."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from thiele.core.errors import Notice
from thiele.core.projection import Premiums, Projection
from thiele.core.rates import combined
from thiele.core.reserves import reserve
from thiele.core.surrender import paid_up_sums, surrender_values
from thiele.core.tariff import ReserveMethod
from thiele.core.valuation import Valuation
from thiele.core.vectors import Vector, extended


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


def cash_values(valuation: Valuation) -> tuple[Vector, Vector]:
    """Surrender values and paid-up sums for t = 0 … n, on the premium basis."""
    pricing, premiums = valuation.required_pricing("A surrender value"), valuation.premiums
    surrender = surrender_values(pricing, premiums)
    sums = paid_up_sums(pricing, premiums, surrender)
    stop, paid_up_sum = pricing.policy.paid_up_at, valuation.paid_up_sum
    if stop is not None and paid_up_sum is not None:
        # The deductions were taken when the premiums stopped, and are not taken twice.
        paid_up = Projection.of(pricing.policy, pricing.basis, pricing.rates, paid_up_sum)
        held = combined(pricing.rates.values(paid_up.gross_flows(premiums))) if paid_up_sum else 0 * surrender
        surrender[stop:] = held[stop:]
        sums[stop:] = paid_up_sum
    # A lifelong policy can outlive the table on which it was priced: it then keeps its last value.
    count = valuation.issued.rates.years + 1
    if len(surrender) < count:
        surrender = np.append(extended(surrender[:-1], count - 1), 0.0)
    return surrender[:count], extended(sums, count)


def method_notices(valuation: Valuation, methods: Collection[ReserveMethod]) -> list[Notice]:
    """Warnings for reserves that were asked for, but come out as the net reserve or nearly so."""
    notices = []
    pricing = valuation.pricing or valuation.issued
    if "gross" in methods and valuation.issued.basis.expenses is None:
        notices.append(
            Notice("no_expenses", "The basis has no `expenses`, so the gross reserve provides for none.")
        )
    if "zillmer" in methods and not (pricing.basis.expenses and pricing.basis.expenses.zillmer):
        detail = "The premium basis has no `expenses.zillmer`, so the Zillmer reserve is the net reserve."
        notices.append(Notice("no_zillmer_costs", detail))
    if "fpt" in methods and pricing.contract.premium_years == 1:
        detail = "There are no renewal premiums, so the full-preliminary-term reserve is the net reserve."
        notices.append(Notice("no_renewal_premiums", detail))
    return notices


def _split(valued: Projection, premiums: Premiums, net_reserve: Vector) -> PremiumSplit:
    rates, contract = valued.rates, valued.contract
    outgo = contract.benefits.plus(contract.refunds, premiums.charged)
    later = net_reserve[:, 1:]
    saved = rates.discount * later
    at_risk = -combined(later)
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
    return PremiumSplit(at_risk + 0.0, combined(risk), combined(savings), costs)
