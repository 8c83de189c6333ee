"""Straight lines between values at whole ages, read forwards and backwards. NaN marks an age without one."""

import math

import numpy as np

from thiele.core.vectors import Vector

_ROUNDING = 1e-12


def at_age(by_age: Vector, age: float) -> float:
    """NaN outside the ages that have a value."""
    if not 0 <= age <= len(by_age) - 1:
        return math.nan
    below, above = float(by_age[math.floor(age)]), float(by_age[math.ceil(age)])
    return below + (age - math.floor(age)) * (above - below)


def crossings(points: Vector, values: Vector, target: float, near: float | None = None) -> list[float]:
    """Every point, in rising order, at which the line through the `values` meets the `target`.

    Where it runs level along the target, its corners count, and `near` if that lies there.
    """
    gaps = values - target
    gaps[np.abs(gaps) <= _ROUNDING * abs(target)] = 0
    signs = np.sign(gaps)
    before = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    share = gaps[before] / (gaps[before] - gaps[before + 1])
    found = [*points[gaps == 0].tolist(), *(points[before] + share * np.diff(points)[before]).tolist()]
    level = (gaps[:-1] == 0) & (gaps[1:] == 0)
    if near is not None and np.any(level & (points[:-1] < near) & (near < points[1:])):
        found.append(near)
    return sorted(found)


def nearest_crossing(points: Vector, values: Vector, target: float, near: float) -> float | None:
    return min(crossings(points, values, target, near), key=lambda point: abs(point - near), default=None)
