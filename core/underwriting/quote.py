"""Every offer that pays for a rating."""

from typing import NamedTuple

from thiele.core.basis.tariff import Expenses
from thiele.core.contracts.rating import Rating
from thiele.core.errors import InputError, Notice
from thiele.core.underwriting.age_rate_up import age_rate_up
from thiele.core.underwriting.case import Case, rated_life, within_contract
from thiele.core.underwriting.extras import GrossExtras, gross_extras, net_extras
from thiele.core.underwriting.liens import Cover, LienOffer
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


class Quote:
    def __init__(self, case: Case, terms: Terms) -> None:
        self.case, self.cover = case, Cover(case)
        self.extra_premium_years, lien_years = _lengths(case, terms)
        self.extras = net_extras(case, self.extra_premium_years)
        cover, loss, level_extra = self.cover, self.extras.single, self.extras.level

        self.yearly_benefits = cover.yearly_benefits(case.per_policy(case.losses))
        self.lien = None if lien_years is None else cover.lien(loss, "linear", lien_years)
        self.level_lien = cover.lien(loss, "level", lien_years or case.years)
        share, usual = _share(terms, level_extra), self.lien or self.level_lien
        for_the_rest = cover.lien((1 - share) * loss, usual.kind, usual.years)
        self.mixed = MixedOffer(share, share * level_extra, for_the_rest)

        simple = _simple_lien(case)
        self.simple_rule = self.lien and self._simple_rule(simple, self.lien)
        self.fixed_lien = cover.fixed_lien(loss, simple) if simple and loss > 0 else None
        self.age_rate_up = age_rate_up(case)
        self.life_expectancies = _expectancy(case.life.q), _expectancy(case.rated_q)
        """Complete, of the first life: standard and rated."""
        expenses = case.standard.expenses
        self.gross = None if expenses is None else self._gross_offers(expenses)
        self.notices = _notices(self)

    def _simple_rule(self, simple: float, exact: LienOffer) -> SimpleRule:
        loss = self.extras.single - simple * self.cover.savings["linear"][exact.years - 1]
        return SimpleRule(simple, None if exact.value is None else exact.value - simple, loss)

    def _gross_offers(self, expenses: Expenses) -> GrossOffers:
        extras = gross_extras(self.case, expenses, self.extra_premium_years)
        saved_by_lien = (1 - self.mixed.share) * max(self.extras.single, 0)
        try:
            older = rated_life(self.case.standard, Rating(age_shift=self.age_rate_up.years))
            older_premium = older.premiums().gross
        except InputError:
            older_premium = None
        return GrossOffers(
            extras,
            self.lien and self.cover.lien(extras.loss, "linear", self.lien.years),
            self.cover.lien(extras.loss, "level", self.level_lien.years),
            None if extras.level is None else extras.level - saved_by_lien / extras.level_yield,
            older_premium,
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


def _expectancy(q: Vector) -> float:
    return float((1.0 - q).cumprod().sum()) + 0.5


def _simple_lien(case: Case) -> float:
    """α₀/(1 + α₀). With extra deaths or an age shift, α₀ is the first year's q′/q − 1."""
    if case.rating.is_multiple:
        return case.rating.simple_lien
    q, rated_q = float(case.life.q[0]), float(case.rated_q[0])
    return 1 - q / rated_q if rated_q > q else 0.0


def _notices(quote: Quote) -> tuple[Notice, ...]:
    case, extras, gross = quote.case, quote.extras, quote.gross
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
    if quote.age_rate_up.falls_short:
        detail = (
            "No age at which the contract fits the table has a premium as high as the rated one, "
            "so the age rate-up does not pay for the rating. Make another offer."
        )
        notices.append(Notice("age_rate_up_falls_short", detail))
    paying_years = case.rated.contract.premium_years
    if any(paying_years < min(flat.years or case.years, case.years) for flat in case.rating.flat_extras):
        detail = f"The flat extra is charged as stated, and so outlasts the {paying_years} years of premiums."
        notices.append(Notice("flat_extra_outlasts_premiums", detail))
    for year, notice in case.life.notices:
        if notice.code == "table_closed" and (reaching := (1 - case.life.q[:year]).prod()) > _FEW_SURVIVORS:
            detail = (
                f"{reaching:.0%} of standard lives outlive the table, so the life expectancies are too short."
            )
            notices.append(Notice("short_table", detail))
    return tuple(notices)
