"""The Society of Actuaries' export to CSV or Excel: an XTbML document laid out in rows."""

from collections.abc import Iterator

from thiele.core.errors import InputError
from thiele.tables.importing import cells
from thiele.tables.importing.grids import Grid
from thiele.tables.sheets.numbers import DecimalMark, parse_number, shown_mark
from thiele.tables.xtbml_document import Document, Part

_CORNER = "row\\column"
_AXES = "row, column (if applicable)->axisname:"


def parse_export(grid: Grid) -> tuple[Document, tuple[str, ...]] | None:
    """The document and the cells of each of its parts, or None if the grid is no such export."""
    corner = next(
        (c for row in grid.rows[:60] for c, cell in enumerate(row[:3]) if cell.lower() == _CORNER), None
    )
    if corner is None:
        return None
    keys = [row[corner].lower() for row in grid.rows]
    starts = [index for index, key in enumerate(keys) if key == "table #"]
    if not starts or _AXES not in keys:
        return None

    def field(key: str, rows: range) -> list[str]:
        filled = ([cell for cell in grid.rows[i][corner + 1 :] if cell] for i in rows if keys[i] == key)
        return next(filled, [])

    parts, ranges = [], []
    for rows in map(range, starts, [*starts[1:], len(keys)]):
        header = next((index for index in rows if keys[index] == _CORNER), None)
        axes = tuple(field(_AXES, rows))
        if header is None or not axes or field("scaling factor:", rows)[:1] not in ([], ["0"], ["0.0"]):
            raise InputError(
                "/file",
                f"{grid.place(row=rows.start)}: this part of the SOA's export lacks its axes or its "
                "values, or has a scaling factor. Export it again, or send its XTbML file.",
            )
        values = list(_values(grid, corner, header, rows.stop))
        # A last axis with one value, such as the ultimate duration, adds nothing.
        depth = 1 if len({key[1] for key, *_ in values}) == 1 else 2
        by_key = {key[:depth]: value for key, value, *_ in values}
        if len(by_key) < len(values) or not values or depth > len(axes):
            raise InputError("/file", f"{grid.place(row=header)}: give each age below one row of values.")
        listed = frozenset(age.years for key in keys[header : rows.stop] if (age := cells.age(key)))
        parts.append(Part(" ".join(field("table description:", rows)), axes[:depth], by_key, listed))
        last_column = max(column for *_, column in values)
        ranges.append(grid.span(values[0][2], values[-1][2], corner + 1, last_column))
    identity, name, reference, content = (
        " ".join(field(key, range(starts[0]))[:1])
        for key in ("table identity:", "table name:", "table reference:", "content type:")
    )
    return Document(identity, name or "Unnamed table", reference, content, tuple(parts)), tuple(ranges)


def _values(
    grid: Grid, corner: int, header: int, end: int
) -> Iterator[tuple[tuple[int, int], float, int, int]]:
    """Each value's age and duration, the value, and its row and column."""
    columns = [
        column for column in range(corner + 1, grid.width) if cells.is_number(grid.rows[header][column])
    ]
    rows = [row for row in range(header + 1, end) if any(grid.rows[row][corner + 1 :])]
    mark = shown_mark(grid.rows[row][column] for row in rows for column in columns) or "."
    positions = [_whole(grid, header, column, mark) for column in columns]
    for row in rows:
        age = _whole(grid, row, corner, mark)
        for column, position in zip(columns, positions, strict=True):
            if not cells.is_missing(grid.rows[row][column]):
                yield (age, position), _number(grid, row, column, mark), row, column


def _whole(grid: Grid, row: int, column: int, mark: DecimalMark) -> int:
    value = _number(grid, row, column, mark)
    if not value.is_integer():
        raise InputError("/file", f"{grid.place(column, row)}: {value:g} is no whole age or duration.")
    return int(value)


def _number(grid: Grid, row: int, column: int, mark: DecimalMark) -> float:
    value = parse_number(grid.rows[row][column], mark)
    if value is None:
        raise InputError("/file", f"{grid.place(column, row)}: '{grid.rows[row][column][:40]}' is no number.")
    return value
