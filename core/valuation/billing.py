"""The premium as it is billed."""

from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Decimal

from thiele.core.basis.tariff import Billing
from thiele.core.contracts.contract import extra_premiums
from thiele.core.errors import InputError, Notice
from thiele.core.valuation.present_values import Premiums, Projection


@dataclass(frozen=True, slots=True)
class Bill:
    instalments_a_year: int
    instalment: float
    yearly: float
    policy_fee: float
    flat_extra: float
    extra_premium: float
    instalment_after_flat_extra: float | None
    notices: tuple[Notice, ...]


def bill(pricing: Projection, premiums: Premiums) -> Bill | None:
    """(premium + policy fee + extras) × share, rounded. None where that is just the plain instalment.

    True instalments take 1/m of the premium for m payments a year. A modal factor is a share of the premium
    for one payment a year. Continuous premiums cannot be billed, and a paid-up policy has none.
    """
    policy, frequency = pricing.policy, pricing.policy.paying_frequency
    flat = policy.rating and policy.rating.flat_extra
    if not (pricing.basis.billing or flat or policy.extra_premium) or frequency == "continuous":
        return None
    if policy.paid_up_at is not None:
        return None
    terms = pricing.basis.billing or Billing()
    premium, share = premiums.charged, 1 / frequency
    notices: tuple[Notice, ...] = ()
    if terms.modal_factors is not None and frequency != 1:
        factors = dict(terms.modal_factors)
        if frequency not in factors:
            raise InputError(
                (*pricing.basis.path, "billing", "modal_factors"),
                f"There is no factor for {frequency} premiums a year. Add it, or pay at another frequency.",
            )
        annual = Projection.of(replace(policy, premium_frequency=1), pricing.basis, pricing.rates)
        premium, share = annual.premiums().charged, factors[frequency]
        if (policy.net_premium if premiums.gross is None else policy.gross_premium) is not None:
            detail = "The modal factor takes the policy's own premium as that for one payment a year."
            notices = (Notice("own_premium_billed", detail),)

    flat_extra = flat.per_mille / 1000 * policy.sum_insured if flat else 0.0
    extras = extra_premiums(policy, pricing.rates.years)[1].tolist()
    instalment = rounded((premium + terms.policy_fee + flat_extra + extras[0]) * share, terms.rounding)
    later = None
    if flat is not None and flat.years is not None and flat.years < pricing.contract.premium_years:
        later = rounded((premium + terms.policy_fee + extras[flat.years]) * share, terms.rounding)
    yearly = rounded(instalment * frequency, terms.rounding)
    return Bill(frequency, instalment, yearly, terms.policy_fee, flat_extra, extras[0], later, notices)


def rounded(amount: float, step: float | None) -> float:
    """To a multiple of `step`, halves away from zero. 1.005 is a half, though its float lies just below."""
    if step is None:
        return amount
    unit = Decimal(repr(step))
    return float((Decimal(f"{amount:.15g}") / unit).to_integral_value(ROUND_HALF_UP) * unit)
