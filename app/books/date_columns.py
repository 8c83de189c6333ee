"""Columns of dates. Where 01/02/2020 could be two days, other cells must show which."""

from collections.abc import Callable, Mapping
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from thiele.app.api.portfolio.request import DateOrder
from thiele.app.books.dates import parse_date, spelling
from thiele.app.books.fields import FieldReader, Read, shown
from thiele.app.books.texts import as_text, cast_or_none, distinct_texts, numbers_of
from thiele.app.inputs.base import FIRST_YEAR, LAST_YEAR
from thiele.core.book.book import ABSENT, Column
from thiele.core.errors import InputError, Notice

_EPOCH = date(1970, 1, 1).toordinal()
_FIRST_DAY, _LAST_DAY = date(FIRST_YEAR, 1, 1).toordinal(), date(LAST_YEAR, 12, 31).toordinal()
_MOST_TEXTS_KEPT = 200_000
_SERIAL_DATES = Notice("serial_dates", "Numbers were read as a spreadsheet's dates: 43831 is 2020-01-01.")

_Texts = Mapping[str, tuple[Column, list[str | None]]]


class DateColumns:
    """Reads one file's dates, and remembers their order and the day of each text that it has read."""

    def __init__(self, order: DateOrder | None) -> None:
        self.notices: list[Notice] = []
        self._order = order
        self._texts, self._days = pa.array([], pa.string()), np.empty(0, dtype=np.int32)

    def read(
        self, reader: FieldReader, columns: Mapping[str, pa.Array], place: Callable[[int, str], str]
    ) -> dict[str, Read]:
        read = {name: clean for name, column in columns.items() if (clean := _clean(column)) is not None}
        spelt = {name: as_text(column) for name, column in columns.items() if name not in read}
        known = {name: pc.index_in(column, self._texts) for name, column in spelt.items()}
        new = {
            name: distinct_texts(pc.if_else(known[name].is_null(), column, pa.scalar(None, pa.string())))
            for name, column in spelt.items()
        }
        self._settle_order(new, place)
        for name, (codes, texts) in new.items():
            days, given = reader.from_distinct(
                name, codes, texts, lambda text: text and parse_date(text, self._order)
            )
            if len(self._days) < _MOST_TEXTS_KEPT:
                rows = np.flatnonzero(days != ABSENT)
                rows = rows[np.unique(codes[rows], return_index=True)[1]]
                self._texts = pa.concat_arrays([self._texts, spelt[name].take(rows)])
                self._days = np.concatenate([self._days, days[rows]])
            if known[name].null_count < len(days):
                places, is_known = numbers_of(known[name])
                days, given = np.where(is_known, self._days[places], days), given | is_known
            read[name] = Read(days, given)
        return read

    def _settle_order(self, new: _Texts, place: Callable[[int, str], str]) -> None:
        spellings = [
            (found, name, index)
            for name, (_, texts) in new.items()
            for index, text in enumerate(texts)
            if text is not None and (found := spelling(text)) is not None and found.year >= 100
        ]
        if any(found.serial for found, _, _ in spellings):
            self.notices = [_SERIAL_DATES]
        if self._order is not None:
            return

        def example(name: str, index: int) -> str:
            codes, texts = new[name]
            return f"{place(int(np.argmax(codes == index)), name)}: {shown(str(texts[index]))}"

        shown_by = {
            order: (name, index) for found, name, index in spellings[::-1] if (order := found.shown_order)
        }
        if len(shown_by) > 1:
            raise InputError(
                "/date_order",
                f"{example(*shown_by['day_first'])} has the day first. "
                f"{example(*shown_by['month_first'])} has the month first. Correct one.",
            )
        if shown_by:
            (self._order,) = shown_by
            return
        for found, name, index in spellings:
            if found.needs_order:
                raise InputError(
                    "/date_order",
                    f"{example(name, index)} can be read with the day or the month first, and no other "
                    "date shows which. Give `date_order`: `day_first` or `month_first`.",
                )
        if any(found.dotted for found, _, _ in spellings):
            self._order = "day_first"


def _clean(column: pa.Array) -> Read | None:
    """Typed dates, or text in ISO 8601, that all lie in range."""
    is_date = pa.types.is_date(column.type) or pa.types.is_string(column.type)
    if not is_date or (dates := cast_or_none(column, pa.date32())) is None:
        return None
    days, given = numbers_of(dates.cast(pa.int32()))
    stated = days if given is True else days[given]
    if len(stated) and not _FIRST_DAY - _EPOCH <= stated.min() <= stated.max() <= _LAST_DAY - _EPOCH:
        return None
    return Read(days + _EPOCH if given is True else np.where(given, days + _EPOCH, np.int32(ABSENT)), given)
