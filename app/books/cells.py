"""A file's cells as the columns of a book.

A clean column is cast at once. In any other, each different text is read once, as its author meant it.
"""

import json
import re
from collections.abc import Mapping
from datetime import date
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from thiele.app.books import own_columns
from thiele.app.books.chunk import Chunk, book_of
from thiele.app.books.date_columns import DateColumns
from thiele.app.books.fields import BASES, FieldReader, place_of
from thiele.app.books.headings import Headings, plain
from thiele.app.books.numerals import Numerals, Origin
from thiele.app.books.options import ReadingOptions
from thiele.app.books.rejected import shown
from thiele.app.books.row import COLUMNS, LONGEST_ID
from thiele.app.books.terms import Terms
from thiele.app.books.texts import LONGEST_CELL, as_text, distinct_texts, holds
from thiele.core.book.distinct import Column
from thiele.core.book.labels import Labels
from thiele.core.errors import InputError, Notice

_WHOLE = re.compile(r"([0-9]{1,2})(?:[.,]0*)?")
_COMMA_IN_DIGITS = re.compile(r"[0-9],[0-9]")

# In one cell: room for a table with its select rates, and too few to exhaust the stack.
_MOST_CONTAINERS = 300

_FREQUENCY_WORDS = {
    **dict.fromkeys(("annual", "annually", "yearly"), 1),
    **dict.fromkeys(("halfyearly", "semiannual", "semiannually"), 2),
    "quarterly": 4,
    "monthly": 12,
}
_TRUTH_WORDS = {
    **dict.fromkeys(("1", "yes", "y", "t", "wahr", "ja", "vrai", "oui", "vero"), True),
    **dict.fromkeys(("0", "no", "n", "f", "falsch", "nein", "faux", "non", "falso"), False),
}
_WORDS: dict[str, dict[str, Any]] = {
    name: {plain(str(choice)): choice for choice in column.choices}
    | (_FREQUENCY_WORDS if 12 in column.choices else _TRUTH_WORDS if bool in column.kinds else {})
    for name, column in COLUMNS.items()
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
        self, headings: Headings, options: ReadingOptions, origin: Origin, rows_before: int = 0
    ) -> None:
        self.headings, self._options = headings, options
        self._numerals, self._dates = Numerals(origin, options.decimal), DateColumns(options.date_order)
        self._terms, self._basis_names = Terms(options.library), options.basis_names
        self._rows_before = rows_before
        self._has_decimal_commas = options.decimal == "comma" if options.decimal else origin == "other_text"

    def chunk(self, rows: Rows) -> Chunk:
        reader, headings, group_by = (
            FieldReader(rows.size, self._basis_names),
            self.headings,
            self._options.group_by,
        )
        for detail in set(rows.misshapen.values()):
            misshapen = [row for row, fault in rows.misshapen.items() if fault == detail]
            reader.refuse("", np.isin(np.arange(rows.size), misshapen), detail)
        columns = {name: rows.columns[index] for name, index in headings.fields.items()}
        as_they_stand, notices = dict(headings.labels), [*headings.notices, *rows.notices]
        if "state" in columns:
            words = distinct_texts(columns["state"]).map(partial(self._word, "state"))
            if own_columns.is_own_state(words.values, "state" in group_by):
                del columns["state"]
                notices.append(own_columns.NO_STATES)
                as_they_stand |= {"state": headings.fields["state"]} if "state" in group_by else {}
        for name in [name for name in columns if COLUMNS[name].takes_json]:
            columns[name] = _without_json(reader, name, columns[name], self._has_decimal_commas)

        def place(row: int, name: str) -> str:
            where = f"Row {self._rows_before + row + 1}" if rows.lines is None else f"Line {rows.lines[row]}"
            return f"{where}, column `{name}`"

        def of_type(*types: type | None) -> dict[str, pa.Array]:
            return {name: column for name, column in columns.items() if COLUMNS[name].number_type in types}

        numbers = self._dates.read(reader, of_type(date), place) | self._numerals.read(
            reader, of_type(int, float), place
        )
        for name, column in numbers.items():
            reader.add_numbers(name, column)
        for name, column in of_type(None).items():
            if name == "id" or column.null_count == rows.size + (name == "product"):
                continue
            if name != "rating" or name not in as_they_stand:
                self._add_texts(reader, name, distinct_texts(column))
            elif any(distinct_texts(column).values):
                notices.append(own_columns.NO_RATINGS)
        labels = {
            name: distinct_texts(rows.columns[index], {""}).merged() for name, index in as_they_stand.items()
        }
        ids = _ids(reader, columns["id"]) if "id" in columns else pa.nulls(rows.size, pa.string())
        self._rows_before += rows.size
        book = book_of(reader, self._terms, group_by, labels)
        return Chunk(
            book, reader.faults, ids, headings.spellings, rows.lines, (*notices, *self._dates.notices)
        )

    def _add_texts(self, reader: FieldReader, name: str, texts: Labels[str | None]) -> None:
        column = COLUMNS[name]
        if column.takes_json and str not in column.kinds:
            parts = [each.name for each in COLUMNS.values() if each.path[:-1] == column.path]
            columns = f", or in columns such as `{parts[0]}`" if parts else ""
            way_out = f" {own_columns.WAY_OUT}" if name == "rating" else ""
            reader.refuse(name, texts.column(bool), f"Give this as JSON{columns}.{way_out}")
            return
        if name == "state":
            strange = texts.column(lambda text: self._word(name, text) not in (None, *column.choices))
            reader.refuse(name, strange, f"Give one of {', '.join(column.choices)}. {own_columns.WAY_OUT}")
        reader.add_values(name, texts, partial(self._word, name))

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


def _without_json(reader: FieldReader, name: str, column: pa.Array, has_decimal_commas: bool) -> pa.Array:
    """Reads the cells that hold a list or an object, and gives the column of the others."""
    if not (
        pa.types.is_dictionary(column.type) or (pa.types.is_string(column.type) and holds(column, b"[{"))
    ):
        return column
    encoded = column if pa.types.is_dictionary(column.type) else column.dictionary_encode()
    texts = distinct_texts(encoded)
    is_json = [text is not None and text.startswith(("[", "{")) for text in texts.values]
    cells = zip(texts.values, is_json, strict=True)
    parsed = [_parsed(name, text, has_decimal_commas) if flag else None for text, flag in cells]
    values = Labels(texts.codes, parsed)
    reader.faults.add(values)
    reader.add_values(name, values.map(lambda value: None if isinstance(value, InputError) else value))
    others = pc.utf8_slice_codeunits(encoded.dictionary, 0, LONGEST_CELL)
    return pc.if_else(pa.array(is_json[: len(others)], pa.bool_()), None, others).take(encoded.indices)


def _parsed(name: str, text: Any, has_decimal_commas: bool) -> Any:
    if has_decimal_commas and "." not in text and _COMMA_IN_DIGITS.search(text):
        return InputError(
            place_of(name),
            f"{shown(text)} may have decimal commas. Write decimal points, and a space after each comma.",
        )
    try:
        if text.count("[") + text.count("{") > _MOST_CONTAINERS:
            raise ValueError("It holds too many lists and objects")
        return json.loads(text)
    except ValueError as error:
        reason = getattr(error, "msg", error)
        return InputError(place_of(name), f"{shown(text)} is no JSON. {reason}: correct the cell.")


def _ids(reader: FieldReader, column: pa.Array) -> pa.Array:
    ids = pc.ascii_trim_whitespace(as_text(column))
    lengths = pc.min_max(pc.binary_length(ids)).as_py()
    if (lengths["max"] or 0) > LONGEST_ID:
        too_long = pc.greater(pc.utf8_length(ids), LONGEST_ID).fill_null(False).to_numpy(zero_copy_only=False)
        reader.refuse("id", too_long, f"An id has at most {LONGEST_ID} characters. Shorten it.")
        ids = pc.utf8_slice_codeunits(ids, 0, LONGEST_ID)
    return pc.if_else(pc.equal(ids, ""), pa.scalar(None, pa.string()), ids) if lengths["min"] == 0 else ids
