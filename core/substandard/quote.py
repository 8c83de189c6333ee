"""Every offer that pays for a rating."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from thiele.core.assumptions import death_rates
from thiele.core.errors import InputError, Notice
from thiele.core.mortality import Life, Lifetime
from thiele.core.rating import Rating, first_years
from thiele.core.substandard.age_rate_up import AgeRateUp, age_rate_up
from thiele.core.substandard.case import Case, rated_projection, within_contract
from thiele.core.substandard.extras import GrossExtras, NetExtras, gross_extras, net_extras
from thiele.core.substandard.liens import Cover, FixedLien, LienOffer, YearlyBenefits
from thiele.core.tariff import Expenses
from thiele.core.vectors import Vector

# A table's closing matters to a life expectancy if more than this share of lives reaches it.
_FEW_SURVIVORS = 0.01


class Terms(NamedTuple):
    """What the underwriter chooses. The mixed offer has a `share` of the level extra, or an amount of it."""

    extra_premium_years: int | None = None
    lien_years: int | None = None
    share: float | None = None
    extra_premium: float | None = None


class SimpleRule(NamedTuple):
    """The linear lien α₀/(1 + α₀), against the exact one of the same length."""

    value: float
    shortfall: float | None
    loss: float


class MixedOffer(NamedTuple):
    share: float
    extra_premium: float
    lien: LienOffer


class GrossOffers(NamedTuple):
    extras: GrossExtras
    lien: LienOffer | None
    level_lien: LienOffer
    mixed_extra_premium: float | None
    age_rate_up_premium: float | None


class Payments(NamedTuple):
    """Yearly amounts by policy year. Each total includes the premium and the flat extra."""

    premium: Vector
    flat_extra: Vector
    with_lien: Vector
    with_level_extra: Vector | None
    with_varying_extra: Vector | None


@dataclass(frozen=True, slots=True)
class Quote:
    case: Case
    cover: Cover
    extra_premium_years: int
    extras: NetExtras
    yearly_benefits: YearlyBenefits
    lien: LienOffer | None
    level_lien: LienOffer
    simple_rule: SimpleRule | None
    fixed_lien: FixedLien | None
    mixed: MixedOffer
    age_rate_up: AgeRateUp
    life_expectancies: tuple[float, float]
    """Complete, of the first life: standard and rated."""
    gross: GrossOffers | None
    notices: tuple[Notice, ...]

    def payments(self, premium: float, extras: NetExtras | GrossExtras) -> Payments:
        case, flat = self.case, self.case.rating.flat_extra
        premiums = premium * first_years(case.rated.contract.premium_years, case.years)
        flat_extras = (
            flat.by_year(case.years) * case.standard.policy.sum_insured if flat else np.zeros(case.years)
        )
        total, level = premiums + flat_extras, None
        if extras.level is not None:
            level = total.copy()
            level[: self.extra_premium_years] += extras.level
        return Payments(
            premiums, flat_extras, total, level, None if extras.varying is None else total + extras.varying
        )


def quote(case: Case, terms: Terms) -> Quote:
    paying_years, lien_years = _lengths(case, terms)
    cover, extras = Cover.of(case), net_extras(case, paying_years)
    loss = extras.single

    lien = None if lien_years is None else cover.lien(loss, "linear", lien_years)
    level_lien = cover.lien(loss, "level", lien_years or case.years)
    share, usual = _share(terms, extras.level), lien or level_lien
    mixed = MixedOffer(share, share * extras.level, cover.lien((1 - share) * loss, usual.kind, usual.years))

    standard_life, rated_life = _lifetimes(case)
    simple = _simple_lien(case.rating, standard_life, rated_life)
    simple_rule = None
    if simple and lien is not None:
        shortfall = None if lien.value is None else lien.value - simple
        simple_rule = SimpleRule(simple, shortfall, loss - simple * cover.saving("linear", lien.years))

    rate_up, gross = age_rate_up(case), None
    if (expenses := case.standard.basis.expenses) is not None:
        gross = _gross_offers(case, cover, expenses, paying_years, usual, (1 - share) * max(loss, 0), rate_up)
    return Quote(
        case,
        cover,
        paying_years,
        extras,
        cover.yearly_benefits(case.per_policy(case.losses)),
        lien,
        level_lien,
        simple_rule,
        cover.fixed_lien(loss, simple) if simple and loss > 0 else None,
        mixed,
        rate_up,
        (_expectancy(standard_life), _expectancy(rated_life)),
        gross,
        _notices(case, extras, gross, standard_life),
    )


def _lengths(case: Case, terms: Terms) -> tuple[int, int | None]:
    policy, grading = case.standard.policy, case.rating.grading_years
    paying_years = terms.extra_premium_years or case.rated.contract.premium_years
    within_contract(paying_years, policy, "/extra_premium_years")
    if terms.lien_years is not None:
        return paying_years, within_contract(terms.lien_years, policy, "/lien_years")
    return paying_years, policy.years if grading is None else min(grading, policy.years or grading)


def _share(terms: Terms, level_extra: float) -> float:
    if terms.extra_premium is None:
        return 0.5 if terms.share is None else terms.share
    pointer = "/mixed_offer/extra_premium"
    if terms.share is not None:
        raise InputError(pointer, "Give `share` or `extra_premium`, not both.")
    if terms.extra_premium > max(level_extra, 0):
        raise InputError(
            pointer, f"The whole level extra is {level_extra:.10g} a year. Give less than that, or a `share`."
        )
    return terms.extra_premium / level_extra if terms.extra_premium else 0.0


def _gross_offers(
    case: Case,
    cover: Cover,
    expenses: Expenses,
    paying_years: int,
    usual: LienOffer,
    saved_in_mixed_offer: float,
    rate_up: AgeRateUp,
) -> GrossOffers:
    extras = gross_extras(case, expenses, paying_years)
    older = replace(case.standard.policy, rating=Rating(age_shift=rate_up.years))
    try:
        older_premium = rated_projection(older, case.standard).premiums().gross
    except InputError:
        older_premium = None
    return GrossOffers(
        extras,
        cover.lien(extras.loss, "linear", usual.years) if usual.kind == "linear" else None,
        cover.lien(extras.loss, "level", usual.years),
        None if extras.level is None else extras.level - saved_in_mixed_offer / extras.level_yield,
        older_premium,
    )


def _lifetimes(case: Case) -> tuple[Lifetime, Lifetime]:
    policy, basis, rating = case.standard.policy, case.standard.basis, case.rating
    standard = shifted = death_rates(basis, Life(policy.age, policy.entry_year))
    if rating.age_shift:
        shifted = death_rates(basis, Life(policy.age + rating.age_shift, policy.entry_year))
    return standard, rating.applied_to(shifted)


def _expectancy(life: Lifetime) -> float:
    return float((1 - life.q).cumprod().sum()) + 0.5


def _simple_lien(rating: Rating, standard: Lifetime, rated: Lifetime) -> float:
    """α₀/(1 + α₀). With extra deaths or an age shift, α₀ is the first year's q′/q − 1."""
    if rating.is_multiple:
        first = float(rating.extra_mortality_by_year(1)[0])
        return first / (1 + first)
    q, rated_q = float(standard.q[0]), float(rated.q[0])
    return 1 - q / rated_q if rated_q > q else 0.0


def _notices(case: Case, extras: NetExtras, gross: GrossOffers | None, life: Lifetime) -> tuple[Notice, ...]:
    notices = [*case.standard.notices, *case.rated.notices]
    if extras.single < 0:
        detail = "The rating makes this policy cheaper. The extras are below 0, and no lien is needed."
        notices.append(Notice("negative_extra", detail))
    if extras.varying is None:
        detail = "In some year the rated life dies at once and pays nothing, so there is no varying extra."
        notices.append(Notice("no_varying_extra", detail))
    elif gross is not None and any(extra is None for extra in gross.extras):
        detail = "The costs charged on premiums would take all of some extras. Their gross amounts are null."
        notices.append(Notice("costs_exceed_extra", detail))
    flat, paying_years = case.rating.flat_extra, case.rated.contract.premium_years
    if flat is not None and paying_years < min(flat.years or case.years, case.years):
        detail = f"The flat extra is charged as stated, and so outlasts the {paying_years} years of premiums."
        notices.append(Notice("flat_extra_outlasts_premiums", detail))
    for year, notice in life.notices:
        if notice.code == "table_closed" and (reaching := (1 - life.q[:year]).prod()) > _FEW_SURVIVORS:
            detail = (
                f"{reaching:.0%} of standard lives outlive the table, so the life expectancies are too short."
            )
            notices.append(Notice("short_table", detail))
    return tuple(notices)
