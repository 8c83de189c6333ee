"""Interest: one rate, or a curve of yearly forward rates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from thiele.core.errors import InputError
from thiele.core.vectors import Mask, Vector, extended

LOWEST_RATE = -0.10
UNUSUAL_RATE = 0.2
_ROUNDING = 1e-12

Origin = Literal["entry", "valuation"]


@dataclass(frozen=True, slots=True)
class Curve:
    """The rate of each year from the `origin` on, the last one repeating. No origin means entry."""

    forward: tuple[float, ...]
    origin: Origin | None = None

    @classmethod
    def from_spot(cls, spot: Sequence[float], origin: Origin | None = None) -> Self:
        """1 + f_t = (1 + s_{t+1})^{t+1} / (1 + s_t)^t, for annually compounded spot rates s_1, s_2, …"""
        growth = np.arange(1, len(spot) + 1) * np.log1p(spot)
        forward = np.expm1(np.diff(growth, prepend=0.0))
        if (year := first_outside_range(forward)) is not None:
            raise InputError(
                ("spot", year),
                f"The spot rates for {year} and {year + 1} years imply a forward of {forward[year]:.6g}. "
                f"A yearly rate lies from {LOWEST_RATE} to below 1: check both.",
            )
        return cls(tuple(forward.tolist()), origin)


Interest = float | Curve


def yearly_rates(interest: Interest, years: int, first_year: int = 0) -> Vector:
    """i_t by policy year, for a curve that begins in `first_year`. Years before that get its first rate.

    For a policy that starts later than the curve, `first_year` is below 0.
    """
    if isinstance(interest, Curve):
        ahead = interest.forward[max(-first_year, 0) :] or interest.forward[-1:]
        return extended(interest.forward[:1] * first_year + ahead, years)
    rates = np.empty(years)
    rates.fill(interest)
    return rates


def is_in_range(rates: Vector) -> Mask:
    return (rates >= LOWEST_RATE - _ROUNDING) & (rates < 1)


def first_outside_range(rates: Vector) -> int | None:
    outside = np.flatnonzero(~is_in_range(rates))
    return int(outside[0]) if outside.size else None
