"""Thiele's recursion, the one that values everything."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from thiele.core.vectors import Vector

# Up to about this many rows, Python's floats are quicker than a numpy call for each year.
_FEW_ROWS = 12


def backward(payments: Vector, carry: Vector, final: float | Vector = 0.0) -> Vector:
    """V_t = a_t + c_t·V_{t+1} for t = n−1 … 0, from V_n = `final`.

    a_t is the value at t of year t's payments, and c_t = v_t·p_t. Years run along the last axis; rows, if
    there are any, are valued each on its own. Nothing is divided, so q = 1 and high ages lose no digits.
    """
    if payments.ndim == 1:
        values = _unroll([*payments.tolist(), float(final)], carry.tolist())
        return np.fromiter(values, np.float64, len(values))
    if payments.ndim > 2:
        *leading, years = payments.shape
        return backward(payments.reshape(-1, years), carry.reshape(-1, years), final).reshape(*leading, -1)
    if len(payments) == 1 and isinstance(final, float):
        return backward(payments[0], carry[0], final)[None]
    if len(payments) <= _FEW_ROWS and isinstance(final, float):
        rows = zip(payments.tolist(), carry.tolist(), strict=True)
        return np.array([_unroll([*row, final], factors) for row, factors in rows])
    by_year = np.empty((payments.shape[1] + 1, len(payments)))
    by_year[:-1], by_year[-1] = payments.T, final
    _unroll(list(by_year), list(np.ascontiguousarray(carry.T)))
    return np.ascontiguousarray(by_year.T)


def survivorship(carry: Vector) -> Vector:
    """E_t = Π_{s<t} c_s for t = 0 … n: the value at entry of 1 due at t on survival."""
    result = np.empty((*carry.shape[:-1], carry.shape[-1] + 1))
    result[..., 0] = 1
    np.multiply.accumulate(carry, axis=-1, out=result[..., 1:])
    return result


def _unroll(values: list[Any], carry: Sequence[Any]) -> list[Any]:
    """Turns payments, with the final value after them, into values: in place, for floats or arrays."""
    for year in range(len(carry) - 1, -1, -1):
        values[year] += carry[year] * values[year + 1]
    return values
