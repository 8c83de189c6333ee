"""Surrender values and paid-up sums, on the premium basis."""

from dataclasses import replace

import numpy as np

from thiele.core.contract import contract_of, death_timing, refundable_years
from thiele.core.projection import Premiums, Projection, at_entry
from thiele.core.rates import Leg, combined
from thiele.core.rating import first_years
from thiele.core.reserves import reserve, zillmer_amount
from thiele.core.tariff import SurrenderTerms
from thiele.core.vectors import Vector, extended
from thiele.core.within_year import START_OF_YEAR

_SPREADING_YEARS = 5


def surrender_values(pricing: Projection, premiums: Premiums) -> Vector:
    """For t = 0 … n: the chosen reserve less the deductions, and not below 0 or the five-year floor."""
    terms = pricing.basis.surrender or SurrenderTerms()
    chosen = combined(reserve(terms.reserve, pricing, pricing, premiums))
    values = less_deductions(chosen, terms, pricing.policy.sum_insured)
    if terms.five_year_floor:
        values = np.maximum(values, five_year_reserve(pricing, premiums))
    return values


def less_deductions(reserves: Vector, terms: SurrenderTerms, sum_insured: float) -> Vector:
    """What is left of the reserves at t = 0 … n. At n the policy matures, and nothing is deducted."""
    count = len(reserves)
    deductions = np.maximum(reserves, 0) * extended(terms.of_reserve, count)
    deductions += sum_insured * extended(terms.of_sum, count) + extended(terms.amount, count)
    deductions[-1] = 0
    return np.maximum(reserves - deductions, 0)


def five_year_reserve(pricing: Projection, premiums: Premiums) -> Vector:
    """The reserve with acquisition costs Z charged evenly in the first five premium years:

    V_t − Z·ä_t/ä_0 + Z·ä5_t/ä5_0, where ä values the premiums and ä5 those five years.
    """
    rates = pricing.rates
    early = first_years(min(_SPREADING_YEARS, pricing.contract.premium_years), rates.years)
    spreading = combined(rates.values(Leg({START_OF_YEAR: early})))
    outstanding = spreading / spreading[0] - combined(pricing.annuity) / pricing.premium_annuity()
    net = combined(reserve("net", pricing, pricing, premiums))
    result: Vector = net + _acquisition_costs(pricing, premiums) * outstanding
    return result


def paid_up_sums(pricing: Projection, premiums: Premiums, surrender: Vector) -> Vector:
    """For t = 0 … n: the sum that the surrender value buys, once it has met the costs that stay.

    Where no more premiums are due, the policy keeps its full sum.
    """
    fixed, per_sum = paid_up_prices(pricing, premiums)
    sums = np.divide(np.maximum(surrender - fixed, 0), per_sum, out=np.zeros(len(fixed)), where=per_sum > 0)
    sums[pricing.contract.premium_years :] = pricing.policy.sum_insured
    return sums


def paid_up_prices(pricing: Projection, premiums: Premiums) -> tuple[Vector, Vector]:
    """The single premium of a policy made paid-up at t: its fixed part, and that for each unit of sum."""
    policy, rates, expenses = replace(pricing.policy, paid_up_at=0), pricing.rates, pricing.basis.expenses
    shares_only = expenses and replace(
        expenses,
        claim=replace(expenses.claim, amount=0.0),
        paid_up=replace(expenses.once_paid_up, amount=0.0),
    )
    unit = contract_of(policy, rates, shares_only, paid_up_sum=1.0)
    per_sum = combined(rates.values(unit.benefits.plus(unit.costs)))
    fixed = combined(rates.values(contract_of(policy, rates, expenses, paid_up_sum=0.0).costs or Leg({})))
    if policy.return_of_premiums:
        cover = combined(rates.values(Leg({death_timing(policy): refundable_years(policy, rates.years)})))
        fixed = fixed + premiums.charged * np.arange(len(cover)) * cover
    return fixed, per_sum


def _acquisition_costs(pricing: Projection, premiums: Premiums) -> float:
    """The Zillmer amount where there is one, else what the first year costs more than a renewal year."""
    expenses, policy = pricing.basis.expenses, pricing.policy
    if expenses is None or expenses.zillmer is not None:
        return zillmer_amount(pricing, premiums)
    first, later = expenses.first_year, expenses.renewal
    first_premium = at_entry(pricing.rates.payments(pricing.contract.premiums))
    shares = (first.of_premium - later.of_premium) * first_premium
    shares += first.per_yearly_premium(pricing.contract.premium_years)
    return max(
        first.fixed(policy.sum_insured) - later.fixed(policy.sum_insured) + shares * premiums.charged, 0.0
    )
