"""The age rate-up: the older standard life whose premium is nearest to the rated one."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from thiele.core.assumptions import death_rates
from thiele.core.basis import Basis
from thiele.core.changes import EqualReserves
from thiele.core.errors import InputError
from thiele.core.mortality import Life
from thiele.core.projection import Projection
from thiele.core.substandard.case import Case
from thiele.core.substandard.variants import Variants
from thiele.core.table import OLDEST_AGE
from thiele.core.vectors import Vector


class AgeRateUp(NamedTuple):
    years: int
    premium: float
    """The standard net premium of a life that much older."""


def age_rate_up(case: Case) -> AgeRateUp:
    """Every age at which the contract fits the table is tried, as premiums fall with age in youth.

    Younger ages count only as far as the rating's own age shift. Of equally near ages, the youngest wins.
    """
    policy = case.standard.policy
    template = case.rated if case.years > case.standard.rates.years else case.standard
    youngest = policy.age + min(case.rating.age_shift, 0)
    q, lengths = _by_entry_age(_Mortality.of(template.basis, policy.entry_year))
    ages = youngest + (lengths[youngest:] >= _years_needed(template)).nonzero()[0]
    premiums = Variants(template.rates, q[ages, : template.rates.years]).net_premiums(template.contract)
    target = case.rated_premiums.net
    nearest = int(np.abs(premiums - target).argmin())
    premium = float(premiums[nearest])
    if abs(premium - target) >= abs(case.premiums.net - target) - 1e-13 * target:
        return AgeRateUp(0, case.premiums.net)
    return AgeRateUp(int(ages[nearest]) - policy.age, premium)


def _years_needed(template: Projection) -> int:
    """Of the first life's table. A second life who can see the contract out makes up for a short one."""
    policy, second = template.policy, template.policy.second_life
    needed = policy.years or max(policy.deferral + 1, policy.premium_term or 1)
    if second is None or second.status == "joint":
        return needed
    life = Life(second.age, policy.entry_year, "second")
    return 1 if len(death_rates(template.basis, life, own_mortality=second.mortality).q) >= needed else needed


@dataclass(frozen=True, slots=True)
class _Mortality:
    """A basis that equals any other with the same death rates."""

    basis: Basis = field(compare=False)
    entry_year: int | None
    content: str

    @classmethod
    def of(cls, basis: Basis, entry_year: int | None) -> "_Mortality":
        reads_interest = any(isinstance(change, EqualReserves) for change in basis.changes)
        return cls(
            basis, entry_year, repr((basis.mortality, basis.changes, reads_interest and basis.interest))
        )


@lru_cache(maxsize=16)
def _by_entry_age(mortality: _Mortality) -> tuple[Vector, Vector]:
    """q by entry age and policy year, and 1 past the table's end; and how many years each age has."""
    q, lengths = np.ones((OLDEST_AGE + 1, OLDEST_AGE + 2)), np.zeros(OLDEST_AGE + 1)
    for age in range(OLDEST_AGE + 1):
        with suppress(InputError):
            rates = death_rates(mortality.basis, Life(age, mortality.entry_year)).q[: q.shape[1]]
            q[age, : len(rates)], lengths[age] = rates, len(rates)
    q.flags.writeable = lengths.flags.writeable = False
    return q, lengths
