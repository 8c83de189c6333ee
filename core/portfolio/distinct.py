"""Which rows are alike. A million policies hold a few thousand different contracts."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from thiele.core.portfolio.book import Column, Indices

_SAMPLE = 2048
_FEW_VALUES = 128


class Distinct(NamedTuple):
    codes: Indices
    """For each row, the number of its kind. Kinds are numbered in the order of their values."""
    examples: Indices
    """For each kind, one of its rows."""


def distinct(columns: Iterable[Column], size: int) -> Distinct:
    """The columns are read as the digits of one number, which a table then renumbers: nothing is sorted."""
    most = max(2 * size, 1 << 16)
    key, span = np.zeros(size, dtype=np.int32), 1
    for column in columns if size else ():
        digits, base = _digits(column)
        if base == 1:
            continue
        if span * base > most and span > 1:
            codes, examples = _renumbered(key, span, most)
            span = len(examples)
            key = codes.astype(np.int32 if span * base < 2**31 else np.int64, copy=False)
        key *= base
        key += digits
        span *= base
    return _renumbered(key, span, most)


def stretches(size: int, length: int = 1 << 15) -> Iterator[slice]:
    """Work on short stretches of rows stays in the processor's cache."""
    return (slice(start, min(start + length, size)) for start in range(0, size, length))


def is_varied(column: Column) -> bool:
    """Whether a column of floats has so many values that few rows will be alike."""
    return column.dtype.kind == "f" and len(_sampled_bits(column)) > _FEW_VALUES


def _renumbered(key: Column, span: int, most: int) -> Distinct:
    if span > most:
        _, examples, codes = np.unique(key, return_index=True, return_inverse=True)
        return Distinct(codes, examples)
    last_row = np.zeros(span, dtype=np.int32)
    for part in stretches(len(key)):
        last_row[key[part].astype(np.intp)] = np.arange(part.start + 1, part.stop + 1, dtype=np.int32)
    found = np.flatnonzero(last_row > 0)
    numbers, codes = np.empty(span, dtype=np.int32), np.empty(len(key), dtype=np.intp)
    numbers[found] = np.arange(len(found))
    for part in stretches(len(key)):
        codes[part] = numbers.take(key[part], mode="wrap")
    return Distinct(codes, last_row[found].astype(np.intp) - 1)


def _digits(column: Column) -> tuple[Column, int]:
    if column.dtype.kind != "f":
        column = column.view(np.int8) if column.dtype == np.bool_ else column
        lowest, highest = int(column.min()), int(column.max())
        return column - lowest if lowest else column, highest - lowest + 1
    # As bits, NaN equals NaN.
    bits, values = column.view(np.int64), _sampled_bits(column)
    digits = np.searchsorted(values, bits)
    missed = values.take(digits, mode="clip") != bits
    if missed.any():
        values = np.union1d(values, bits[missed])
        digits = np.searchsorted(values, bits)
    return digits, len(values)


def _sampled_bits(column: Column) -> Column:
    return np.unique(column[:: max(len(column) // _SAMPLE, 1)].view(np.int64))
