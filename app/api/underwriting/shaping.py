"""A quote, put into the shape of its answer."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import cast

import numpy as np

from thiele.app.api.answers import Approximation, figure, meta_of, warnings_of
from thiele.app.api.policies.premium import billed
from thiele.app.api.underwriting import quote as shapes
from thiele.core.contracts.rating import Lien
from thiele.core.underwriting.age_rate_up import Older
from thiele.core.underwriting.bills import bills
from thiele.core.underwriting.case import Case
from thiele.core.underwriting.extras import Payments
from thiele.core.underwriting.jecklin import Paper
from thiele.core.underwriting.liens import FixedLien, LienOffer
from thiele.core.underwriting.offers import GrossOffers, Offers
from thiele.core.underwriting.quote import Quote
from thiele.core.underwriting.reserves import OfferReserves, offer_reserves, whole_reserves
from thiele.core.vectors import Vector


def quote_answer(quote: Quote) -> shapes.QuoteAnswer:
    application, (nearest, sufficient), gross = quote.application, quote.age_rate_up, quote.offers.gross
    main, by_cover, to_pay = application.main, offer_reserves(quote), bills(quote)
    basis, tariff, reserves = main.bases.basis, main.standard.basis, whole_reserves(by_cover)
    first, *second = [
        shapes.RatedLifeExpectancy(standard=each.standard, rated=each.rated) for each in quote.expectancies
    ]
    paper = Paper.of(application, application.ratings.first)
    answer = cast(shapes.QuoteAnswer, _offers(quote.offers, reserves, main, paper))
    answer["age_rate_up"], answer["life_expectancy"] = nearest.years, first
    answer["age_rate_up_offer"] = {
        **_rated_up(quote, nearest),
        "sufficient": sufficient and _rated_up(quote, sufficient),
    }
    answer["warnings"] = warnings_of(quote.notices + reserves.notices + to_pay.notices)
    answer["meta"] = meta_of(basis, "basis" if tariff is basis else "premium_basis", tariff)
    if second:
        answer["second_life_expectancy"] = second[0]
    if gross is not None:
        answer["gross"] = {**_gross(gross), "age_rate_up_premium": nearest.gross_premium}
    if to_pay.by_offer:
        by_offer = {name: bill and billed(bill) for name, bill in to_pay.by_offer.items()}
        answer["billed"] = cast(shapes.BilledOffers, by_offer)
    if len(by_cover) > 1:
        covers = zip(application.cases, quote.covers, by_cover, strict=True)
        answer["covers"] = [_cover(*cover, with_gross=gross is not None) for cover in covers]
    return answer


def _cover(case: Case, offers: Offers, reserves: OfferReserves, with_gross: bool) -> shapes.CoverOffers:
    names = {
        "name": case.name,
        "product": case.standard.policy.product.name,
        "covers_death": case.covers_death,
    }
    cover = cast(shapes.CoverOffers, {**names, **_offers(offers, reserves, case, None)})
    if with_gross:
        cover["gross"] = _gross(offers.charged)
    return cover


def _offers(offers: Offers, reserves: OfferReserves, case: Case, paper: Paper | None) -> shapes.Offers:
    extras, liens, mixed, rule = offers.extras, offers.liens, offers.mixed, offers.simple_rule
    years = offers.extra_premium_years
    level = figure(extras.level, paper.level_extra(years, case.survival[0]) if paper else {})
    return {
        "standard_premium": offers.standard_premium,
        "rated_premium": offers.rated_premium,
        "total_rated_premium": offers.rated_premium + offers.payments.flat_extra[0],
        "single_extra": extras.single,
        "level_extra": {**level, "years": years},
        "varying_extra": _varying_extra(
            extras.varying, paper.varying_extra(case.reserves[0]) if paper else {}
        ),
        "payments": _payments(offers.payments),
        "lien": liens.linear and _lien(liens.linear, paper),
        "level_lien": _lien(liens.level),
        "feasible_lien": _bookable(liens.feasible),
        "simple_rule": rule and {"value": rule.value, "shortfall": rule.shortfall, "loss": rule.loss},
        "fixed_lien": offers.fixed_lien and _fixed_lien(offers.fixed_lien),
        "yearly_benefit": _yearly_benefit(offers.yearly_benefits, paper),
        "mixed_offer": {
            "share": mixed.share,
            "extra_premium": mixed.extra_premium,
            "years": years,
            "lien": _lien(mixed.lien),
            "feasible_lien": _bookable(mixed.feasible_lien),
        },
        "schedule": _schedule(reserves, case.standard.policy.age),
    }


def _rated_up(quote: Quote, older: Older) -> shapes.RatedUp:
    offers, policy = quote.offers, quote.application.main.standard.policy
    lives = quote.application.ratings.rated_lives
    offer: shapes.RatedUp = {
        "years": older.years,
        "age": policy.age + older.years * (0 in lives),
        "premium": older.premium,
        "extra": older.premium - offers.standard_premium,
        "error": older.premium - offers.rated_premium,
        "covers_risk": older.covers_risk,
    }
    if policy.second_life is not None and 1 in lives:
        offer["second_age"] = policy.second_life.age + older.years
    if offers.gross is not None:
        offer["gross_premium"], offer["gross_covers_risk"] = older.gross_premium, older.gross_covers_risk
    return offer


def _varying_extra(exact: Vector | None, columns: Mapping[str, Vector]) -> list[shapes.YearlyExtra] | None:
    if exact is None:
        return None
    values = exact.tolist()
    near = _by_year(values, columns)
    return [{"t": t, "value": value, "approximations": near[t]} for t, value in enumerate(values)]


def _yearly_benefit(exact: Vector, paper: Paper | None) -> list[shapes.YearlyBenefit]:
    values, feasible = np.maximum(exact, 0.0).tolist(), (exact >= 0).tolist()
    near = _by_year(values, paper.yearly_benefit() if paper else {})
    return [
        {"t": t, "value": value, "feasible": feasible[t], "approximations": near[t]}
        for t, value in enumerate(values)
    ]


def _by_year(exact: list[float], columns: Mapping[str, Vector]) -> list[dict[str, Approximation]]:
    """An approximation that falls below 0 is no benefit, and is left out of that year."""
    years: list[dict[str, Approximation]] = [{} for _ in exact]
    for name, column in columns.items():
        for year, value, near in zip(years, exact, column.tolist(), strict=True):
            if near >= 0:
                year[name] = {"value": near, "error": near - value}
    return years


def _lien(offer: LienOffer, paper: Paper | None = None) -> shapes.LienOffer:
    near = {}
    if paper is not None and offer.value is not None:
        near = figure(offer.value, paper.lien(offer.years))["approximations"]
    return {
        "value": offer.value,
        "approximations": near,
        "years": offer.years,
        "kind": offer.kind,
        "feasible": offer.benefits is not None,
        "benefits": offer.benefits,
        "shortest": _bookable(offer.shortest),
    }


def _fixed_lien(offer: FixedLien) -> shapes.FixedLienOffer:
    return {
        "value": offer.value,
        "years": offer.years,
        "feasible": offer.benefits is not None,
        "benefits": offer.benefits,
        "whole_years": _bookable(offer.whole_years),
    }


def _bookable(lien: Lien | None) -> shapes.WholeYearLien | None:
    return None if lien is None else {"value": lien.value, "years": lien.years, "kind": lien.kind}


def _payments(totals: Payments) -> list[shapes.PaymentsRow]:
    columns = zip_longest(*[column or () for column in totals])
    return [
        {
            "t": t,
            "standard_premium": premium,
            "flat_extra": flat_extra,
            "total_with_lien": with_lien,
            "total_with_level_extra": with_level,
            "total_with_varying_extra": with_varying,
        }
        for t, (premium, flat_extra, with_lien, with_level, with_varying) in enumerate(columns)
    ]


def _schedule(reserves: OfferReserves, age: float) -> list[shapes.OfferReservesRow]:
    rated = reserves.with_level_extra.tolist()
    columns = zip_longest(rated, _listed(reserves.with_lien) or (), reserves.standard[: len(rated)].tolist())
    return [
        {"t": t, "age": age + t, "net_reserve": net, "lien_reserve": with_lien, "standard_reserve": standard}
        for t, (net, with_lien, standard) in enumerate(columns)
    ]


def _gross(gross: GrossOffers) -> shapes.CoverGrossOffers:
    extras, liens = gross.extras, gross.liens
    return {
        "standard_premium": gross.standard_premium,
        "rated_premium": gross.rated_premium,
        "total_rated_premium": gross.rated_premium + gross.payments.flat_extra[0],
        "single_extra": extras.single,
        "level_extra": extras.level,
        "varying_extra": _listed(extras.varying),
        "lien": liens.linear and _lien(liens.linear),
        "level_lien": _lien(liens.level),
        "feasible_lien": _bookable(liens.feasible),
        "mixed_extra_premium": gross.mixed_extra_premium,
        "payments": _payments(gross.payments),
    }


def _listed(column: Vector | None) -> list[float] | None:
    return None if column is None else column.tolist()
