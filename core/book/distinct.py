"""Which rows are alike. A million policies hold a few thousand different contracts."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from thiele.core.book.book import Column, Indices

_SAMPLE = 2048
_FEW_VALUES = 128


class _Digits(NamedTuple):
    column: Column
    lowest: int
    base: int


class Distinct(NamedTuple):
    codes: Indices
    """For each row, the number of its kind. Kinds are numbered in the order of their values."""
    examples: Indices
    """For each kind, one of its rows."""


class Kinds(NamedTuple):
    """The columns are read as the digits of one number, which a table then renumbers: nothing is sorted."""

    keys: Column
    numbers: Indices
    """By key, the number of its kind."""
    examples: Indices

    @classmethod
    def of(cls, columns: Iterable[Column], size: int) -> "Kinds":
        most = max(2 * size, 1 << 16)
        digits: list[_Digits] = []
        span = 1
        for more in map(_digits, columns if size else ()):
            if span * more.base > most and span > 1:
                so_far = cls._of_digits(digits, size, most)
                span = len(so_far.examples)
                digits = [_Digits(so_far.codes(), 0, span)]
            if more.base > 1:
                digits.append(more)
                span *= more.base
        return cls._of_digits(digits, size, most)

    @classmethod
    def _of_digits(cls, digits: list[_Digits], size: int, most: int) -> "Kinds":
        span = math.prod(place.base for place in digits)
        keys = np.empty(size, dtype=np.int32 if span < 2**31 else np.int64)
        last_row = np.zeros(span if span <= most else 0, dtype=np.int32)
        for part in stretches(size):
            key = keys[part] = _key(digits, part)
            if span <= most:
                last_row[key.astype(np.intp)] = np.arange(part.start + 1, part.stop + 1, dtype=np.int32)
        if span > most:
            _, examples, codes = np.unique(keys, return_index=True, return_inverse=True)
            return cls(codes, np.arange(len(examples)), examples)
        found = np.flatnonzero(last_row > 0)
        numbers = np.empty(span, dtype=np.intp)
        numbers[found] = np.arange(len(found))
        return cls(keys, numbers, last_row[found].astype(np.intp) - 1)

    def codes_in(self, rows: slice) -> Indices:
        return self.numbers.take(self.keys[rows], mode="wrap")

    def codes(self) -> Indices:
        codes = np.empty(len(self.keys), dtype=np.intp)
        for part in stretches(len(codes)):
            codes[part] = self.codes_in(part)
        return codes


def distinct(columns: Iterable[Column], size: int) -> Distinct:
    kinds = Kinds.of(columns, size)
    return Distinct(kinds.codes(), kinds.examples)


def stretches(size: int, length: int = 1 << 15) -> Iterator[slice]:
    """Work on short stretches of rows stays in the processor's cache."""
    return (slice(start, min(start + length, size)) for start in range(0, size, length))


def is_varied(column: Column) -> bool:
    """Whether a column of floats has so many values that few rows will be alike."""
    return column.dtype.kind == "f" and len(_sampled_bits(column)) > _FEW_VALUES


def _key(digits: list[_Digits], rows: slice) -> Column:
    """In numbers as narrow as will do, of which the processor takes more at a time."""
    key, span = np.zeros(rows.stop - rows.start, dtype=np.int16), 1
    for column, lowest, base in digits:
        span *= base
        if span >= 2**15:
            key = key.astype(np.int32 if span < 2**31 else np.int64, copy=False)
        key *= base
        key += column[rows] - lowest if lowest else column[rows]
    return key


def _digits(column: Column) -> _Digits:
    if column.dtype.kind != "f":
        column = column.view(np.int8) if column.dtype == np.bool_ else column
        lowest, highest = int(column.min()), int(column.max())
        return _Digits(column, lowest, highest - lowest + 1)
    # As bits, NaN equals NaN.
    bits, values = column.view(np.int64), _sampled_bits(column)
    digits = np.searchsorted(values, bits)
    missed = values.take(digits, mode="clip") != bits
    if missed.any():
        values = np.union1d(values, bits[missed])
        digits = np.searchsorted(values, bits)
    return _Digits(digits, 0, len(values))


def _sampled_bits(column: Column) -> Column:
    return np.unique(column[:: max(len(column) // _SAMPLE, 1)].view(np.int64))
