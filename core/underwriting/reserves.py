"""The net reserves that go with a quote's offers."""

from typing import NamedTuple

from thiele.core.basis.basis import Basis
from thiele.core.contracts.rating import Lien
from thiele.core.engine.states import ALL_ALIVE
from thiele.core.errors import Notice
from thiele.core.underwriting.case import rated_life
from thiele.core.underwriting.extras import extra_flows, is_part_of_premium
from thiele.core.underwriting.liens import withheld
from thiele.core.underwriting.quote import Quote
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.pricing import Premiums
from thiele.core.valuation.reserves import net_flows
from thiele.core.vectors import Vector


class OfferReserves(NamedTuple):
    """For t = 0 … n, while all lives are alive."""

    standard: Vector
    with_level_extra: Vector
    with_lien: Vector | None
    notices: tuple[Notice, ...]


def offer_reserves(quote: Quote, basis: Basis) -> OfferReserves:
    """Valued on `basis`, with the premiums and the lien that were quoted."""
    case, standard, rated = quote.case, quote.case.standard, quote.case.rated
    on_tariff = basis is standard.basis
    if not on_tariff:
        standard = PresentValues.of(standard.policy, basis)
        rated = rated_life(standard, case.rating)
    unpaid = _reserve(rated, case.premiums)

    if is_part_of_premium(case.rated, quote.extra_premium_years):
        with_extra = _reserve(rated, case.rated_premiums)
    else:
        extras = rated.rates.values(extra_flows(rated, quote.extra_premium_years))
        with_extra = unpaid - quote.extras.level * extras[ALL_ALIVE]

    with_lien = None
    if (offer := quote.lien) is not None and offer.value is not None and offer.benefits is not None:
        with_lien = unpaid - rated.rates.values(withheld(rated, Lien(offer.value, offer.years)))[ALL_ALIVE]

    reserves = OfferReserves(
        _reserve(standard, case.premiums), with_extra, with_lien, standard.notices + rated.notices
    )
    if on_tariff:
        # These are 0 by the offers' definition: what stood here was rounding.
        reserves.standard[0] = with_extra[0] = 0.0
        if with_lien is not None and quote.extras.single >= 0:
            with_lien[0] = 0.0
    return reserves


def _reserve(valued: PresentValues, premiums: Premiums) -> Vector:
    values: Vector = valued.values(net_flows(valued.flows, premiums).balance)[ALL_ALIVE]
    return values
