"""Liens: deductions from the death benefit that pay for the rating."""

import math
from bisect import bisect_left
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from thiele.core.basis.table import OLDEST_AGE
from thiele.core.contracts.rating import Lien, LienKind
from thiele.core.engine.flows import Leg
from thiele.core.underwriting.case import Case
from thiele.core.valuation.present_values import PresentValues
from thiele.core.vectors import Vector

_ROUNDING = 1e-13
# On lifelong cover, a linear lien may run off more slowly than the table ends.
_LONGEST_LIEN = OLDEST_AGE + 2


class LienOffer(NamedTuple):
    kind: LienKind
    years: int
    value: float | None
    """Above 1 where the whole benefit is not enough, and None where those years pay no benefit."""
    benefits: list[float] | None
    """By policy year. None where no such lien exists."""
    shortest: Lien | None
    """The shortest lien of this kind that pays, if one fits the contract."""

    @property
    def to_book(self) -> Lien | None:
        """None unless it pays."""
        return (
            None if self.value is None or self.benefits is None else Lien(self.value, self.years, self.kind)
        )


class Liens(NamedTuple):
    linear: LienOffer | None
    """None for lifelong cover without a length for it."""
    level: LienOffer
    feasible: Lien | None
    """The first that pays: the linear one, the level one, or the shortest level one that does."""


class FixedLien(NamedTuple):
    """A linear lien whose first year is given, and whose length is solved for."""

    value: float
    years: float | None
    benefits: list[float] | None
    """None where no length within the contract is enough."""
    whole_years: Lien | None
    """The next whole length, with the slightly smaller first year that makes it exact."""


class DeathCover:
    """The rated life's death cover. g_t = E′_t·v·q′_t·S_t is the value at entry of year t's."""

    def __init__(self, case: Case) -> None:
        contract = case.rated.contract
        claims = case.rated.rates.payments(contract.death_cover(np.ones(case.years)))
        self.benefits = contract.policy.sum_insured * case.covers_death * contract.multiples
        self.price = case.per_policy(claims)
        """For one policy in force, the value of a benefit of 1 at the start of its year."""
        level = list(accumulate((np.maximum(case.at_entry(claims), 0.0) * self.benefits).tolist()))
        if contract.policy.years is None:
            level += level[-1:] * (_LONGEST_LIEN - case.years)
        linear = [total / length for length, total in enumerate(accumulate(level), 1)]
        self.savings: dict[LienKind, list[float]] = {"level": level, "linear": linear}
        """What a lien of 1 saves, for each length m from 1: Σ_{t<m} g_t, or Σ_{t<m} g_t·(m − t)/m."""

    def liens(self, loss: float, years: int | None) -> Liens:
        linear = None if years is None else self.lien(loss, "linear", years)
        level = self.lien(loss, "level", years or len(self.benefits))
        return Liens(linear, level, (linear and linear.to_book) or level.to_book or level.shortest)

    def lien(self, loss: float, kind: LienKind, years: int) -> LienOffer:
        """λ = L ÷ Σ g_t·w_t. A rating that costs nothing needs no lien."""
        savings, benefits, shortest = self.savings[kind], None, None
        value = _share(loss, savings[years - 1])
        if value is not None and value <= 1:
            benefits = self._left(value, years, kind)
        if (length := bisect_left(savings, loss) + 1) <= len(savings):
            shortest = Lien(_share(loss, savings[length - 1]) or 0.0, length, kind)
        return LienOffer(kind, years, value, benefits, shortest)

    def fixed_lien(self, loss: float, value: float) -> FixedLien:
        """For m′ in (j − 1, j], a linear lien of 1 saves Σ g_t − Σ t·g_t/m′, both sums over t < j."""
        needed, count = loss / value, len(self.savings["linear"])
        whole = bisect_left(self.savings["linear"], needed * (1 - _ROUNDING)) + 1
        last = min(whole, count)
        level, linear = self.savings["level"][last - 1], self.savings["linear"][last - 1]
        length = last * (level - linear) / (level - needed) if level > needed else None
        if whole > count:
            return FixedLien(value, length, None, None)
        # A lien cannot be shorter than its first year, and may then take more than is needed.
        length = float(whole if length is None or whole == 1 else min(length, whole))
        benefits = self._left(value, length, "linear")
        return FixedLien(value, length, benefits, Lien(min(loss / linear, value), whole))

    def yearly_benefits(self, losses: Vector) -> Vector:
        """V_{t+1} + (S_t − V_{t+1})·q/q′, at which each year pays for itself. Below 0, no benefit does."""
        # In a year without claims, no benefit makes up for a loss.
        unpaid = np.where(losses > _ROUNDING * self.benefits.max(), math.inf, 0.0)
        return self.benefits - np.divide(losses, self.price, out=unpaid, where=self.price > _ROUNDING)

    def _left(self, value: float, length: float, kind: LienKind) -> list[float]:
        """The benefits under a lien, whose length need not be whole."""
        full: list[float] = self.benefits.tolist()
        slope, years = value / length if kind == "linear" else 0.0, math.ceil(length)
        return [benefit * (1 - value + slope * t) for t, benefit in enumerate(full[:years])] + full[years:]


def _share(loss: float, saving: float) -> float | None:
    if loss <= 0:
        return 0.0
    return loss / saving if saving > _ROUNDING * loss else None


def withheld(valued: PresentValues, lien: Lien) -> Leg:
    """What the lien takes from the payments on death."""
    contract = valued.contract
    return contract.death_cover(valued.policy.sum_insured * contract.multiples * lien.by_year(contract.years))
