"""A scenario's schedule, written as JSON without a dict for each row: those were a quarter of a request.

All the numbers are written as one list. Then each comma is replaced by the text that leads to the next field.
"""

from functools import cache
from typing import Any, cast

import numpy as np
import orjson

from thiele.core.sensitivity.explanation import Explanation
from thiele.core.sensitivity.ledgers import Kind

_ROW = (
    '{"t":<t>,"<kind>_reserve":#,"reserve_change":#,"locked_premium_reserve":#,'
    '"locked_change":{"mortality":#,"interest":#},"critical_function":#,"remainder":#}'
)
_NUMBERS = _ROW.count("#")


def schedule_json(explanation: Explanation, kind: Kind, start: int) -> list[Any]:
    """A list of `NetChangeRow` or `GrossChangeRow`, to the JSON writer."""
    end = len(explanation.reserve)
    table = np.empty((end, _NUMBERS))
    reserve, change, locked, mortality, interest, critical, remainder = table.T
    reserve[:], change[:], locked[:] = explanation.reserve, explanation.change, explanation.locked
    mortality[:], interest[:] = explanation.locked_change[0], explanation.locked_change[1]
    critical[:-1], remainder[:-1] = explanation.critical[0] + explanation.critical[1], explanation.remainder
    critical[-1] = remainder[-1] = np.nan  # No year follows the last row, and NaN is written as null.

    numbers = orjson.dumps(table[start:].ravel(), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
    leads = _leads(kind, 1 << end.bit_length())[start * _NUMBERS : end * _NUMBERS]
    rows = numbers.replace(b",", b"%b") % leads[1:]
    return cast(list[Any], orjson.Fragment(b"[%b%b}]" % (leads[0].removeprefix(b"},"), rows)))


@cache
def _leads(kind: Kind, rows: int) -> tuple[bytes, ...]:
    """The text before each number of so many rows. Ask for a power of two, so that few are kept."""
    row = _ROW.replace("<kind>", kind)
    return tuple(",".join(row.replace("<t>", str(t)) for t in range(rows)).encode().split(b"#"))
