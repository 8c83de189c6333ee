"""The premium as it is billed."""

from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from thiele.core.basis.basis import Basis
from thiele.core.basis.tariff import Billing
from thiele.core.errors import InputError, Notice
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.pricing import Premiums


class Bill(NamedTuple):
    instalments_a_year: int
    instalment: float
    yearly: float
    policy_fee: float
    flat_extra: float
    extra_premium: float
    instalment_after_flat_extra: float | None
    notices: tuple[Notice, ...]


def bill(tariff: PresentValues, premiums: Premiums) -> Bill | None:
    """(premium + policy fee + extras) × share, rounded. None where that is just the plain instalment.

    True instalments take 1/m of the premium for m payments a year. A modal factor is a share of the premium
    for one payment a year. Continuous premiums cannot be billed, and a paid-up policy has none.
    """
    policy, frequency = tariff.policy, tariff.policy.paying_frequency
    flat = policy.rating and policy.rating.flat_extra
    if not (tariff.basis.billing or flat or policy.extra_premium) or frequency == "continuous":
        return None
    if policy.paid_up_at is not None:
        return None
    terms = tariff.basis.billing or Billing()
    premium, share = premiums.charged, 1 / frequency
    notices: tuple[Notice, ...] = ()
    if (factor := modal_factor(tariff.basis, frequency)) is not None:
        annual = PresentValues.of(replace(policy, premium_frequency=1), tariff.basis, tariff.rates)
        premium, share = annual.premiums().charged, factor
        if (policy.net_premium if premiums.gross is None else policy.gross_premium) is not None:
            detail = "The modal factor takes the policy's own premium as that for one payment a year."
            notices = (Notice("own_premium_billed", detail),)

    flat_extra = flat.per_mille / 1000 * policy.sum_insured if flat else 0.0
    extras = tariff.contract.extras(gross=True).tolist()
    instalment = rounded((premium + terms.policy_fee + flat_extra + extras[0]) * share, terms.rounding)
    later = None
    if flat is not None and flat.years is not None and flat.years < tariff.contract.premium_years:
        later = rounded((premium + terms.policy_fee + extras[flat.years]) * share, terms.rounding)
    yearly = rounded(instalment * frequency, terms.rounding)
    return Bill(frequency, instalment, yearly, terms.policy_fee, flat_extra, extras[0], later, notices)


def modal_factor(basis: Basis, instalments: int) -> float | None:
    """None for true instalments, and for fewer than two a year."""
    if basis.billing is None or basis.billing.modal_factors is None or instalments < 2:
        return None
    factors = dict(basis.billing.modal_factors)
    if instalments not in factors:
        raise InputError(
            (*basis.path, "billing", "modal_factors"),
            f"There is no factor for {instalments} premiums a year. Add it, or pay at another frequency.",
        )
    return factors[instalments]


def rounded(amount: float, step: float | None) -> float:
    """To a multiple of `step`, halves away from zero. 1.005 is a half, though its float lies just below."""
    if step is None:
        return amount
    unit = Decimal(repr(step))
    return float((Decimal(f"{amount:.15g}") / unit).to_integral_value(ROUND_HALF_UP) * unit)
