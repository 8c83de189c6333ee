"""Delimited text as rows, a block of whole lines at a time.

pyarrow parses a regular block. Python's csv module takes one with rows of other lengths or with line breaks
in its cells, so that every row keeps its true line.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from thiele.app.books.cells import Rows
from thiele.app.books.headings import REQUIRED, HeadingFinder, Headings
from thiele.app.books.texts import trimmed
from thiele.app.serving.limits import MAX_PORTFOLIO_FILE_ROWS
from thiele.core.book.distinct import Column
from thiele.core.errors import InputError, Notice
from thiele.core.vectors import Mask
from thiele.tables.sheets.kinds import TooLargeError
from thiele.tables.sheets.workbook import column_letters

if TYPE_CHECKING:
    from _csv import Reader

BLOCK_BYTES = 4 << 20
_LONGEST_RECORD = 1 << 20
_HEAD_BYTES = 256 << 10
_MOST_TITLE_LINES = 200
# Cells of a title, too, can be named like fields. A better row is looked for so far below them.
_LINES_BELOW_A_TITLE = 20
_MOST_COLUMNS = 2000
_MOST_ROWS = 1 << 17
# With an empty line after each row, as some programs write.
_MOST_LINES = 2 * MAX_PORTFOLIO_FILE_ROWS + _MOST_TITLE_LINES
_LINE_END = re.compile(rb"\r\n|\r|\n")
_BLANK = r"^[\s\x00\x1a\x{A0}]*$"


@dataclass(frozen=True, slots=True)
class Header:
    delimiter: str
    cells: list[str]
    lines: int
    """Those that it and any titles above it take."""
    score: tuple[int, int, int]
    """As `HeadingFinder.score`."""
    lines_below: int = 0
    """Those of a second row of headings, into which the first are merged."""

    @property
    def is_of_a_book(self) -> bool:
        """It has a product, an age and a duration, or as many other known headings."""
        return self.score[0] >= 3

    def is_repeated_by(self, row: "Header", finder: HeadingFinder) -> bool:
        same = (own for own, cell in zip(self.cells, row.cells, strict=False) if own == cell)
        return row.lines == self.lines + self.lines_below + 1 and finder.score(list(same))[0] > 0

    @classmethod
    def find(cls, head: bytes, finder: HeadingFinder, delimiters: str = ",;\t|") -> Self:
        """The row that names the most fields, under the delimiter that lets it."""
        text, best = head[:_HEAD_BYTES].decode(errors="replace"), None
        for delimiter in delimiters:
            reader = _reader(text, delimiter)
            try:
                for cells in islice(reader, _MOST_TITLE_LINES):
                    found = cls(delimiter, cells, reader.line_num, finder.score(cells[:_MOST_COLUMNS]))
                    if best is None or found.score > best.score:
                        best = found
                    elif best.delimiter == delimiter and best.is_repeated_by(found, finder):
                        best = replace(best, lines_below=found.lines - best.lines)
                    if best.is_of_a_book and reader.line_num > best.lines + _LINES_BELOW_A_TITLE:
                        break
            except csv.Error:
                continue
        if best is not None and len(best.cells) > _MOST_COLUMNS:
            raise InputError(
                "/file", f"The file has more than {_MOST_COLUMNS:,} columns. Delete those not needed."
            )
        return best or cls(",", [], 0, (0, 0, 0))


def blocks(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """The same text, cut only at the ends of records."""
    pending = b""
    for piece in pieces:
        end = _last_record_end(pending, piece)
        if end:
            yield b"".join([pending, memoryview(piece)[:end]])
            pending = b""
        pending += piece[end:]
        if len(pending) > BLOCK_BYTES + _LONGEST_RECORD:
            raise InputError(
                "/file", "A line of the file is longer than 1 MiB. Save it as CSV, a policy a line."
            )
    if pending:
        yield pending


def _last_record_end(pending: bytes, piece: bytes) -> int:
    # A carriage return at the very end may be half of a line end.
    last = end = piece.rfind(b"\n") + 1 or piece.rfind(b"\r", 0, -1) + 1
    if b'"' not in piece and b'"' not in pending:
        return last
    quotes = pending.count(b'"') + piece.count(b'"', 0, end)
    for _ in range(1000):
        if quotes % 2 == 0 or not end:
            break
        earlier = piece.rfind(b"\n", 0, end - 1) + 1
        quotes, end = quotes - piece.count(b'"', earlier, end), earlier
    if end and quotes % 2 == 0:
        return end
    # The cell may end in the next piece. But a stray mark, as in 5" disk, leaves the count odd for good.
    return 0 if len(pending) + len(piece) < _LONGEST_RECORD else last


def _opens_after_a_space(codes: Column, delimiter: str) -> bool:
    """Whether a cell may do so. A doubled mark in a quoted cell, as JSON has after each comma, does not."""
    marks = np.flatnonzero(codes == ord('"'))
    before, twice_before, after = (codes.take(marks + step, mode="clip") for step in (-1, -2, 1))
    is_doubled_inside = (np.arange(len(marks)) % 2 == 1) & (after == ord('"'))
    return bool(((before == ord(" ")) & (twice_before == ord(delimiter)) & ~is_doubled_inside).any())


class CsvRows:
    def __init__(self, header: Header, headings: Headings) -> None:
        self._header, self._headings = header, headings
        self._line = 1
        self._fields = headings.width
        self._has_short_rows = False
        needed = (headings.fields[name] for names in REQUIRED for name in names if name in headings.fields)
        self._anchor = next(needed, headings.used[0])
        """A column that is seldom empty."""

    def read(self, text_blocks: Iterable[bytes]) -> Iterator[Rows]:
        for block in text_blocks:
            if self._line == 1:
                above = self._header.lines + self._header.lines_below
                ends = [match.end() for match in islice(_LINE_END.finditer(block), above)]
                block = block[ends[-1] :] if len(ends) == above else b""
                self._line += above
            if self._line > _MOST_LINES:
                raise TooLargeError("/file", f"The file has more than {_MOST_LINES:,} lines. Split the book.")
            if block:
                table = self._parsed(block)
                yield from self._irregular(block) if table is None else self._regular(table)

    def _parsed(self, block: bytes) -> pa.Table | None:
        headings, delimiter = self._headings, self._header.delimiter
        codes, quoted = np.frombuffer(block, np.uint8), b'"' in block
        lines = max((np.count_nonzero(codes == end) for end in b"\n\r" if end in block), default=0)
        lines += not block.endswith((b"\n", b"\r"))
        # pyarrow gives an empty line a cell in every column, and takes no quotation mark after a space.
        if lines * self._fields > 2 * len(block) or (quoted and _opens_after_a_space(codes, delimiter)):
            return None
        every = range(self._fields)
        table = self._table(block, [*headings.used, *headings.unnamed, *every[headings.width :]])
        if table is not None and _may_be_blank(table[str(self._anchor)].combine_chunks()):
            table = self._table(block, every)
        if table is None or not quoted:
            return table
        # An unclosed quotation mark takes in the rest of the text.
        return table if table.num_rows == lines and not self._ends_open(block) else None

    def _ends_open(self, block: bytes) -> bool:
        return block[block.rfind(b"\n", 0, -1) + 1 :].count(b'"') % 2 == 1

    def _table(self, block: bytes, wanted: Iterable[int]) -> pa.Table | None:
        names = [str(index) for index in wanted]
        try:
            return arrow_csv.read_csv(
                pa.BufferReader(block),
                arrow_csv.ReadOptions(
                    column_names=[str(index) for index in range(self._fields)],
                    use_threads=False,
                    block_size=len(block) + 1,
                ),
                arrow_csv.ParseOptions(delimiter=self._header.delimiter, ignore_empty_lines=False),
                arrow_csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.string()),
                    include_columns=names,
                    null_values=[""],
                    strings_can_be_null=True,
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None

    def _regular(self, table: pa.Table) -> Iterator[Rows]:
        first, self._line = self._line, self._line + table.num_rows
        for batch in table.to_batches(2 * _MOST_ROWS):
            columns = dict(zip(map(int, batch.schema.names), batch.columns, strict=True))
            lines: Column | range = range(first, first := first + batch.num_rows)
            if _may_be_blank(columns[self._anchor]):
                kept = np.flatnonzero(np.any([_filled(column) for column in columns.values()], axis=0))
                columns = {index: column.take(kept) for index, column in columns.items()}
                lines = kept + lines[0]
            yield self._rows(columns, lines, [])

    def _irregular(self, block: bytes) -> Iterator[Rows]:
        headings, records = self._headings, self._records(block)
        width, named = headings.width, max(set(range(headings.width)) - set(headings.unnamed)) + 1
        while part := list(islice(records, 4 * _MOST_ROWS // width)):
            lines, rows = zip(*part, strict=True)
            lengths = Counter(map(len, rows))
            # Where every row ends in a delimiter, pyarrow can take the next block.
            self._fields = min(max(lengths.most_common(1)[0][0], width), _MOST_COLUMNS)
            notices = []
            if min(lengths) < named and not self._has_short_rows:
                self._has_short_rows, line = True, next(line for line, cells in part if len(cells) < named)
                detail = f"Line {line} has fewer cells than the headings. Missing cells were taken as empty."
                notices.append(Notice("short_rows", detail))
            texts = {
                index: [cells[index] or None if index < len(cells) else None for cells in rows]
                for index in (*headings.used, *headings.unnamed)
            }
            texts[width] = ["".join(cells[width:]) or None for cells in rows]
            columns = {index: pa.array(column, pa.string()) for index, column in texts.items()}
            yield self._rows(columns, np.array(lines), notices)

    def _records(self, block: bytes) -> Iterator[tuple[int, list[str]]]:
        """Those that are not empty, each with its first line."""
        reader, first = _reader(block.decode(), self._header.delimiter), self._line
        try:
            for cells in reader:
                line, self._line = self._line, first + reader.line_num
                if self._line - line > 1 and self._swallows_rows(cells):
                    raise _unclosed(line)
                if trimmed("".join(cells)):
                    yield line, cells
        except csv.Error:
            raise _unclosed(self._line) from None

    def _rows(self, columns: dict[int, pa.Array], lines: Column | range, notices: list[Notice]) -> Rows:
        headings = self._headings
        misshapen: dict[int, str] = {}
        for index, column in columns.items():
            if index >= headings.width:
                detail = (
                    f"The row has more cells than the {headings.width} headings. Look for a "
                    f"{self._header.delimiter!r} in a cell that is not in quotation marks."
                )
                misshapen |= dict.fromkeys(np.flatnonzero(_filled(column)).tolist(), detail)
            elif index in headings.unnamed and _filled(column).any():
                notices = [
                    *notices,
                    Notice(
                        "ignored_columns", f"Column {column_letters(index)} has no heading, and was ignored."
                    ),
                ]
        return Rows(len(lines), columns, lines, misshapen, tuple(notices))

    def _swallows_rows(self, cells: list[str]) -> bool:
        """Whether a cell of several lines holds what looks like a row of the book."""
        delimiter, least = self._header.delimiter, max(self._headings.used)
        inner = (line for cell in cells if "\n" in cell or "\r" in cell for line in cell.splitlines())
        return any(line.count(delimiter) >= least for line in inner)


def _reader(text: str, delimiter: str) -> "Reader":
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _may_be_blank(column: pa.Array) -> bool:
    """Only a row whose cell here is empty, or has padding at both ends, can be an empty row."""
    if column.null_count or not len(column):
        return bool(column.null_count)
    _, offsets, text = column.buffers()
    bounds, codes = (
        np.frombuffer(offsets, np.int32, len(column) + 1, 4 * column.offset),
        np.frombuffer(text, np.int8),
    )
    # As signed bytes, those of a no-break space lie below a space too.
    return bool((codes.take(bounds[:-1]) <= 32).any() and (codes.take(bounds[1:] - 1) <= 32).any())


def _filled(column: pa.Array) -> Mask:
    if column.null_count == len(column):
        return np.zeros(len(column), dtype=np.bool_)
    blank: Mask = pc.match_substring_regex(column, _BLANK).fill_null(True).to_numpy(zero_copy_only=False)
    return ~blank


def _unclosed(line: int) -> InputError:
    return InputError(
        "/file", f"Line {line} has a cell that does not end. Look for a quotation mark without its partner."
    )
