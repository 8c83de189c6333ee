"""A rate book as rows of JSON, as CSV, or as a workbook."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from itertools import product
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from thiele.app.api.answers import Answer, records
from thiele.app.api.rate_book.cells import Cells
from thiele.app.api.rate_book.schemas import RateBookRow
from thiele.core.vectors import Vector

if TYPE_CHECKING:
    from thiele.app.books.grid import Grid

_COUNT = "instalments_a_year"
_GROSS = ("gross_premium", "gross_instalment")
# A row that lacks one of these has none of its fields.
_OPTIONAL = {"gross_premium": _GROSS, "zillmer_premium": ("zillmer_premium",)}


def json_rows(grid: "Grid", cells: Cells) -> list[RateBookRow]:
    keys = records([axis.name for axis in grid.axes], product(*(axis.values for axis in grid.axes)))
    columns = {"key": keys} | _listed(cells.premiums)
    lacking = [(names, cells.premiums[name]) for name, names in _OPTIONAL.items() if name in cells.premiums]
    if cells.billed:
        columns["billed"] = records(list(cells.billed), zip(*_listed(cells.billed).values(), strict=True))
        lacking.append((("billed",), cells.billed[_COUNT]))
    rows = records(list(columns), zip(*columns.values(), strict=True))
    for names, column in lacking:
        for place, name in product(np.flatnonzero(np.isnan(column)).tolist(), names):
            del rows[place][name]
    for place, reason in cells.reasons.items():
        rows[place] = {"key": keys[place], "reason": reason}
    return rows


def write_csv(file: IO[bytes], grid: "Grid", cells: Cells) -> None:
    import pyarrow as pa

    from thiele.app.books import results
    from thiele.app.books.codes import spelt

    def as_column(values: Sequence[Any]) -> pa.Array:
        if all(value is None or _is_number(value) for value in values):
            return pa.array(values, pa.float64())
        return pa.array(map(spelt, values), pa.string())

    keys = [as_column(column.values).take(column.codes) for column in grid.columns]
    figures = [
        pa.array(column, from_pandas=True) for column in (*cells.premiums.values(), *cells.billed.values())
    ]
    reasons = pa.array(map(cells.reasons.get, range(grid.size)), pa.string())
    results.write_csv(file, pa.table([*keys, *figures, reasons], _headings(grid, cells)))


def write_workbook(file: IO[bytes], grid: "Grid", cells: Cells, notes: Answer) -> None:
    from thiele.app.books.codes import spelt
    from thiele.app.books.workbook import Workbook

    def as_cell(value: Any) -> Any:
        return value if isinstance(value, bool) or _is_number(value) else spelt(value)

    keys = product(*(map(as_cell, axis.values) for axis in grid.axes))
    figures = [*_listed(cells.premiums).values(), *_listed(cells.billed).values()]
    rest = zip(*figures, map(cells.reasons.get, range(grid.size)), strict=True)
    with ExitStack() as resources:
        book = Workbook(file, resources)
        rows = (key + others for key, others in zip(keys, rest, strict=True))
        book.sheet("Rates").add(_headings(grid, cells), rows)
        book.close(notes)


def _headings(grid: "Grid", cells: Cells) -> list[str]:
    """A varied field that has the name of a result begins with `key.`."""
    results = [*cells.premiums, *(f"billed.{name}" for name in cells.billed), "reason"]
    return [*(f"key.{axis.name}" if axis.name in results else axis.name for axis in grid.axes), *results]


def _listed(columns: Mapping[str, Vector]) -> dict[str, list[Any]]:
    """With None for NaN."""
    lists = {}
    for name, column in columns.items():
        gaps = np.isnan(column)
        values = np.where(gaps, 0, column).astype(int) if name == _COUNT else column
        lists[name] = (np.where(gaps, np.array(None), values) if gaps.any() else values).tolist()
    return lists


def _is_number(value: Any) -> bool:
    """One that a spreadsheet holds with all its digits."""
    return type(value) in (int, float) and abs(value) < 1e15
