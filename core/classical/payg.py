"""Contribution rates of a pension scheme, after Letsch, "Umlageprämie und Lebenserwartung" (1979).

Wages and pensions are level, and due at the start of each year of age. Errors name a `Scheme`'s fields.
"""

import math
from dataclasses import dataclass

from thiele.core.basis.basis import Basis
from thiele.core.basis.mortality import Mortality
from thiele.core.classical.commutation import ultimate_life_table
from thiele.core.classical.population import Expectancies, Population
from thiele.core.errors import FieldPath, InputError, Notice

NEIGHBOURING_YEARS = 10
"""The rate by retirement age is given for so many years on either side."""

LARGEST_ESTIMATED_SHARE = 0.01
"""Expectancies can be discounted if at most this share of the pension years lies past their last age."""

_NEXT_TO_NOBODY = 1e-12


@dataclass(frozen=True, slots=True)
class Scheme:
    entry_age: int
    retirement_age: float
    replacement_rate: float = 1.0
    population_growth: float = 0.0
    interest: float | None = None
    longevity_gain: float | None = None
    entry_year: int | None = None

    def __post_init__(self) -> None:
        if self.retirement_age < self.entry_age + 1:
            raise InputError(
                ("retirement_age",),
                f"With entry at {self.entry_age}, retirement at {self.retirement_age:g} leaves no year of "
                f"contributions. Give {self.entry_age + 1} or more.",
            )


@dataclass(frozen=True, slots=True)
class Contribution:
    retirement_age: float
    rate: float
    funded_rate: float | None


@dataclass(frozen=True, slots=True)
class AfterGain:
    rate: float
    factor: float
    funded_rate: float | None
    steady_retirement_age: float | None


@dataclass(frozen=True, slots=True)
class Financing:
    rate: float
    funded_rate: float | None
    after_gain: AfterGain | None
    by_retirement_age: tuple[Contribution, ...]
    notices: tuple[Notice, ...]


def finance(scheme: Scheme, longevity: Mortality | Expectancies) -> Financing:
    """The pay-as-you-go rate is β at the population's growth, and the funded rate is β at the interest.

    A gain in life expectancy of Δ years gives each age the expectancy of one Δ years younger: β(x₀−Δ, s−Δ).
    """
    members = _population(scheme, longevity, scheme.population_growth)
    if members is None:
        raise InputError(("population_growth",), f"A growing or shrinking population {_NEEDS_OLD_AGES}")
    _check_reach(members, scheme.entry_age, scheme.retirement_age, ("retirement_age",))
    funded = None if scheme.interest is None else _population(scheme, longevity, scheme.interest)
    notices = [*members.notices, *(funded.notices if funded else ())]
    if scheme.interest is not None and funded is None:
        notices.append(Notice("no_funded_rate", f"The funded rate {_NEEDS_OLD_AGES}"))

    def contribution(retirement_age: float, gain: float = 0.0) -> Contribution:
        ages = scheme.entry_age - gain, retirement_age - gain
        funded_rate = None if funded is None else scheme.replacement_rate * funded.rate(*ages)
        return Contribution(retirement_age, scheme.replacement_rate * members.rate(*ages), funded_rate)

    now, after_gain = contribution(scheme.retirement_age), None
    if (gain := scheme.longevity_gain) is not None:
        entry_age, retirement_age = scheme.entry_age - gain, scheme.retirement_age - gain
        _check_reach(members, entry_age, retirement_age, ("longevity_gain",))
        before = members.rate(scheme.entry_age, scheme.retirement_age)
        steady = members.retirement_age(entry_age, before)
        if steady is None:
            detail = f"The age that holds the rate steady needs expectancies past age {members.end_age - 1}."
            notices.append(Notice("no_steady_retirement_age", detail))
        later = contribution(scheme.retirement_age, gain)
        factor = members.rate(entry_age, retirement_age) / before
        after_gain = AfterGain(
            later.rate, factor, later.funded_rate, None if steady is None else steady + gain
        )

    nearest = round(scheme.retirement_age)
    first = max(nearest - NEIGHBOURING_YEARS, scheme.entry_age + 1)
    by_age = tuple(map(contribution, range(first, min(nearest + NEIGHBOURING_YEARS, members.end_age) + 1)))
    return Financing(now.rate, now.funded_rate, after_gain, by_age, tuple(dict.fromkeys(notices)))


_NEEDS_OLD_AGES = (
    "depends on when pensioners die, which the expectancies of the younger ages do not tell. "
    "Give them up to the oldest ages (100 is usually enough), or give `mortality`."
)


def _population(scheme: Scheme, longevity: Mortality | Expectancies, rate: float) -> Population | None:
    """Discounted at `rate`. None if that takes ages which a column of expectancies lacks."""
    if not isinstance(longevity, Expectancies):
        return _on_mortality(scheme, longevity, rate)
    published = longevity.population
    if not published.min_age <= scheme.entry_age < published.end_age:
        raise InputError(
            ("entry_age",),
            f"The life expectancies are for ages {published.min_age} to {published.end_age - 1}. "
            f"Give them for every working age, from {scheme.entry_age}.",
        )
    if rate == 0:
        return published
    retirement_age = min(scheme.retirement_age, published.end_age)
    if published.share(retirement_age, published.end_age) > LARGEST_ESTIMATED_SHARE:
        return None
    table = ultimate_life_table(Basis(longevity.continued(), rate), published.min_age)
    if published.annuities[-1] == 1:
        return Population(table.min_age, table.annuity, table.notices)
    detail = (
        f"The expectancies end at age {published.end_age - 1}. For discounting, mortality from there on "
        "was taken as the constant that gives the last of them."
    )
    return Population(table.min_age, table.annuity, (*table.notices, Notice("old_ages_estimated", detail)))


def _on_mortality(scheme: Scheme, mortality: Mortality, rate: float) -> Population:
    basis = Basis(mortality, rate)
    table = ultimate_life_table(basis, scheme.entry_age, scheme.entry_year)
    if (years := math.ceil(scheme.longevity_gain or 0)) > 0:
        # The same cohort, at a younger age.
        year = None if scheme.entry_year is None else scheme.entry_year - years
        try:
            table = ultimate_life_table(basis, scheme.entry_age - years, year)
        except InputError:
            raise _too_young(scheme.entry_age - years) from None
    return Population(table.min_age, table.annuity, table.notices)


def _check_reach(members: Population, entry_age: float, retirement_age: float, path: FieldPath) -> None:
    if entry_age < members.min_age:
        raise _too_young(math.floor(entry_age))
    if retirement_age > members.end_age:
        raise InputError(
            path,
            f"This needs every age up to {math.ceil(retirement_age) - 1}, and the data end at "
            f"{members.end_age - 1}. Give the missing ages, or an earlier retirement.",
        )
    if members.share(entry_age, retirement_age) < _NEXT_TO_NOBODY:
        raise InputError(path, f"Nobody lives to age {retirement_age:g}. Give an earlier retirement.")


def _too_young(age: int) -> InputError:
    return InputError(
        ("longevity_gain",),
        f"A gain shifts the ages, so this one needs the data from age {age}, which are missing. "
        "Give a smaller gain, a later entry age, or data that begin earlier.",
    )
