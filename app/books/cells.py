"""A file's cells as the columns of a book.

A clean column is cast at once. In any other, each different text is read once, as its author meant it.
"""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from thiele.app.api.portfolio.request import PortfolioFileRequest
from thiele.app.books.chunk import Chunk, book_of
from thiele.app.books.date_columns import DateColumns
from thiele.app.books.fields import BASES, DATES, NUMBERS, UNSUPPORTED, FieldReader
from thiele.app.books.headings import Headings, plain
from thiele.app.books.numerals import Numerals
from thiele.app.books.row import LONGEST_ID
from thiele.app.books.texts import as_text, distinct_texts
from thiele.core.book.book import CHOICES, Column, Labels
from thiele.core.errors import InputError, Notice

_WHOLE = re.compile(r"([0-9]{1,2})(?:[.,]0*)?")

_FREQUENCY_WORDS = {
    **dict.fromkeys(("annual", "annually", "yearly"), 1),
    **dict.fromkeys(("halfyearly", "semiannual", "semiannually"), 2),
    "quarterly": 4,
    "monthly": 12,
}
_OTHER_WORDS: dict[str, Mapping[str, Any]] = {
    "premium_frequency": _FREQUENCY_WORDS,
    "annuity_frequency": _FREQUENCY_WORDS,
    "return_of_premiums": {
        **dict.fromkeys(("1", "yes", "y", "t", "wahr", "ja", "vrai", "oui", "vero"), True),
        **dict.fromkeys(("0", "no", "n", "f", "falsch", "nein", "faux", "non", "falso"), False),
    },
}
_WORDS = {
    name: {plain(str(choice)): choice for choice in choices} | dict(_OTHER_WORDS.get(name, {}))
    for name, choices in CHOICES.items()
}


class Rows(NamedTuple):
    """Consecutive rows as the file has them."""

    size: int
    columns: Mapping[int, pa.Array]
    """By their place in the file."""
    lines: Column | range | None = None
    misshapen: Mapping[int, str] = {}
    """By row, what is wrong with it as a whole."""
    notices: tuple[Notice, ...] = ()


class CellReader:
    """Reads one file's rows in their order, as what the first ones show also holds for the rest."""

    def __init__(
        self, headings: Headings, options: PortfolioFileRequest, numerals: Numerals, rows_before: int = 0
    ) -> None:
        self.headings, self._numerals = headings, numerals
        self._dates = DateColumns(options.date_order)
        self._basis_names = list(options.bases)
        self._rows_before = rows_before

    def chunk(self, rows: Rows) -> Chunk:
        reader = FieldReader(rows.size, self._basis_names)
        if rows.misshapen:
            details = {detail: place for place, detail in enumerate(dict.fromkeys(rows.misshapen.values()))}
            which = np.array([details[detail] for detail in rows.misshapen.values()])
            reader.faults.add_each(
                np.array(list(rows.misshapen)), which, [InputError("", text) for text in details]
            )
        columns = {name: rows.columns[index] for name, index in self.headings.fields.items()}

        def place(row: int, name: str) -> str:
            where = f"Row {self._rows_before + row + 1}" if rows.lines is None else f"Line {rows.lines[row]}"
            return f"{where}, column `{name}`"

        read = self._dates.read(reader, {name: columns[name] for name in DATES if name in columns}, place)
        read |= self._numerals.read(
            reader, {name: columns[name] for name in NUMBERS if name in columns}, place
        )
        for name, column in columns.items():
            if name in UNSUPPORTED:
                codes, texts = distinct_texts(column)
                reader.refuse(
                    name, np.array([text is not None for text in texts]).take(codes), UNSUPPORTED[name]
                )
            elif name not in read and name != "id":
                read[name] = reader.from_distinct(name, *distinct_texts(column), partial(self._word, name))
        labels = {
            name: Labels.merged(*distinct_texts(rows.columns[index], blanks={""}))
            for name, index in self.headings.labels.items()
        }
        ids = _ids(reader, columns["id"]) if "id" in columns else pa.nulls(rows.size, pa.string())
        self._rows_before += rows.size
        notices = (*self.headings.notices, *rows.notices, *self._dates.notices)
        return Chunk(book_of(reader, read, labels), reader.faults, ids, rows.lines, notices)

    def _word(self, name: str, text: str | None) -> Any:
        if text is None:
            if name == "product":
                raise InputError("", "The cell is empty. Give the product.")
            return None
        if name in BASES:
            alike = [known for known in self._basis_names if plain(known) == plain(text)]
            return alike[0] if len(alike) == 1 and text not in self._basis_names else text
        number = _WHOLE.fullmatch(text)
        if name == "rating_table":
            return str(int(number[1])) if number else text
        word = str(int(number[1])) if number else text if any(map(str.isdigit, text)) else plain(text)
        return _WORDS[name].get(word, text)


def _ids(reader: FieldReader, column: pa.Array) -> pa.Array:
    ids = pc.ascii_trim_whitespace(as_text(column))
    lengths = pc.min_max(pc.binary_length(ids)).as_py()
    if (lengths["max"] or 0) > LONGEST_ID:
        too_long = pc.greater(pc.utf8_length(ids), LONGEST_ID).fill_null(False).to_numpy(zero_copy_only=False)
        reader.refuse("id", too_long, f"An id has at most {LONGEST_ID} characters. Shorten it.")
        ids = pc.utf8_slice_codeunits(ids, 0, LONGEST_ID)
    return pc.if_else(pc.equal(ids, ""), pa.scalar(None, pa.string()), ids) if lengths["min"] == 0 else ids
