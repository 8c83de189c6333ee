"""A quote, put into the shape of its answer."""

from collections.abc import Mapping
from itertools import zip_longest

import numpy as np

from thiele.app.api.answers import Approximation, figure, meta_of, warnings_of
from thiele.app.api.underwriting import quote as shapes
from thiele.core.basis.basis import Basis
from thiele.core.contracts.rating import Lien
from thiele.core.underwriting.extras import Payments, payments
from thiele.core.underwriting.jecklin import Paper
from thiele.core.underwriting.liens import FixedLien, LienOffer
from thiele.core.underwriting.quote import GrossOffers, Quote
from thiele.core.underwriting.reserves import OfferReserves, offer_reserves
from thiele.core.vectors import Vector


def quote_answer(quote: Quote, basis: Basis) -> shapes.QuoteAnswer:
    """The reserves are valued on `basis`."""
    case, extras, mixed, rate_up = quote.case, quote.extras, quote.mixed, quote.age_rate_up
    age, tariff, years = int(case.standard.policy.age), case.standard.basis, quote.extra_premium_years
    paper, reserves = Paper.of(case.standard, case.rating), offer_reserves(quote, basis)
    rule = quote.simple_rule
    level = figure(extras.level, paper.level_extra(years, case.survival[0]) if paper else {})
    answer: shapes.QuoteAnswer = {
        "standard_premium": case.premiums.net,
        "rated_premium": case.rated_premiums.net,
        "single_extra": extras.single,
        "level_extra": {**level, "years": years},
        "varying_extra": _varying_extra(quote, paper),
        "payments": _payments(payments(case, case.premiums.net, extras, years)),
        "lien": quote.lien and _lien(quote.lien, paper),
        "level_lien": _lien(quote.level_lien),
        "simple_rule": rule and {"value": rule.value, "shortfall": rule.shortfall, "loss": rule.loss},
        "fixed_lien": quote.fixed_lien and _fixed_lien(quote.fixed_lien),
        "yearly_benefit": _yearly_benefit(quote, paper),
        "mixed_offer": {
            "share": mixed.share,
            "extra_premium": mixed.extra_premium,
            "years": years,
            "lien": _lien(mixed.lien),
        },
        "age_rate_up": rate_up.years,
        "age_rate_up_offer": {
            "age": age + rate_up.years,
            "premium": rate_up.premium,
            "extra": rate_up.premium - case.premiums.net,
            "error": rate_up.premium - case.rated_premiums.net,
        },
        "life_expectancy": {"standard": quote.life_expectancies[0], "rated": quote.life_expectancies[1]},
        "schedule": _schedule(reserves, age),
        "warnings": warnings_of(quote.notices + reserves.notices),
        "meta": meta_of(basis, "basis" if tariff is basis else "premium_basis", tariff),
    }
    if quote.gross is not None:
        answer["gross"] = _gross(quote, quote.gross)
    return answer


def _varying_extra(quote: Quote, paper: Paper | None) -> list[shapes.YearlyExtra] | None:
    if (exact := quote.extras.varying) is None:
        return None
    values = exact.tolist()
    near = _by_year(values, paper.varying_extra(quote.case.reserves[0]) if paper else {})
    return [{"t": t, "value": value, "approximations": near[t]} for t, value in enumerate(values)]


def _yearly_benefit(quote: Quote, paper: Paper | None) -> list[shapes.YearlyBenefit]:
    exact = quote.yearly_benefits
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


def _schedule(reserves: OfferReserves, age: int) -> list[shapes.OfferReservesRow]:
    rated = reserves.with_level_extra.tolist()
    columns = zip_longest(rated, _listed(reserves.with_lien) or (), reserves.standard[: len(rated)].tolist())
    return [
        {"t": t, "age": age + t, "net_reserve": net, "lien_reserve": with_lien, "standard_reserve": standard}
        for t, (net, with_lien, standard) in enumerate(columns)
    ]


def _gross(quote: Quote, gross: GrossOffers) -> shapes.GrossOffers:
    case, extras = quote.case, gross.extras
    return {
        "standard_premium": case.premiums.charged,
        "rated_premium": case.rated_premiums.charged,
        "single_extra": extras.single,
        "level_extra": extras.level,
        "varying_extra": _listed(extras.varying),
        "lien": gross.lien and _lien(gross.lien),
        "level_lien": _lien(gross.level_lien),
        "mixed_extra_premium": gross.mixed_extra_premium,
        "age_rate_up_premium": gross.age_rate_up_premium,
        "payments": _payments(payments(case, case.premiums.charged, extras, quote.extra_premium_years)),
    }


def _listed(column: Vector | None) -> list[float] | None:
    return None if column is None else column.tolist()
