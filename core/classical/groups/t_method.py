"""The t-method: one retrospective reserve for each elapsed duration.

Jecklin, "Zur Praxis der Reserveberechnung nach der t-Methode".
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from thiele.core.classical.groups.cells import SPAN, Cells, LevelPolicies
from thiele.core.classical.groups.columns import EntryColumns
from thiele.core.classical.groups.interpolation import at_age, crossings, nearest_crossing
from thiele.core.classical.groups.reserves import GroupReserve, caution_for, listed, weighted_mean
from thiele.core.errors import InputError, Notice
from thiele.core.vectors import Vector

AGES = np.arange(SPAN, dtype=np.float64)

PREMIUM_ROUNDING = 5e-6
"""A premium within this share of the sum is the basis's own, rounded to a hundredth of a per mille."""

# Infant mortality is as high as an adult's, so most tables meet every mean q once more before this age.
_CHILDHOOD = 10
_MOST_AGES_NAMED = 8


@dataclass(frozen=True, slots=True)
class Correction:
    """The mean age ξ becomes ξ + k_t + l. `k` is by duration from 0, its last value repeating."""

    k: tuple[float, ...]
    constant: float = 0.0

    def age_shift(self, duration: int) -> float:
        return self.k[min(duration, len(self.k) - 1)] + self.constant


@dataclass(frozen=True, slots=True)
class Totals:
    """A group's three totals: ΣS of the death benefits, ΣP·S, and Σq_x·S with q at the entry age.

    A group without death benefits weights q by the `sum_insured`. `mean_age` is the entry ages' mean, with
    the same weights. Errors name these fields.
    """

    duration: int
    death_benefits: float
    net_premiums: float
    weighted_q: float
    mean_age: float | None = None
    sum_insured: float | None = None

    @classmethod
    def of(cls, duration: int, group: Cells, columns: EntryColumns) -> Self:
        weights = age_weights(group)
        return cls(
            duration,
            group.total("death_benefits"),
            group.total("premiums"),
            float(weights @ columns.q[group.age, 0]),
            weighted_mean(group.age, weights),
            group.total("sums"),
        )

    def reserve_by_age(self, columns: EntryColumns) -> Vector:
        """V = (N_x − N_{x+t})/D_{x+t}·ΣP·S − (M_x − M_{x+t})/D_{x+t}·ΣS, were every life to enter at x."""
        premiums = self.net_premiums * columns.premium_factors(self.duration)
        return premiums - self.death_benefits * columns.benefit_factors(self.duration)

    def reserve(self, columns: EntryColumns, age: float) -> float:
        """With both factors interpolated linearly between the whole ages around `age`."""
        value = at_age(self.reserve_by_age(columns), age)
        if not math.isfinite(value):
            raise self._outlasts_table(age)
        return value

    def _outlasts_table(self, age: float) -> InputError:
        return InputError(
            ("duration",),
            f"The table does not take a life from age {age:.6g} through {self.duration} years. "
            "Check the duration, the mean age and any correction.",
        )

    def technical_age(self, columns: EntryColumns) -> tuple[float, tuple[Notice, ...]]:
        """ξ with q_ξ = Σq_x·S / ΣS, q interpolated linearly. Of several, the one nearest the `mean_age`."""
        weight = self.death_benefits or self.sum_insured
        if not weight:
            raise InputError(
                ("sum_insured",),
                "A group without death benefits is weighted by its sums. Give `sum_insured`, and as "
                "`weighted_q` the total of q times the sum insured.",
            )
        mean_q = self.weighted_q / weight
        if mean_q > 1:
            raise InputError(
                ("weighted_q",),
                f"This makes the mean q {mean_q:.6g}. Give q as a probability, not per mille.",
            )
        reaching = np.isfinite(columns.premium_factors(self.duration))
        if not reaching.any():
            raise InputError(("duration",), f"No life of the table lasts {self.duration} years. Give fewer.")
        # Where the group's own age outlasts the table, an infant's with the same q must not stand in for it.
        if self.mean_age is None:
            return self._only_age(crossings(AGES, columns.q[:, 0], mean_q), mean_q)
        if round(self.mean_age) > AGES[reaching][-1]:
            raise self._outlasts_table(self.mean_age)
        q = np.where(reaching, columns.q[:, 0], np.nan)
        if (age := nearest_crossing(AGES, q, mean_q, self.mean_age)) is not None:
            return age, ()
        detail = f"At duration {self.duration} no age has the mean q of {mean_q:.6g}, so `mean_age` was used."
        return self.mean_age, (Notice("no_age_for_mean_q", detail),)

    def _only_age(self, ages: list[float], mean_q: float) -> tuple[float, tuple[Notice, ...]]:
        if not ages:
            raise InputError(
                ("weighted_q",),
                f"No age has the mean q of {mean_q:.6g}. "
                "Check that q is from this table, or give `mean_age`.",
            )
        if len(ages) == 1:
            return ages[0], ()
        named = listed([f"{age:.2f}" for age in ages], _MOST_AGES_NAMED)
        found = f"The table has the mean q of {mean_q:.6g} at ages {named}."
        if ages[-2] >= _CHILDHOOD or ages[-1] < _CHILDHOOD:
            raise InputError(
                ("mean_age",), f"{found} Give `mean_age`, the mean entry age weighted by the sums."
            )
        detail = f"{found} Duration {self.duration} was valued at the last. For children, give `mean_age`."
        return ages[-1], (Notice("several_mean_ages", detail),)


def cells_of(policies: LevelPolicies, columns: EntryColumns) -> Cells:
    """The policies whose premium has been due in every year so far, and is the basis's own net premium."""
    gap = np.abs(policies.net_premium - columns.equivalence_premiums(policies))
    covered = policies.where(
        (policies.duration <= policies.premium_term)
        & (gap <= PREMIUM_ROUNDING * policies.sum_insured)
        & columns.can_reach(policies.age, policies.duration)
    )
    return Cells.of(
        covered,
        covered.duration,
        covered.age,
        premiums=covered.net_premium,
        death_benefits=covered.death_benefit,
    )


def group_reserves(cells: Cells, columns: EntryColumns, correction: Correction | None) -> list[GroupReserve]:
    reserves = []
    for duration, group in cells.by_group().items():
        totals = Totals.of(duration, group, columns)
        age, _ = totals.technical_age(columns)
        valued_at, shift = age, None
        if correction is not None:
            # One group near the table's edge must not cost the whole book its result.
            within = AGES[np.isfinite(totals.reserve_by_age(columns))]
            valued_at = float(np.clip(age + correction.age_shift(duration), within[0], within[-1]))
            shift = valued_at - age
        reserve, caution = totals.reserve(columns, valued_at), caution_for(group) if duration else None
        reserves.append(GroupReserve(duration, group, reserve, age, shift, caution, totals.weighted_q))
    return reserves


def age_weights(group: Cells) -> Vector:
    return group["death_benefits"] if group["death_benefits"].any() else group["sums"]
