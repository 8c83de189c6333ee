"""Surrender values and paid-up sums, on the premium basis: at every anniversary, or at one `time`."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from thiele.core.basis.tariff import SurrenderTerms
from thiele.core.contracts.contract import contract_of, death_timing, refundable_years
from thiele.core.contracts.rating import first_years
from thiele.core.engine.rates import Leg, combined
from thiele.core.engine.within_year import START_OF_YEAR
from thiele.core.valuation.mid_year import PolicyTime, values_at
from thiele.core.valuation.present_values import Premiums, Projection, at_entry
from thiele.core.valuation.reserves import reserve_flows, zillmer_amount
from thiele.core.vectors import Vector, extended

SPREADING_YEARS = 5


def surrender_values(pricing: Projection, premiums: Premiums, time: PolicyTime | None = None) -> Vector:
    """The chosen reserve less the deductions, and not below 0 or the five-year floor.

    At the end of the contract it is the maturity benefit.
    """
    terms, rates = pricing.basis.surrender or SurrenderTerms(), pricing.rates
    years = _durations(pricing, time)

    def deduction(by_duration: tuple[float, ...]) -> Vector:
        return extended(by_duration, rates.years + 1)[years]

    chosen = combined(values_at(rates, reserve_flows(terms.reserve, pricing, pricing, premiums), time))
    values = chosen * (1 - deduction(terms.of_reserve))
    values -= pricing.policy.sum_insured * deduction(terms.of_sum) + deduction(terms.amount)
    if terms.five_year_floor:
        values = np.maximum(values, combined(values_at(rates, _five_year_flows(pricing, premiums), time)))
    values[years == rates.years] = pricing.contract.benefits.final
    # What is left of a reserve of 0 is rounding.
    return np.where(values > 1e-13 * pricing.policy.sum_insured, values, 0.0)


def paid_up_sums(
    pricing: Projection, premiums: Premiums, surrender: Vector, time: PolicyTime | None = None
) -> Vector:
    """The sum that the surrender value buys, once it has met the costs and refunds that stay.

    Where no more premiums are due, the policy keeps its full sum.
    """
    policy, rates, expenses = replace(pricing.policy, paid_up_at=0), pricing.rates, pricing.basis.expenses

    def worth(leg: Leg | None) -> Vector:
        return combined(values_at(rates, leg or Leg({}), time))

    shares_only = expenses and replace(
        expenses,
        claim=replace(expenses.claim, amount=0.0),
        paid_up=replace(expenses.once_paid_up, amount=0.0),
    )
    unit = contract_of(policy, rates, shares_only, paid_up_sum=1.0)
    price = worth(unit.benefits.plus(unit.costs))
    available = surrender - worth(contract_of(policy, rates, expenses, paid_up_sum=0.0).costs)
    years_paid = _durations(pricing, time) + _share_paid(pricing, time)
    if policy.return_of_premiums:
        cover = worth(Leg({death_timing(policy): refundable_years(policy, rates.years)}))
        available -= premiums.charged * years_paid * cover
    sums = np.divide(np.maximum(available, 0), price, out=np.zeros(len(price)), where=price > 0)
    return np.where(years_paid < pricing.contract.premium_years, sums, policy.sum_insured)


def _durations(pricing: Projection, time: PolicyTime | None) -> NDArray[np.int64]:
    return np.arange(pricing.rates.years + 1) if time is None else np.array([time.year])


def _share_paid(pricing: Projection, time: PolicyTime | None) -> float:
    """Of the current year's premium."""
    frequency = pricing.policy.paying_frequency
    if time is None:
        return 0.0
    return time.elapsed if frequency == "continuous" else time.instalments_past(frequency) / frequency


def _five_year_flows(pricing: Projection, premiums: Premiums) -> Leg:
    """The flows of the reserve that charges the acquisition costs Z evenly in the first five premium years.

    Its value is V_t − Z·ä_t/ä_0 + Z·ä5_t/ä5_0, where ä values the premiums and ä5 those five years.
    """
    rates, costs = pricing.rates, _acquisition_costs(pricing, premiums)
    early = Leg(
        {START_OF_YEAR: first_years(min(SPREADING_YEARS, pricing.contract.premium_years), rates.years)}
    )
    repaid = pricing.net_flows(premiums).plus(pricing.contract.premiums, -costs / pricing.premium_annuity())
    return repaid.plus(early, costs / at_entry(rates.values(early)))


def _acquisition_costs(pricing: Projection, premiums: Premiums) -> float:
    """The Zillmer amount where there is one, else what the first year costs more than a renewal year."""
    expenses, sum_insured = pricing.basis.expenses, pricing.policy.sum_insured
    if expenses is None or expenses.zillmer is not None:
        return zillmer_amount(pricing, premiums)
    first, later = expenses.first_year, expenses.renewal
    shares = (first.of_premium - later.of_premium) * at_entry(
        pricing.rates.payments(pricing.contract.premiums)
    )
    shares += first.per_yearly_premium(pricing.contract.premium_years)
    return max(first.fixed(sum_insured) - later.fixed(sum_insured) + shares * premiums.charged, 0.0)
