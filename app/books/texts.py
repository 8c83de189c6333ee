"""Between pyarrow's arrays and numpy's."""

import re
import unicodedata
from collections.abc import Collection

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from thiele.core.book.distinct import Column
from thiele.core.book.labels import Labels
from thiele.core.vectors import Figure, Mask, any_of
from thiele.tables.sheets.areas import MERGED
from thiele.tables.sheets.formats.survey import UNCALCULATED

BLANKS = frozenset({"", "-", "–", "—", "na", "n/a", "null", "none", "\\n"})
"""What programs and people write in a cell that has no value, in lower case."""

VALUELESS = {
    UNCALCULATED: "is a formula without a result. Recalculate the workbook in a spreadsheet, and save it.",
    MERGED: "is a cell that is merged with another. Unmerge them, and give each its own value.",
}

LONGEST_CELL = 256

_SHEET_ERROR = re.compile(r"#[A-Z][A-Z/0_]+[!?]?")
_WHOLE = re.compile(r"([+-]?[0-9]+)[.,]0+")
_PADDING = " \t\r\n\0\x1a\u00a0\u2009\u202f\u200b\u3000\ufeff"


def as_text(column: pa.Array) -> pa.Array:
    """A whole number has all its digits, and none after a point, whatever its type."""
    if pa.types.is_string(column.type):
        return column
    text = column.cast(pa.string())
    if pa.types.is_decimal(column.type):
        return pc.replace_substring_regex(text, r"\.0+$|^(0)E-[0-9]+$", r"\1")
    if not pa.types.is_floating(column.type):
        return text
    whole = pc.and_(pc.equal(column, pc.floor(column)), pc.less(pc.abs(column), 1e18))
    return pc.if_else(whole, column.cast(pa.int64(), safe=False).cast(pa.string()), text)


def cast_or_none(column: pa.Array, kind: pa.DataType) -> pa.Array | None:
    try:
        column[:20].cast(kind)  # A cast that fails does so only after the last cell.
        return column.cast(kind)
    except pa.ArrowInvalid:
        return None


def without(column: pa.Array, rows: Figure) -> pa.Array:
    """With these cells emptied."""
    if not any_of(rows):
        return column
    return column.take(pa.array(np.arange(len(column)), mask=np.broadcast_to(rows, len(column))))


def trimmed(text: str) -> str:
    return text.strip(_PADDING)


def as_code(text: str) -> str:
    """A program that writes 1.0 means the code 1."""
    whole = _WHOLE.fullmatch(text := unicodedata.normalize("NFKC", trimmed(text)))
    return whole[1] if whole else text


def is_sheet_error(text: str | None) -> bool:
    """Such as `#N/A`, or one of `VALUELESS`."""
    return text is not None and _SHEET_ERROR.fullmatch(text) is not None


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
