"""The `policies` of a JSON request, as one chunk. Nothing is converted: "40" is no age."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from functools import cache
from types import NoneType
from typing import Any

import numpy as np
import orjson
import pyarrow as pa

from thiele.app.books import own_columns
from thiele.app.books.chunk import Chunk, Kept, book_of
from thiele.app.books.codes import Codes, fields_set_by, spelt
from thiele.app.books.fields import TOO_MANY_ATTRIBUTES, FieldReader, checked
from thiele.app.books.options import ReadingOptions
from thiele.app.books.row import COLUMNS, LONGEST_ID, SPELLINGS, Path, attribute_in
from thiele.app.books.terms import Terms
from thiele.app.serving.limits import MAX_BOOK_ATTRIBUTES, MAX_PORTFOLIO_JSON_ROWS
from thiele.core.basis.cases import folded
from thiele.core.book.labels import Labels
from thiele.core.errors import InputError
from thiele.core.vectors import Figure, any_of
from thiele.tables.sheets.kinds import TooLargeError

_MOST_FIELDS_GUESSED_AT = 100


def chunk_of(policies: Sequence[Any], options: ReadingOptions) -> Chunk:
    if len(policies) > MAX_PORTFOLIO_JSON_ROWS:
        raise TooLargeError(
            "/policies",
            f"There are more than {MAX_PORTFOLIO_JSON_ROWS:,} policies. Send them as a file.",
        )
    reader, rows, group_by = FieldReader(len(policies), options.basis_names), policies, options.group_by
    if set(map(type, rows)) - {dict}:
        others = np.array([not isinstance(row, dict) for row in rows])
        reader.refuse("", others, "It must be an object, with the fields of a policy.")
        rows = [row if isinstance(row, dict) else {} for row in rows]
    names = set().union(*rows)
    fields, by_value = _fields_among(names, options), options.totalled_by_value
    for index, name in enumerate(group_by):
        if rows and name not in names and name not in COLUMNS and name not in by_value:
            remedy = f"Write `{SPELLINGS[name]}`." if name in SPELLINGS else "Name one that they have."
            raise InputError(f"/group_by/{index}", f"No policy has this field. {remedy}")
    keys = {name: options.field_of(name) or name for name, _ in options.named_columns()}
    cells = cache(lambda name: _cells(rows, name, options.field_of(name), fields))
    for name, place in options.named_columns():
        if rows and name not in names and all(cell is None for cell in cells(name)):
            raise InputError(place, "No policy has this field. Name one that they have.")
    as_they_stand, notices = [name for name in group_by if name not in by_value], []
    codes = Codes(options, {name: (key, options.field_of(key)) for name, key in keys.items()}, as_they_stand)

    def texts(key: str) -> Labels[str | None]:
        return _distinct(cells(key)).map(spelt)

    recoded = codes.look_up(reader, texts)
    if unknown := names - {*fields, *group_by, *keys}:
        _refuse_unknown(reader, rows, unknown)

    given = {spelling: name for spelling, name in fields.items() if name != "id"}
    own_states: Figure = False
    if "state" in names and "state" not in options.values and "state" in (*group_by, *options.where):
        own_states = own_columns.own_labels(texts("state"))
        as_they_stand += ["state"] * ("state" in group_by and any_of(own_states))
        notices += [own_columns.NO_STATES] * any_of(own_states)
    for spelling, name in given.items():
        values = [row.get(spelling) for row in rows]
        emptied = recoded.replaces(name) | (own_states if name == "state" else False)
        for row in np.flatnonzero(np.broadcast_to(emptied, len(rows))).tolist():
            values[row] = None
        if name == "rating" and name in group_by:
            if not all(isinstance(value, dict | None) for value in values):
                notices.append(own_columns.NO_RATINGS)
            values = [value if isinstance(value, dict) else None for value in values]
        _add_column(reader, name, values)
    codes.complete(reader, recoded)
    for name in ("product", "sum_insured"):
        if any_of(lacking := ~reader.has((name,))):
            _refuse_null(reader, name, lacking & np.array([name in row for row in rows], bool))
    reader.require("product", True, "`product` is required. Add it.")
    if "sum_insured" in fields_set_by(options):
        reader.require("sum_insured", True, "No code of this row sets it. Give the sum insured.")
    ids = _ids(reader, [row.get("id") for row in rows])
    labels = {
        name: recoded.texts[name].merged()
        if name in recoded.texts
        else _labels(reader, name, ids.to_pylist() if name == "id" else cells(name))
        for name in as_they_stand
    }
    book = book_of(reader, Terms(options.library), by_value, labels)
    kept = {name: _kept(cells(name)) for name in options.keep or ()}
    return Chunk(
        book,
        reader.faults,
        ids,
        given,
        None,
        tuple(notices),
        recoded.excluded,
        recoded.unwanted,
        kept,
    )


def fingerprint(policies: Sequence[Any]) -> str:
    try:
        content = orjson.dumps(policies)
    except orjson.JSONEncodeError:  # A whole number of more than 64 bits.
        content = ascii(policies).encode()
    return hashlib.sha256(content).hexdigest()


def _fields_among(names: set[str], options: ReadingOptions) -> dict[str, str]:
    """By the rows' names for them."""
    attributes = {name: own for name in sorted(names - SPELLINGS.keys()) if (own := options.field_of(name))}
    if len(attributes) > MAX_BOOK_ATTRIBUTES:
        raise InputError("/policies", TOO_MANY_ATTRIBUTES)
    return {spelling: name for spelling, name in SPELLINGS.items() if spelling in names} | attributes


def _cells(
    rows: Sequence[dict[str, Any]], name: str, field: str | None, fields: Mapping[str, str]
) -> list[Any]:
    """Of a column of the user's own, or of a field: under any of its names, or nested."""
    cells = [row.get(name) for row in rows]
    path = COLUMNS[field].path if field else ()
    for spelling, other in fields.items():
        if spelling != name and path[: len(own := COLUMNS[other].path)] == own:
            held = (_at(row.get(spelling), path, len(own)) for row in rows)
            cells = [inner if cell is None else cell for cell, inner in zip(cells, held, strict=True)]
    return cells


def _at(value: Any, path: Path, depth: int) -> Any:
    """In a value that stands so deep in the path."""
    for place in range(depth, len(path)):
        if not isinstance(value, dict):
            return None
        if attribute_in(path[: place + 1]):
            value = {folded(name): part for name, part in value.items()}
        value = value.get(path[place])
    return value


def _refuse_null(reader: FieldReader, name: str, rows: Figure) -> None:
    try:
        checked(name, None)
    except InputError as error:
        reader.refuse(name, rows, error.detail)


def _kept(values: list[Any]) -> Kept:
    numbers = [value if type(value) in (int, float) and abs(value) < 1e15 else np.nan for value in values]
    return Kept(
        pa.array(map(spelt, values), pa.string(), size=len(values)), np.array(numbers, dtype=np.float64)
    )


def _refuse_unknown(reader: FieldReader, rows: Sequence[dict[str, Any]], unknown: set[str]) -> None:
    firsts = _distinct([next((name for name in row if name in unknown), None) for row in rows])
    errors = []
    for place, name in enumerate(firsts.values):
        nearest = (
            name and place < _MOST_FIELDS_GUESSED_AT and get_close_matches(name[:80].lower(), COLUMNS, n=1)
        )
        guess = (
            f"Did you mean `{nearest[0]}`?"
            if nearest
            else "Leave it out, or name it in `group_by` or `keep`."
        )
        errors.append(None if name is None else InputError(name[:200], f"There is no such field. {guess}"))
    reader.faults.add(Labels(firsts.codes, errors))


def _add_column(reader: FieldReader, name: str, values: list[Any]) -> None:
    kinds = set(map(type, values))
    if COLUMNS[name].number_type in (int, float) and kinds <= {int, float, NoneType}:
        given = np.array([value is not None for value in values]) if NoneType in kinds else True
        with suppress(OverflowError):
            return reader.add_numbers(name, reader.in_range(name, np.array(values, dtype=np.float64), given))
    return reader.add_values(name, _distinct(values))


def _distinct(values: list[Any]) -> Labels[Any]:
    # To a dict, true is 1, and a list is no key.
    keys, kinds = values, set(map(type, values))
    if not (kinds <= {str, int, NoneType} or kinds <= {bool, NoneType}):
        keys = list(map(repr, values))
    examples = dict(zip(keys, values, strict=True))
    places = {key: place for place, key in enumerate(examples)}
    return Labels(np.fromiter(map(places.__getitem__, keys), np.intp, len(keys)), list(examples.values()))


def _ids(reader: FieldReader, values: list[Any]) -> pa.Array:
    errors: list[InputError | None] = [None] * len(values)
    for row, value in enumerate(values):
        if value is not None and not (type(value) is str and len(value) <= LONGEST_ID):
            try:
                values[row] = str(checked("id", value))[:LONGEST_ID]
            except InputError as error:
                values[row], errors[row] = None, InputError("id", error.detail)
    if any(errors):
        reader.faults.add(Labels(np.arange(len(values)), errors))
    return pa.array(values, pa.string())


def _labels(reader: FieldReader, name: str, values: list[Any]) -> Labels[Any]:
    def is_plain(value: Any) -> bool:
        return isinstance(value, str | bool | None) or (isinstance(value, int | float) and abs(value) < 2**63)

    labels = _distinct(values)
    if name in SPELLINGS:
        labels = labels.map(lambda value: json.dumps(value) if isinstance(value, list | dict) else value)
    reader.refuse(name, ~labels.column(is_plain), "To total by, give text, a number, true or false.")
    return labels.map(lambda value: value if is_plain(value) else None).merged()
