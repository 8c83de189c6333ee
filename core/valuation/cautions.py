"""Warnings about one policy's request: input that has no effect, or that is probably not what was meant."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

from thiele.core.basis.interest import Curve
from thiele.core.basis.tariff import ReserveMethod
from thiele.core.errors import InputError, Notice
from thiele.core.valuation.valuation import Valuation

# A stored premium has been rounded. Past this share, it is another tariff's.
_SAME_PREMIUM = 1e-3


def tariff_notices(valuation: Valuation) -> Iterator[Notice]:
    policy, basis = valuation.issued.policy, valuation.issued.basis
    tariff = (valuation.pricing or valuation.issued).basis
    for name in ("surrender", "billing"):
        if getattr(basis, name) and not getattr(tariff, name):
            yield Notice(
                "no_effect", f"`{name}` is read from the premium basis, which has none. Move it there."
            )
    if policy.paying_frequency == "continuous" and (
        tariff.billing or (policy.rating and policy.rating.flat_extra)
    ):
        yield Notice(
            "no_effect", "A continuous premium is not billed, so `billing` and `flat_extra` have no effect."
        )


def method_notices(valuation: Valuation, methods: Collection[ReserveMethod]) -> Iterator[Notice]:
    """For reserves that were asked for, but come out as the net reserve or nearly so."""
    pricing = valuation.pricing or valuation.issued
    if "gross" in methods and valuation.issued.basis.expenses is None:
        yield Notice("no_expenses", "The basis has no `expenses`, so the gross reserve provides for none.")
    if "zillmer" in methods and not (pricing.basis.expenses and pricing.basis.expenses.zillmer):
        detail = "The premium basis has no `expenses.zillmer`, so the Zillmer reserve is the net reserve."
        yield Notice("no_zillmer_costs", detail)
    if "fpt" in methods and pricing.contract.premium_years == 1:
        detail = "There are no renewal premiums, so the full-preliminary-term reserve is the net reserve."
        yield Notice("no_renewal_premiums", detail)


def surrender_notices(valuation: Valuation) -> Iterator[Notice]:
    pricing = valuation.required_pricing("A surrender value")
    terms, own = pricing.basis.surrender, pricing.policy.net_premium
    if terms is not None and terms.reserve != "gross":
        yield from method_notices(valuation, [terms.reserve])
    if pricing is valuation.issued and own is not None:
        try:
            priced = replace(pricing, policy=replace(pricing.policy, net_premium=None)).premiums().net
        except InputError:
            priced = math.inf
        if not math.isclose(own, priced, rel_tol=_SAME_PREMIUM):
            yield Notice(
                "no_premium_basis",
                "Surrender and paid-up values are on `basis`, but the policy has another premium. "
                "Give its tariff as `premium_basis`.",
            )


def duration_notices(valuation: Valuation, valuation_duration: int) -> Iterator[Notice]:
    interest = valuation.issued.basis.interest
    if valuation_duration and isinstance(interest, Curve) and interest.origin is None:
        detail = (
            "The curve counts from entry. If it begins at the valuation, give it the `origin` `valuation`."
        )
        yield Notice("curve_from_entry", detail)
