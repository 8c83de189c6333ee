"""The `policies` of a JSON request, as one chunk. Nothing is converted: "40" is no age."""

import hashlib
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np
import orjson
import pyarrow as pa

from thiele.app.books.chunk import Chunk, book_of
from thiele.app.books.fields import FIELDS, NUMBERS, UNSUPPORTED, FieldReader, Read, checked, default_of
from thiele.app.books.row import LONGEST_ID
from thiele.app.serving.limits import MAX_PORTFOLIO_JSON_ROWS
from thiele.app.serving.validation import escaped
from thiele.core.book.book import DEFAULTS, Column, Labels
from thiele.core.book.plan import Plan
from thiele.core.errors import InputError
from thiele.tables.sheets.kinds import TooLargeError

_MOST_FIELDS_GUESSED_AT = 100
_NESTED = {
    "extra_mortality": "A book has no extra mortality year by year. Value such a policy on /v1/reserves.",
    "lien": "Give the lien in flat columns: `lien` for its value, with `lien_years` and `lien_kind`.",
}


def chunk_of(policies: Sequence[Any], plan: Plan) -> Chunk:
    if len(policies) > MAX_PORTFOLIO_JSON_ROWS:
        raise TooLargeError(
            "/policies",
            f"There are more than {MAX_PORTFOLIO_JSON_ROWS:,} policies. Send them as a file.",
        )
    reader, rows = FieldReader(len(policies), list(plan.bases)), policies
    if set(map(type, rows)) - {dict}:
        others = np.array([not isinstance(row, dict) for row in rows])
        reader.faults.add(others, InputError("", "It must be an object, with the fields of a policy."))
        rows = [row if isinstance(row, dict) else {} for row in rows]
    names = set().union(*rows)
    for index, name in enumerate(plan.group_by):
        if rows and name not in names and name not in FIELDS:
            raise InputError(f"/group_by/{index}", "No policy has this field. Name one that they have.")
    if unknown := names - {*FIELDS, *(set(plan.group_by) - (UNSUPPORTED.keys() - {"rating"}))}:
        _refuse_unknown(reader, rows, unknown)
    reader.refuse(
        "product",
        np.array(["product" not in row for row in rows], dtype=bool),
        "`product` is required. Add it.",
    )

    read = {name: _column(reader, name, rows) for name in FIELDS if name in names and name != "id"}
    ids = _ids(reader, [row.get("id") for row in rows])
    own = [name for name in plan.group_by if name not in FIELDS or name not in DEFAULTS]
    labels = {
        name: _labels(reader, name, ids.to_pylist() if name == "id" else [row.get(name) for row in rows])
        for name in own
    }
    return Chunk(book_of(reader, read, labels), reader.faults, ids)


def fingerprint(policies: Sequence[Any]) -> str:
    try:
        content = orjson.dumps(policies)
    except orjson.JSONEncodeError:  # A whole number of more than 64 bits.
        content = ascii(policies).encode()
    return hashlib.sha256(content).hexdigest()


def _refuse_unknown(reader: FieldReader, rows: Sequence[dict[str, Any]], unknown: set[str]) -> None:
    firsts = [next((name for name in row if name in unknown), None) for row in rows]
    places = {
        name: place for place, name in enumerate(dict.fromkeys(name for name in firsts if name is not None))
    }
    errors = []
    for place, name in enumerate(places):
        nearest = get_close_matches(name[:80].lower(), FIELDS, n=1) if place < _MOST_FIELDS_GUESSED_AT else []
        guess = f"Did you mean `{nearest[0]}`?" if nearest else "Leave it out, or name it in `group_by`."
        errors.append(
            InputError(f"/{escaped(name)}", UNSUPPORTED.get(name, f"There is no such field. {guess}"))
        )
    faulty = np.flatnonzero([name is not None for name in firsts])
    reader.faults.add_each(faulty, np.array([places[name] for name in firsts if name is not None]), errors)


def _column(reader: FieldReader, name: str, rows: Sequence[dict[str, Any]]) -> Read:
    absent = default_of(name).item() if name == "sum_insured" else None
    values = [row.get(name, absent) for row in rows]
    kinds = set(map(type, values))
    if name in _NESTED and kinds & {list, dict}:
        reader.refuse(name, np.array([isinstance(value, list | dict) for value in values]), _NESTED[name])
    if name in NUMBERS and kinds <= {int, float, type(absent)}:
        given = np.array([value is not None for value in values]) if type(None) in kinds else True
        try:
            return reader.from_numbers(name, np.array(values, dtype=np.float64), given)
        except OverflowError:
            pass
    return reader.from_distinct(name, *_distinct(values, kinds))


def _distinct(values: list[Any], kinds: set[type]) -> tuple[Column, list[Any]]:
    # To a dict, true is 1, and a list is no key. Every list or object is refused alike.
    keys = values
    if not (kinds <= {str, int, type(None)} or kinds <= {bool, type(None)}):
        keys = [(type(value), None if isinstance(value, list | dict) else value) for value in values]
    examples = dict(zip(keys, values, strict=True))
    places = {key: place for place, key in enumerate(examples)}
    return np.fromiter(map(places.__getitem__, keys), np.intp, len(keys)), list(examples.values())


def _ids(reader: FieldReader, values: list[Any]) -> pa.Array:
    for row, value in enumerate(values):
        if value is not None and not (type(value) is str and len(value) <= LONGEST_ID):
            try:
                values[row] = str(checked("id", value))[:LONGEST_ID]
            except InputError as error:
                values[row] = None
                reader.faults.add(np.array([row]), InputError("/id", error.detail))
    return pa.array(values, pa.string())


def _labels(reader: FieldReader, name: str, values: list[Any]) -> Labels:
    codes, distinct = _distinct(values, set(map(type, values)))
    plain = [
        isinstance(value, str | bool | None) or (isinstance(value, int | float) and abs(value) < 2**63)
        for value in distinct
    ]
    reader.refuse(
        escaped(name), ~np.array(plain, dtype=bool)[codes], "To total by, give text, a number, true or false."
    )
    return Labels.merged(codes, [value if fit else None for value, fit in zip(distinct, plain, strict=True)])
