"""Between pyarrow's arrays and numpy's."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa

from thiele.core.book.distinct import Column
from thiele.core.book.labels import Labels
from thiele.core.vectors import Mask

BLANKS = frozenset({"", "-", "–", "—", "na", "n/a", "null", "none", "\\n"})
"""What programs and people write in a cell that has no value, in lower case."""

LONGEST_CELL = 256

_PADDING = " \t\r\n\0\x1a\u00a0\u2009\u202f\u200b\u3000\ufeff"


def as_text(column: pa.Array) -> pa.Array:
    return column if pa.types.is_string(column.type) else column.cast(pa.string())


def cast_or_none(column: pa.Array, kind: pa.DataType) -> pa.Array | None:
    try:
        column[:20].cast(kind)  # A cast that fails does so only after the last cell.
        return column.cast(kind)
    except pa.ArrowInvalid:
        return None


def trimmed(text: str) -> str:
    return text.strip(_PADDING)


def holds(column: pa.Array, wanted: bytes) -> bool:
    """Whether any of these bytes is in a column of text."""
    data = column.buffers()[2]
    content = b"" if data is None else data.to_pybytes()
    return any(byte in content for byte in wanted)


def distinct_texts(column: pa.Array, blanks: Collection[str] = BLANKS) -> Labels[str | None]:
    """The different texts are trimmed, and None for a blank."""
    encoded = column if pa.types.is_dictionary(column.type) else column.dictionary_encode()
    texts = [trimmed(text or "") for text in as_text(encoded.dictionary).to_pylist()]
    codes = encoded.indices
    if codes.null_count:
        codes = codes.cast(pa.int32()).fill_null(len(texts))
        texts.append("")
    values = [None if text.lower() in blanks else text for text in texts]
    return Labels(numbers_of(codes)[0].astype(np.intp), values)


def numbers_of(column: pa.Array) -> tuple[Column, Mask | bool]:
    """The numbers, with 0 for a null, and which are not null."""
    if not column.null_count:
        return column.to_numpy(), True
    return column.fill_null(0).to_numpy(), column.is_valid().to_numpy(zero_copy_only=False)
