"""A file as grids of text: one for a text file, and one for each sheet of a workbook."""

import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from thiele.core.errors import InputError
from thiele.tables.importing.aligned import split_aligned
from thiele.tables.importing.findings import FileFormat
from thiele.tables.sheets.delimiters import find_delimiter, split_lines
from thiele.tables.sheets.encodings import decode
from thiele.tables.sheets.kinds import TooLargeError
from thiele.tables.sheets.workbook import WorkbookLimits, column_letters, open_workbook

MAX_CELLS = 2_000_000
MAX_ROWS = 250_000
MAX_COLUMNS = 2_000
WORKBOOK_LIMITS = WorkbookLimits(
    unpacked_bytes=100 << 20, cells=MAX_CELLS, memory_bytes=512 << 20, seconds=20
)

_LONGEST_CELL = 300
_RULE = re.compile(r"[-=_:+|─ ]*")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")


@dataclass(frozen=True, slots=True, eq=False)
class Grid:
    """Rows of one length, of cells without spaces around them."""

    format: FileFormat
    rows: list[list[str]] = field(repr=False)
    lines: list[int] = field(repr=False)
    """The number that each of the file's rows has for its user."""
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    turned: bool = False
    """The ages run across the file, so that a column here is a row there."""
    titles: tuple[str, ...] = ()
    """What stood above a grid that was turned."""
    counted: bool = False
    """The file lists no ages, and the last column counts them."""

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def column_name(self, column: int) -> str:
        return str(self.lines[column]) if self.turned else column_letters(column)

    def address(self, row: int, column: int) -> str:
        row, column = (column, row) if self.turned else (row, column)
        return f"{column_letters(column)}{self.lines[row]}"

    def span(self, top: int, bottom: int, left: int, right: int) -> str:
        return f"{self.address(top, left)}:{self.address(bottom, right)}"

    def place(self, column: int | None = None, row: int | None = None) -> str:
        """A column, a row or a cell, in words that can start a message."""
        parts = [] if self.sheet is None else [f"sheet '{self.sheet}'"]
        row, column = (column, row) if self.turned else (row, column)
        if row is not None:
            parts.append(f"{'line' if self.sheet is None else 'row'} {self.lines[row]}")
        if column is not None:
            parts.append(f"column {column_letters(column)}")
        words = ", ".join(parts)
        return words[:1].upper() + words[1:]

    def turn(self, start: int, end: int, titles: tuple[str, ...]) -> "Grid":
        """Rows `start` to `end` as columns."""
        columns = [list(column) for column in zip(*self.rows[start:end], strict=True)]
        return replace(self, rows=columns, lines=self.lines[start:end], turned=True, titles=titles)


def text_grid(data: bytes) -> Grid:
    text, encoding = decode(data)
    text = _COLOUR_CODE.sub("", text.replace("\0", "").replace("\x1a", ""))
    delimiter = find_delimiter(text)
    if delimiter is None:
        if max(text.count("\n"), text.count("\r")) > MAX_ROWS or len(text.split(None, MAX_CELLS)) > MAX_CELLS:
            raise _too_many_cells()
        return Grid("text", *_rectangle(enumerate(split_aligned(text), 1)), encoding=encoding)
    records = _with_keys_apart(split_lines(text, delimiter))
    return Grid("csv", *_rectangle(records), encoding=encoding, delimiter=delimiter)


def workbook_texts(data: bytes, only: str | None) -> dict[str, str]:
    """Each sheet as CSV, by its name."""
    with open_workbook(io.BytesIO(data), WORKBOOK_LIMITS) as sheets:
        chosen = [s for s in sheets if only is None or s.name.strip().casefold() == only.strip().casefold()]
        if only is not None and not chosen:
            names = ", ".join(f"'{sheet.name}'" for sheet in sheets[:50])
            raise InputError("/sheet", f"No sheet with cells is called '{only}'. The workbook has {names}.")
        return {sheet.name: sheet.path.read_bytes().decode() for sheet in chosen}


def workbook_grids(texts: dict[str, str]) -> Iterator[Grid]:
    for name, text in texts.items():
        records = (cells for _, cells in split_lines(text, ","))
        yield Grid("workbook", *_rectangle(enumerate(records, 1)), sheet=name)


def _with_keys_apart(records: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
    r"""SDMX's tab-separated form packs all keys into the first cell, under `sex,age,geo\time`."""
    packed = False
    for line, cells in records:
        if line == 1 and len(cells) > 1:
            packed = re.fullmatch(r"\w+(,\w+)+\\\w+", cells[0]) is not None
        yield line, [*cells[0].split(","), *cells[1:]] if packed and cells else cells


def _rectangle(records: Iterable[tuple[int, list[str]]]) -> tuple[list[list[str]], list[int]]:
    rows: list[list[str]] = []
    lines, width = [], 0
    for line, record in records:
        while record and not record[-1]:
            record.pop()
        width = max(width, len(record))
        if width > MAX_COLUMNS or len(rows) >= MAX_ROWS or len(rows) * width >= MAX_CELLS:
            raise _too_many_cells()
        row = [cell.strip()[:_LONGEST_CELL] for cell in record]
        rows.append([] if _RULE.fullmatch("".join(row)) else row)
        lines.append(line)
    for row in rows:
        row.extend([""] * (width - len(row)))
    return rows, lines


def _too_many_cells() -> TooLargeError:
    limits = f"{MAX_CELLS:,} cells, {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns"
    return TooLargeError("/file", f"The file has more than {limits}. Cut it down to the tables you need.")
