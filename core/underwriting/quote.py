"""Every offer that pays for a rating."""

from typing import NamedTuple

from thiele.core.basis.tariff import Expenses
from thiele.core.contracts.rating import Rating
from thiele.core.errors import InputError, Notice
from thiele.core.underwriting.age_rate_up import AgeRateUp, age_rate_up
from thiele.core.underwriting.case import Case, rated_life, within_contract
from thiele.core.underwriting.extras import GrossExtras, NetExtras, gross_extras, net_extras
from thiele.core.underwriting.liens import Cover, FixedLien, LienOffer, YearlyBenefits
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


class Quote(NamedTuple):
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


def quote(case: Case, terms: Terms) -> Quote:
    paying_years, lien_years = _lengths(case, terms)
    cover, extras = Cover.of(case), net_extras(case, paying_years)
    loss = extras.single

    lien = None if lien_years is None else cover.lien(loss, "linear", lien_years)
    level_lien = cover.lien(loss, "level", lien_years or case.years)
    share, usual = _share(terms, extras.level), lien or level_lien
    mixed = MixedOffer(share, share * extras.level, cover.lien((1 - share) * loss, usual.kind, usual.years))

    simple, simple_rule = _simple_lien(case), None
    if lien is not None:
        shortfall = None if lien.value is None else lien.value - simple
        simple_rule = SimpleRule(simple, shortfall, loss - simple * cover.savings["linear"][lien.years - 1])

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
        (_expectancy(case.lives.standard.q), _expectancy(case.lives.rated)),
        gross,
        _notices(case, extras, gross, rate_up),
    )


def _lengths(case: Case, terms: Terms) -> tuple[int, int | None]:
    policy, grading = case.standard.policy, case.rating.grading_years
    paying_years = terms.extra_premium_years or case.rated.contract.premium_years
    within_contract(paying_years, policy, ("extra_premium_years",))
    if terms.lien_years is not None:
        return paying_years, within_contract(terms.lien_years, policy, ("lien_years",))
    return paying_years, policy.years if grading is None else min(grading, policy.years or grading)


def _share(terms: Terms, level_extra: float) -> float:
    if terms.extra_premium is None:
        return 0.5 if terms.share is None else terms.share
    path = ("mixed_offer", "extra_premium")
    if terms.share is not None:
        raise InputError(path, "Give `share` or `extra_premium`, not both.")
    if terms.extra_premium > max(level_extra, 0):
        raise InputError(
            path, f"The whole level extra is {level_extra:.10g} a year. Give less than that, or a `share`."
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
    try:
        older_premium = rated_life(case.standard, Rating(age_shift=rate_up.years))[0].premiums().gross
    except InputError:
        older_premium = None
    return GrossOffers(
        extras,
        cover.lien(extras.loss, "linear", usual.years) if usual.kind == "linear" else None,
        cover.lien(extras.loss, "level", usual.years),
        None if extras.level is None else extras.level - saved_in_mixed_offer / extras.level_yield,
        older_premium,
    )


def _expectancy(q: Vector) -> float:
    return float((1.0 - q).cumprod().sum()) + 0.5


def _simple_lien(case: Case) -> float:
    """α₀/(1 + α₀). With extra deaths or an age shift, α₀ is the first year's q′/q − 1."""
    if case.rating.is_multiple:
        return case.rating.simple_lien
    q, rated_q = float(case.lives.standard.q[0]), float(case.lives.rated[0])
    return 1 - q / rated_q if rated_q > q else 0.0


def _notices(
    case: Case, extras: NetExtras, gross: GrossOffers | None, rate_up: AgeRateUp
) -> tuple[Notice, ...]:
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
    if rate_up.falls_short:
        detail = (
            "No age at which the contract fits the table has a premium as high as the rated one, "
            "so the age rate-up does not pay for the rating. Make another offer."
        )
        notices.append(Notice("age_rate_up_falls_short", detail))
    flat, paying_years = case.rating.flat_extra, case.rated.contract.premium_years
    if flat is not None and paying_years < min(flat.years or case.years, case.years):
        detail = f"The flat extra is charged as stated, and so outlasts the {paying_years} years of premiums."
        notices.append(Notice("flat_extra_outlasts_premiums", detail))
    life = case.lives.standard
    for year, notice in life.notices:
        if notice.code == "table_closed" and (reaching := (1 - life.q[:year]).prod()) > _FEW_SURVIVORS:
            detail = (
                f"{reaching:.0%} of standard lives outlive the table, so the life expectancies are too short."
            )
            notices.append(Notice("short_table", detail))
    return tuple(notices)
