"""A scenario's schedule, written as JSON without a dict for each row: those were a quarter of a request.

All the numbers are written as one list. Then each comma is replaced by the text that leads to the next field.
"""

from functools import cache
from typing import Any, cast

import orjson

from thiele.core.sensitivity.ledgers import Kind
from thiele.core.vectors import Vector

_ROW = (
    '{"t":<t>,"<kind>_reserve":#,"reserve_change":#,"locked_premium_reserve":#,'
    '"locked_change":{"mortality":#,"interest":#},"critical_function":#,"remainder":#}'
)
_NUMBERS = _ROW.count("#")


def schedule_json(table: Vector, kind: Kind, start: int) -> list[Any]:
    """`Effect.by_duration` as a list of `NetChangeRow` or `GrossChangeRow`. NaN is written as null."""
    end = len(table)
    numbers = orjson.dumps(table[start:].ravel(), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
    leads = _leads(kind, 1 << end.bit_length())[start * _NUMBERS : end * _NUMBERS]
    rows = numbers.replace(b",", b"%b") % leads[1:]
    return cast(list[Any], orjson.Fragment(b"[%b%b}]" % (leads[0].removeprefix(b"},"), rows)))


@cache
def _leads(kind: Kind, rows: int) -> tuple[bytes, ...]:
    """The text before each number of so many rows. Ask for a power of two, so that few are kept."""
    row = _ROW.replace("<kind>", kind)
    return tuple(",".join(row.replace("<t>", str(t)) for t in range(rows)).encode().split(b"#"))
