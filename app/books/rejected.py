"""A rejected row, as an answer lists it."""

from collections.abc import Mapping, Sequence
from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from thiele.app.books.row import COLUMNS, SPELLINGS, column_at
from thiele.core.errors import FieldPath, InputError

MOST_NAMED = 50

_ENGINE_NAMES: dict[FieldPath, str] = {("valuation_duration",): "duration", ("date",): "valuation_date"}


class RejectedRow(TypedDict):
    row: Annotated[int, Field(description="Its place among the policies, counted from 0.")]
    line: Annotated[int | None, Field(description="Its line in a text file, or its row in a workbook.")]
    id: Annotated[str | None, Field(description="The row's own, if it has one.")]
    column: Annotated[str | None, Field(description="The field at fault, if it is one.")]
    reason: Annotated[str, Field(description="The row's first fault, and the remedy.")]


def column_at_fault(fault: InputError, given: Mapping[str, str]) -> str | None:
    """As the book spells it, which has the columns `given`. None for a fault in a basis or a whole row."""
    if isinstance(fault.place, str):
        return fault.place or None
    if fault.place[:1] != ("policy",):
        name = _ENGINE_NAMES.get(fault.place, str(fault.place[0])) if len(fault.place) == 1 else None
        return (
            "duration_months"
            if name == "duration" and name not in given and "duration_months" in given
            else name
        )
    path = tuple(map(str, fault.place[1:]))
    while path and not column_at(path):
        path = path[:-1]
    if (column := column_at(path)) is None:
        return None
    paths = {
        spelling: COLUMNS[given[spelling]].path for spelling in (*SPELLINGS, *given) if spelling in given
    }
    for spelling, own in paths.items():
        if own == path:
            return spelling
    if any(path[: len(own)] == own and spelling != "lien" for spelling, own in paths.items()):
        return ".".join(path)
    parts = (spelling for spelling, own in paths.items() if own[: len(path)] == path)
    return next(parts, column.name)


def reason_of(fault: InputError) -> str:
    """A cell that lists riders or alterations holds many fields, so the reason names its own."""
    path = fault.path[1:]
    is_inside = fault.path[0:1] == ("policy",) and len(path) > 1 and path[0] in ("riders", "alterations")
    return f"`{'.'.join(map(str, path))[:200]}`: {fault.detail}" if is_inside else fault.detail


def shown(text: str) -> str:
    """A user's text, cut short for a message."""
    return repr(text if len(text) <= 40 else text[:40] + "…")


def listed(texts: Sequence[str], most: int = MOST_NAMED) -> str:
    named = [shown(text.strip()) for text in texts if text.strip()]
    more = f" and {len(named) - most} more" if len(named) > most else ""
    return ", ".join(named[:most]) + more if named else "none"


def in_words(row: RejectedRow) -> str:
    """Such as: Line 7 (id '0042'), column `term`: …"""
    place = f"Row {row['row'] + 1}" if row["line"] is None else f"Line {row['line']}"
    place += "" if row["id"] is None else f" (id {shown(row['id'])})"
    place += "" if row["column"] is None else f", column `{row['column']}`"
    return f"{place}: {row['reason']}"
