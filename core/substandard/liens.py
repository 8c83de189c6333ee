"""Liens: deductions from the death benefit that pay for the rating."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from thiele.core.contract import death_cover
from thiele.core.rates import Leg
from thiele.core.rating import Lien, LienKind
from thiele.core.substandard.case import Case
from thiele.core.table import OLDEST_AGE
from thiele.core.vectors import Vector, extended

_ROUNDING = 1e-13
# On lifelong cover, a linear lien may run off more slowly than the table ends.
_LONGEST_LIEN = OLDEST_AGE + 2


class LienOffer(NamedTuple):
    kind: LienKind
    years: int
    value: float | None
    """Above 1 where the whole benefit is not enough, and None where those years pay no benefit."""
    benefits: Vector | None
    """By policy year. None where no such lien exists."""
    shortest: Lien | None
    """The shortest lien of this kind that pays, if one fits the contract."""


class FixedLien(NamedTuple):
    """A linear lien whose first year is given, and whose length is solved for."""

    value: float
    years: float | None
    benefits: Vector | None
    """None where no length within the contract is enough."""
    whole_years: Lien | None
    """The next whole length, with the slightly smaller first year that makes it exact."""


class YearlyBenefits(NamedTuple):
    values: Vector
    """Never below 0."""
    feasible: NDArray[np.bool_]


@dataclass(frozen=True, slots=True)
class Cover:
    """The rated life's death cover. g_t = E′_t·v·q′_t·S_t is the value at entry of year t's."""

    benefits: Vector
    unit: Leg
    """A benefit of 1 in every year."""
    price: Vector
    """Of that benefit, at the start of each year, for one policy in force."""
    level: Vector
    """Σ_{t<m} g_t for each length m from 1: what a level lien of 1 saves."""
    linear: Vector
    """Σ_{t<m} g_t·(m − t)/m, likewise."""

    @classmethod
    def of(cls, case: Case) -> Self:
        rates = case.rated.rates
        benefits, unit = death_cover(case.standard.policy, rates)
        payments = rates.payments(unit)
        level = (np.maximum(case.at_entry(payments), 0) * benefits).cumsum()
        if case.standard.policy.years is None:
            level = extended(level, max(rates.years, _LONGEST_LIEN))
        return cls(
            benefits, unit, case.per_policy(payments), level, level.cumsum() / np.arange(1, len(level) + 1)
        )

    def saving(self, kind: LienKind, years: int) -> float:
        """What a lien of 1 saves."""
        return float((self.linear if kind == "linear" else self.level)[years - 1])

    def lien(self, loss: float, kind: LienKind, years: int) -> LienOffer:
        """λ = L ÷ Σ g_t·w_t. A rating that costs nothing needs no lien."""
        value, benefits, shortest = self._value(loss, kind, years), None, None
        if value is not None and value <= 1:
            benefits = self.benefits * (1 - Lien(value, years, kind).by_year(len(self.benefits)))
        length = int((self.linear if kind == "linear" else self.level).searchsorted(loss)) + 1
        if length <= len(self.level):
            shortest = Lien(min(self._value(loss, kind, length) or 0.0, 1.0), length, kind)
        return LienOffer(kind, years, value, benefits, shortest)

    def fixed_lien(self, loss: float, value: float) -> FixedLien:
        """For m′ in (j − 1, j], a linear lien of 1 saves Σ g_t − Σ t·g_t/m′, both sums over t < j."""
        needed, count = loss / value, len(self.level)
        whole = int(self.linear.searchsorted(needed * (1 - _ROUNDING))) + 1
        last = min(whole, count)
        level, linear = float(self.level[last - 1]), float(self.linear[last - 1])
        if whole > count:
            return FixedLien(
                value, last * (level - linear) / (level - needed) if level > needed else None, None, None
            )
        # A lien cannot be shorter than its first year, and may then take more than is needed.
        length = (
            min(last * (level - linear) / (level - needed), whole) if whole > 1 and level > needed else whole
        )
        benefits = self.benefits * (1 - value * np.maximum(1 - np.arange(len(self.benefits)) / length, 0))
        return FixedLien(value, float(length), benefits, Lien(min(loss / linear, value), whole))

    def yearly_benefits(self, losses: Vector) -> YearlyBenefits:
        """The benefit at which each year pays for itself: V_{t+1} + (S_t − V_{t+1})·q/q′."""
        if self.price.min() > _ROUNDING:
            values = self.benefits - losses / self.price
        else:
            # In a year without claims, no benefit makes up for a loss.
            unpaid = np.where(losses > _ROUNDING * self.benefits.max(), math.inf, 0.0)
            values = self.benefits - np.divide(losses, self.price, out=unpaid, where=self.price > _ROUNDING)
        return YearlyBenefits(np.maximum(values, 0), values >= 0)

    def _value(self, loss: float, kind: LienKind, years: int) -> float | None:
        if loss <= 0:
            return 0.0
        saving = self.saving(kind, years)
        return loss / saving if saving > _ROUNDING * loss else None


def withheld_flows(lien: Lien, benefits: Vector, unit: Leg) -> Leg:
    """What the lien takes from these death `benefits`, where `unit` pays a benefit of 1."""
    withheld = benefits * lien.by_year(len(benefits))
    return Leg({timing: withheld * amounts for timing, amounts in unit.flows.items()})
