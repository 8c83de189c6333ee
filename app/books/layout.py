"""What is known of a book's file before its first policy is read."""

from collections.abc import Sequence
from dataclasses import dataclass

from thiele.app.books.headings import Headings
from thiele.app.books.numerals import Origin
from thiele.app.books.options import DateOrder, DecimalMarkName, FileKind, Reading


@dataclass(frozen=True, slots=True)
class Layout:
    format: FileKind
    headings: Headings
    heading_line: int | None = None
    delimiter: str | None = None
    encodings: Sequence[str | None] = (None,)
    """The last one holds. Text counts as UTF-8 until its first byte outside ASCII adds another."""
    sheet: str | None = None
    starts_in_1904: bool = False

    @property
    def origin(self) -> Origin:
        return "cells" if self.delimiter is None else "commas" if self.delimiter == "," else "other_text"

    def reading(self, decimal: DecimalMarkName | None, date_order: DateOrder | None) -> Reading:
        return Reading(
            format=self.format,
            encoding=self.encodings[-1],
            delimiter=self.delimiter,
            decimal=decimal,
            date_order=date_order,
            sheet=self.sheet,
            heading_line=self.heading_line,
            columns=self.headings.described(),
        )
