"""Vectors by policy year."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


def extended(values: Sequence[float] | Vector, years: int, filler: float | None = None) -> Vector:
    """`values` cut or lengthened to `years`, by `filler` or else by repeating the last value."""
    result = np.empty(years)
    known = min(len(values), years)
    result[:known] = values[:known]
    if known < years:
        result[known:] = values[-1] if filler is None else filler
    return result


def read_only(values: Sequence[float] | Vector) -> Vector:
    """A copy that requests can share, as none can write to it."""
    result = np.array(values, dtype=np.float64)
    result.flags.writeable = False
    return result
