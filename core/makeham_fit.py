"""Makeham's law, fitted to a table."""

import math

import numpy as np
from numpy.typing import NDArray

from thiele.core.roots import root
from thiele.core.table import Makeham
from thiele.core.vectors import Vector

FEWEST_AGES = 3

# The values of ln c at which the search starts: c from 1.0001 to 3.
_GROWTHS = np.geomspace(1e-4, math.log(3), 48)


def usable(q: Vector) -> NDArray[np.bool_]:
    """A rate of 0 has no relative misfit, and a rate of 1 no finite force."""
    return (q > 1e-12) & (q < 1)


def fit_makeham(first_age: int, q: Vector) -> Makeham | None:
    """The law with the least squared relative misfit in −ln p, for the rates `q` from `first_age` on.

    −ln p_x = a + b·c^x·(c − 1)/ln c is linear in a and b, so only c is searched for. The force is kept from
    falling below 0 at any age, so that the law can serve as a mortality. None where fewer than three rates
    are `usable`, or where they do not rise with age.
    """
    kept = usable(q)
    if np.count_nonzero(kept) < FEWEST_AGES:
        return None
    ages, force = first_age + np.flatnonzero(kept).astype(np.float64), -np.log1p(-q[kept])

    def slope(growth: float) -> float:
        return _fit_at(growth, ages, force)[2]

    best = int(np.argmin([_fit_at(growth, ages, force)[1] for growth in _GROWTHS]))
    growth = float(_GROWTHS[best])
    low, high = _GROWTHS[max(best - 1, 0)], _GROWTHS[min(best + 1, len(_GROWTHS) - 1)]
    if slope(low) < 0 < slope(high):
        growth = root(slope, float(low), float(high))
    law = _fit_at(growth, ages, force)[0]
    rises = law.b * (law.c ** ages[-1] - law.c ** ages[0]) > 1e-9 * force.min()
    return law if rises else None


def _fit_at(growth: float, ages: Vector, force: Vector) -> tuple[Makeham, float, float]:
    """The best law with ln c = `growth`, its sum of squares, and that sum's slope by ln c, halved.

    The unknowns are μ_0 = a + b and b, neither below 0.
    """
    powers = math.expm1(growth) / growth * np.exp(growth * ages)
    level, rising = 1 / force, (powers - 1) / force
    scale = rising.max()
    (at_birth, b), *_ = np.linalg.lstsq(np.column_stack([level, rising / scale]), np.ones(len(ages)))
    if b <= 0:
        at_birth, b = level.sum() / (level @ level), 0.0
    elif at_birth < 0:
        at_birth, b = 0.0, (rising / scale).sum() / ((rising / scale) @ (rising / scale))
    b /= scale
    misfit = at_birth * level + b * rising - 1
    by_growth = b * powers * (ages - 1 / math.expm1(-growth) - 1 / growth) / force
    law = Makeham(float(at_birth - b), float(b), math.exp(growth))
    return law, float(misfit @ misfit), float(misfit @ by_growth)
