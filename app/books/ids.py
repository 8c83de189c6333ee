"""Ids that come more than once. Sorted 64-bit hashes take a tenth of the memory of a set of the texts."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Hashes = NDArray[np.uint64]

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype=np.uint64)


def hashes(ids: pa.Array) -> Hashes:
    """One for each id that is not null, from its bytes taken eight at a time."""
    ids = ids.drop_null() if ids.null_count else ids
    if not len(ids):
        return np.empty(0, dtype=np.uint64)
    _, offset_buffer, data = ids.buffers()
    offsets = np.frombuffer(offset_buffer, np.int32, len(ids) + 1, 4 * ids.offset)
    padded = b"".join([data, bytes(8)])
    words = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
    starts, left = offsets[:-1], np.diff(offsets)
    result = _mixed(left.astype(np.uint64))
    rows: slice | NDArray[np.intp] = slice(None)
    while True:
        result[rows] = _mixed(result[rows] ^ (words[starts] & _FIRST_BYTES.take(left, mode="clip")))
        if left.max() <= 8:
            return result
        longer = np.flatnonzero(left > 8)
        rows = longer if isinstance(rows, slice) else rows[longer]
        starts, left = starts[longer] + 8, left[longer] - 8


def repeats(parts: Sequence[Hashes]) -> Hashes:
    """A hash for each time that it comes again, sorted."""
    every = np.concatenate(parts) if parts else np.empty(0, dtype=np.uint64)
    every.sort()
    again: Hashes = every[1:][every[1:] == every[:-1]]
    return again


def _mixed(values: Hashes) -> Hashes:
    values *= _MIXER
    values ^= values >> np.uint64(32)
    return values
