"""A policy as cash flows."""

from typing import NamedTuple

import numpy as np

from thiele.core.basis.tariff import Expenses
from thiele.core.contracts.policy import PAYING_AT_MATURITY, PAYING_ON_DEATH, Policy
from thiele.core.contracts.rating import first_years
from thiele.core.engine.rates import Leg, Rates
from thiele.core.engine.within_year import (
    END_OF_YEAR_OF_DEATH,
    MOMENT_OF_DEATH,
    START_OF_YEAR,
    Timing,
    instalment_share,
)
from thiele.core.errors import InputError, Notice
from thiele.core.vectors import Vector, extended


class Contract(NamedTuple):
    benefits: Leg
    """Less any stated extra premium, so that the premium pays for the rest."""
    premiums: Leg
    """A yearly premium of 1."""
    premium_years: int
    refunds: Leg | None
    """Premiums returned on death, for a yearly premium of 1."""
    costs: Leg | None
    premium_costs: Leg | None
    """The costs that go with a yearly gross premium of 1."""
    notices: tuple[Notice, ...]


def contract_of(
    policy: Policy, rates: Rates, expenses: Expenses | None, paid_up_sum: float | None = None
) -> Contract:
    """The policy as issued or, given a `paid_up_sum`, as it stands from `policy.paid_up_at` on.

    The rates give the contract's length, and the interest on a `fixed_term` benefit that waits for the end.
    """
    years = rates.years
    paying_years = policy.premium_years(years)
    sum_insured = policy.sum_insured
    if paid_up_sum is not None:
        paying_years, sum_insured = policy.paid_up_at or 0, paid_up_sum
    paying = first_years(paying_years, years)
    premium_timing = Timing(False, policy.paying_frequency)
    multiples = _multiples(policy, years)
    refunds = _refunds(policy, paying) if policy.return_of_premiums else None

    costs = premium_costs = None
    if expenses is not None:
        later = expenses.renewal if paid_up_sum is None else expenses.once_paid_up
        yearly = np.full(years, later.fixed(sum_insured))
        if paying_years:
            yearly[0] = expenses.first_year.fixed(sum_insured)
        claims = _claims(policy, rates, multiples, refunds)
        costs = Leg({START_OF_YEAR: yearly}).plus(claims, expenses.claim.fixed(sum_insured))
        premium_costs = costs_on_premiums(expenses, premium_timing, paying)

    benefits = _benefits(policy, rates, sum_insured * multiples, sum_insured * policy.maturity_benefit)
    if policy.extra_premium is not None and paid_up_sum is None:
        net, gross = extra_premiums(policy, years)
        benefits = benefits.plus(Leg({premium_timing: -net}))
        costs = Leg({premium_timing: net - gross}).plus(costs)
        if expenses is not None:
            costs = costs.plus(costs_on_premiums(expenses, premium_timing, gross))

    return Contract(
        benefits,
        Leg({premium_timing: paying}),
        paying_years,
        refunds,
        costs,
        premium_costs,
        _notices(policy, expenses, paying_years),
    )


def costs_on_premiums(expenses: Expenses, timing: Timing, premiums: Vector) -> Leg:
    """For gross premiums by policy year: a share of each, due with it, and of their sum, due at issue."""
    first = expenses.first_year
    shares, at_issue = expenses.renewal.of_premium * premiums, np.zeros(len(premiums))
    shares[0] = first.of_premium * premiums[0]
    if first.of_premium_sum:
        at_issue[0] = first.of_premium_sum * premiums[: first.premium_sum_years].sum()
    return Leg.of((timing, shares), (START_OF_YEAR, at_issue))


def extra_premiums(policy: Policy, years: int) -> tuple[Vector, Vector]:
    """The stated extra premium by policy year, net and gross."""
    extra = policy.extra_premium
    if extra is None:
        return np.zeros(years), np.zeros(years)
    if policy.years is not None and len(extra.net) > policy.years:
        raise InputError(
            ("policy", "extra_premium"),
            f"The extra outlasts the contract. Give at most {policy.years} years.",
        )
    return extended(extra.net, years, 0.0), extended(extra.gross, years, 0.0)


def death_cover(policy: Policy, rates: Rates) -> tuple[Vector, Leg]:
    """The death benefit by policy year, and the cash flows of a death benefit of 1 in every year."""
    unit = _benefits(policy, rates, np.ones(rates.years), 0.0)
    return policy.sum_insured * _multiples(policy, rates.years), unit


def death_timing(policy: Policy) -> Timing:
    return MOMENT_OF_DEATH if policy.death_timing == "moment_of_death" else END_OF_YEAR_OF_DEATH


def refundable_years(policy: Policy, years: int) -> Vector:
    """1 in the years in which a death returns the premiums: for an annuity, those of the deferral."""
    return first_years(policy.deferral if policy.product == "annuity" else None, years)


def _multiples(policy: Policy, years: int) -> Vector:
    multiples = np.zeros(years)
    pattern = policy.benefit_pattern
    multiples[policy.deferral :] = 1.0 if pattern is None else pattern.by_year(years - policy.deferral)
    if policy.lien is not None:
        if policy.years is not None and policy.lien.years > years:
            raise InputError(
                ("policy", "lien", "years"), f"The lien outlasts the contract. Give at most {years} years."
            )
        multiples *= 1 - policy.lien.by_year(years)
    return multiples


def _benefits(policy: Policy, rates: Rates, amounts: Vector, maturity: float) -> Leg:
    product = policy.product
    if product == "annuity":
        return _annuity(policy, amounts)
    final = float(maturity) if product in PAYING_AT_MATURITY else 0.0
    if product == "fixed_term":
        to_the_end = np.append(np.cumprod(rates.discount[:0:-1])[::-1], 1.0)
        return Leg({END_OF_YEAR_OF_DEATH: amounts * to_the_end}, final)
    return Leg({death_timing(policy): amounts} if product in PAYING_ON_DEATH else {}, final)


def _annuity(policy: Policy, amounts: Vector) -> Leg:
    """In arrears, each year's first instalment moves to the start of the next year."""
    timing = Timing(False, policy.annuity_frequency)
    if policy.annuity_timing == "advance":
        return Leg({timing: amounts})
    instalments = instalment_share(policy.annuity_frequency) * amounts
    final = 0.0 if policy.term is None else float(instalments[-1])
    return Leg.of((timing, amounts), (START_OF_YEAR, -np.diff(instalments, prepend=0.0)), final=final)


def _refunds(policy: Policy, paying: Vector) -> Leg:
    """The premiums of past years, and of the year of death the mean part paid, (m + 1)/2m. No interest."""
    unpaid = (1 - instalment_share(policy.paying_frequency)) / 2
    return Leg(
        {death_timing(policy): (np.cumsum(paying) - unpaid * paying) * refundable_years(policy, len(paying))}
    )


def _claims(policy: Policy, rates: Rates, multiples: Vector, refunds: Leg | None) -> Leg:
    """1 with each payment on death or at maturity."""
    covered = multiples > 0 if policy.product in PAYING_ON_DEATH else np.zeros(len(multiples), dtype=bool)
    claims = Leg({})
    if policy.product != "annuity":
        claims = _benefits(policy, rates, covered.astype(np.float64), float(policy.maturity_benefit > 0))
    if refunds is None:
        return claims
    refund_only = refundable_years(policy, len(multiples)) * ~covered
    return claims.plus(Leg({death_timing(policy): refund_only}))


def _notices(policy: Policy, expenses: Expenses | None, paying_years: int) -> tuple[Notice, ...]:
    notices = []
    if policy.paying_frequency != policy.premium_frequency:
        detail = "This policy is bought with a single premium, so `premium_frequency` has no effect."
        notices.append(Notice("single_premium", detail))
    if policy.death_timing != "end_of_year" and not (
        policy.product in ("endowment", "term", "whole_life") or policy.return_of_premiums
    ):
        detail = f"`{policy.product}` pays nothing at the time of death, so `death_timing` has no effect."
        notices.append(Notice("no_effect", detail))
    if expenses is not None and policy.product == "whole_life" and policy.premium_term is None:
        charges = (expenses.first_year, expenses.zillmer)
        if any(charge and charge.of_premium_sum and charge.premium_sum_years is None for charge in charges):
            detail = f"The premium sum counts all {paying_years} years of the table. Set `premium_sum_years`."
            notices.append(Notice("lifelong_premium_sum", detail))
    return tuple(notices)
