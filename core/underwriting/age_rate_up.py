"""The age rate-up: the older standard life whose premium is nearest to the rated one."""

from contextlib import suppress
from itertools import compress
from typing import NamedTuple

import numpy as np

from thiele.core.basis.assumptions import death_rates
from thiele.core.basis.basis import Basis
from thiele.core.basis.mortality import Life
from thiele.core.basis.table import OLDEST_AGE, Table
from thiele.core.errors import InputError
from thiele.core.underwriting.case import Case
from thiele.core.underwriting.variants import net_premiums
from thiele.core.valuation.along import life_of
from thiele.core.valuation.present_values import PresentValues
from thiele.core.vectors import Vector

# Premiums can fall with age up to about 30. Few ratings are worth more than 15 years.
_END_OF_YOUTH = 30
_USUAL_YEARS = 15
_ROUNDING = 1e-13


class AgeRateUp(NamedTuple):
    years: int
    premium: float
    """The standard net premium of a life that much older."""
    falls_short: bool
    """Whether no age on the table has a premium as high as the rated one."""


def age_rate_up(case: Case) -> AgeRateUp:
    """The usual ages are tried first, and all the others unless the premium has passed the rated one by then.

    Younger ages count only as far as the rating's own age shift. Of equally near ages, the youngest wins.
    """
    age, standard, target = int(case.standard.policy.age), case.premiums.net, case.rated_premiums.net
    template = case.rated if case.years > case.standard.rates.years else case.standard
    youngest = age + min(case.rating.age_shift, 0)
    ages, premiums = _premiums(template, range(youngest, max(age, _END_OF_YOUTH) + _USUAL_YEARS + 1))
    if not min(standard, premiums[-1]) <= target <= max(standard, premiums[-1]):
        ages, premiums = _premiums(template, range(youngest, OLDEST_AGE + 1))

    distances = [abs(premium - target) for premium in premiums]
    nearest = distances.index(min(distances))
    falls_short = max(standard, *premiums) < target * (1 - _ROUNDING)
    if distances[nearest] >= abs(standard - target) - _ROUNDING * target:
        return AgeRateUp(0, standard, falls_short)
    return AgeRateUp(ages[nearest] - age, premiums[nearest], falls_short)


def _premiums(template: PresentValues, ages: range) -> tuple[list[int], list[float]]:
    """Those of the ages at which the contract fits the table, and their standard net premiums."""
    q, lengths = by_entry_age(template.basis, template.policy.entry_year, ages, template.rates.years)
    premiums = net_premiums(template, q).tolist()
    needed = _years_needed(template)
    fitting = [length >= needed for length in lengths]
    return list(compress(ages, fitting)), list(compress(premiums, fitting))


def _years_needed(template: PresentValues) -> int:
    """Of the first life's table. A second life who can see the contract out makes up for a short one."""
    policy, second = template.policy, template.policy.second_life
    needed = policy.years or max(policy.deferral + 1, policy.premium_term or 1)
    if second is None or second.status == "joint":
        return needed
    life = life_of(policy, "second")
    return 1 if len(death_rates(template.basis, life, own_mortality=second.mortality).q) >= needed else needed


def plain_table(basis: Basis) -> Table | None:
    """The table, if the basis has one and leaves it as it is. Any other basis is read age by age."""
    return basis.mortality if isinstance(basis.mortality, Table) and not basis.changes else None


def by_entry_age(basis: Basis, entry_year: int | None, ages: range, years: int) -> tuple[Vector, list[int]]:
    """For each age a row of q, and its years up to and with the closing 1: 0 if the basis has no rates.

    Past that 1 a row means nothing.
    """
    if (table := plain_table(basis)) is not None:
        return _on_table(table, ages, years)
    q, lengths = np.ones((len(ages), years)), [0] * len(ages)
    for row, age in enumerate(ages):
        with suppress(InputError):
            rates = death_rates(basis, Life(age, entry_year)).q
            q[row, : len(rates)], lengths[row] = rates[:years], len(rates)
    return q, lengths


def _on_table(table: Table, ages: range, years: int) -> tuple[Vector, list[int]]:
    first, last, select = table.min_age, table.max_age, table.select
    by_age = np.ones(max(ages.stop, OLDEST_AGE) + years)
    by_age[first : last + 1] = table.qx
    q = by_age[np.arange(ages.start, ages.stop)[:, None] + np.arange(years)]
    end = last + (2 if table.qx[-1] < 1 else 1)
    lengths = [end - age if first <= age <= last else 0 for age in ages]
    if select is not None:
        for age in range(max(ages.start, select.min_age), min(ages.stop, select.max_age + 1)):
            row, rates = age - ages.start, select.qx[age - select.min_age]
            q[row, : len(rates)] = rates[:years]
            lengths[row] = len(rates) if rates[-1] == 1 else max(end - age, len(rates) + 1)
    return q, lengths
