"""Vectors by policy year, and figures of one policy or of many."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy import ndarray
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

Figure = Any
"""A number for one policy, or a column of them for a book. A formula on figures serves both."""

ABSENT = -(2**15)
"""Among whole numbers, what NaN is among floats."""


def extended(values: Sequence[float] | Vector, years: int, filler: float | None = None) -> Vector:
    """`values` cut or lengthened to `years`, by `filler` or else by repeating the last value."""
    result = np.empty(years)
    known = min(len(values), years)
    result[:known] = values[:known]
    if known < years:
        result[known:] = values[-1] if filler is None else filler
    return result


def padded_sum(arrays: Iterable[Vector]) -> Vector:
    """Those that are shorter along the last axis go on with 0."""
    parts = list(arrays)
    total = np.zeros((*parts[0].shape[:-1], max(part.shape[-1] for part in parts)))
    for part in parts:
        total[..., : part.shape[-1]] += part
    return total


def read_only(values: Sequence[float] | Vector) -> Vector:
    """A copy that requests can share, as none can write to it."""
    result = np.array(values, dtype=np.float64)
    result.flags.writeable = False
    return result


def choose(condition: Figure, if_true: Figure, if_false: Figure) -> Figure:
    """`np.where`, which leaves one policy's numbers as they are."""
    if isinstance(condition, ndarray):
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false


def any_of(condition: Figure) -> bool:
    return bool(condition.any() if isinstance(condition, ndarray) else condition)


def pick(figure: Figure, rows: Any) -> Figure:
    """Of these rows. A number that all policies share stays one."""
    return figure[rows] if isinstance(figure, ndarray) else figure


def column_of(figure: Figure, rows: Indices) -> Figure:
    """Likewise, but always with an entry for each row."""
    return figure.take(rows) if isinstance(figure, ndarray) else np.full(len(rows), figure)


def stretches_of(table: Vector, lines: Indices, count: int, start: Figure = 0) -> Vector:
    """`table[lines[r], start[r] : start[r] + count]` for each r. Each is copied as one block of memory."""
    cells = np.ndarray(table.size - count + 1, f"V{8 * count}", table, strides=(8,))
    stretches: Vector = cells[lines * np.intp(table.shape[1]) + start].view(np.float64)
    return stretches.reshape(-1, count)
