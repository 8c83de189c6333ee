"""A sheet's rows, with what its areas say about them: cells that have no value, and merged cells."""

import re
from collections.abc import Iterable, Iterator

from thiele.tables.sheets.formats.survey import Area

MERGED = "#MERGED"

# Nothing, and 0 as a number, a time of day, a length of time and a date.
_STAND_INS = frozenset({"", "0", "00:00:00", "0:00:00", "1904-01-01"})
_FIGURE = re.compile(r"\s*[-+]?\d[\d\s.,'’:/eET%-]*")
_YEARS = re.compile(r"\s*(1[89]|2[01])\d\d(\s*[-/]\s*\d{2,4})?\s*")


def with_texts(rows: Iterable[list[str]], valueless: list[Area]) -> Iterator[list[str]]:
    for _, row, areas in _with_areas(rows, valueless):
        for area in areas:
            for column in range(area.left, area.right + 1):
                if row[column] in _STAND_INS:
                    row[column] = area.text
        yield row


def unmerged(rows: Iterable[list[str]], merged: list[Area], width: int) -> Iterator[list[str]]:
    """A merged cell's value holds for each of its rows, in its first column.

    A row with nothing of its own stays empty: it only makes the row above it taller. The other columns stay
    empty under a title or a heading. In a row of data, those that have a heading get `MERGED`, since the
    value may or may not be meant for them. So does a covered cell that hides a different value.
    """
    values: dict[Area, str] = {}
    unheaded = set(range(width))
    for index, row, areas in _with_areas(rows, [area for area in merged if area.left < width]):
        if any(row):
            values = {area: row[area.left] if area.top == index else values.get(area, "") for area in areas}
            for area, value in values.items():
                row[area.left] = value if row[area.left] in ("", value) else MERGED
            wide = [area for area in areas if area.right > area.left]
            if wide and _is_data(row, {area.left for area in wide}):
                for area in wide:
                    for column in range(area.left + 1, min(area.right + 1, width)):
                        if column not in unheaded and row[column] != values[area]:
                            row[column] = MERGED
            if unheaded:
                unheaded = {column for column in unheaded if not row[column]}
        yield row


def _is_data(row: list[str], wide: set[int]) -> bool:
    """Whether it has a number or a date, other than years that stand above several columns."""
    return any(
        _FIGURE.fullmatch(text) and not (column in wide and _YEARS.fullmatch(text))
        for column, text in enumerate(row)
    )


def _with_areas(rows: Iterable[list[str]], areas: list[Area]) -> Iterator[tuple[int, list[str], list[Area]]]:
    """Each row with its index and the areas that cross it."""
    coming = sorted(areas, reverse=True)
    crossing: list[Area] = []
    for index, row in enumerate(rows):
        if crossing:
            crossing = [area for area in crossing if area.bottom >= index]
        while coming and coming[-1].top <= index:
            crossing.append(coming.pop())
        yield index, row, crossing
