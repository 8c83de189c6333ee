"""Ages and durations from columns of dates, by the rules of `thiele.core.contracts.dates`."""

from datetime import date

import numpy as np

from thiele.core.book.book import ABSENT, CHOICES, Book, Column, Mask

_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS_ADDED = {"nearest": 6, "last": 0, "next": 12, "calendar_year": 0}


def with_calendar(book: Book, valuation_date: date | None) -> tuple[Book, Mask]:
    """The book with every row's age and duration, and the rows that lack them or contradict their dates."""
    refused = np.zeros(book.size, dtype=np.bool_)
    found: dict[str, Column] = {}
    issued = book.states("issue_date")
    if issued.any():
        issue = _Dates(book["issue_date"], issued)
        year = issue.per_row((issue.months // 12 + 1970).astype(np.int16))
        found["entry_year"] = _filled(book, "entry_year", year, issued, refused)
        if (born := book.states("birth_date")).any():
            refused |= born & (book["birth_date"] > book["issue_date"])
            found["age"] = _filled(
                book, "age", _ages(book, _Dates(book["birth_date"], born), issue), born, refused
            )
        if valuation_date is not None:
            refused |= book["issue_date"] > valuation_date.toordinal()
            duration, found["share"], found["months_begun"] = map(
                issue.per_row, _times(issue, valuation_date)
            )
            found["duration"] = _filled(book, "duration", duration, issued, refused)
    if valuation_date is not None:
        refused |= ~issued
    elif "birth_date" in book:
        refused |= book.states("birth_date") & ~issued
    for name in ("age", "duration"):
        column = found.get(name, book[name])
        if column.min(initial=0) < 0:
            refused |= column < 0
            found[name] = np.maximum(column, 0)
    return book.with_columns(**found), refused


class _Dates:
    """A column of dates, as places in the run of days from its first to its last."""

    def __init__(self, ordinals: Column, stated: Mask) -> None:
        last = int(ordinals.max())
        ordinals = ordinals if stated.all() else np.where(stated, ordinals, last)
        first = int(ordinals.min())
        self._places = np.subtract(ordinals, first, dtype=np.intp)
        self.days = np.arange(first, last + 1) - _EPOCH
        self.months, self.day_of_month = _split(self.days)

    def per_row(self, by_day: Column) -> Column:
        return by_day.take(self._places, mode="clip")


def _filled(book: Book, name: str, reckoned: Column, known: Mask, refused: Mask) -> Column:
    """The column as the dates give it. A row that states something else is refused."""
    if name in book:
        refused |= known & book.states(name) & (book[name] != reckoned)
    return reckoned if known.all() else np.where(known, reckoned, book[name])


def _ages(book: Book, birth: _Dates, issue: _Dates) -> Column:
    start = birth.per_row(_as_start(birth.months, birth.day_of_month))
    end = issue.per_row(_as_end(issue.days))
    months = (end - start) >> 5
    if "age_rule" not in book:
        return np.asarray((months + _MONTHS_ADDED["nearest"]) // 12, dtype=np.int16)
    added = np.array([_MONTHS_ADDED[rule] for rule in CHOICES["age_rule"]], dtype=np.int32)
    by_years = (end >> 5) // 12 - (start >> 5) // 12
    ages = np.where(book.has("age_rule", "calendar_year"), by_years, (months + added[book["age_rule"]]) // 12)
    return ages.astype(np.int16)


def _times(issue: _Dates, valuation_date: date) -> tuple[Column, Column, Column]:
    """`PolicyTime` for each day of issue."""
    today = valuation_date.toordinal() - _EPOCH
    start = _as_start(issue.months, issue.day_of_month)
    yesterday_end, today_end = _as_end(np.array([today - 1, today]))
    year = np.maximum((today_end - start) >> 5, 0) // 12
    last, following = (_day_in(issue.months + 12 * (year + ahead), issue.day_of_month) for ahead in (0, 1))
    share = np.maximum(today - last, 0) / (following - last)
    months_begun = np.where(share > 0, ((yesterday_end - start) >> 5) - 12 * year + 1, 0)
    return np.where(issue.days > today, ABSENT, year).astype(np.int16), share, months_begun.astype(np.int8)


def _as_start(months: Column, day_of_month: Column) -> Column:
    """32·month + day, so that (end − start) // 32 counts whole months."""
    return np.asarray(32 * months + day_of_month, dtype=np.int32)


def _as_end(days: Column) -> Column:
    """Likewise, but a month's last day completes the month of any later starting day."""
    months, day_of_month = _split(days)
    return _as_start(months, np.where(days + 1 == _first_day(months + 1), 30, day_of_month))


def _split(days: Column) -> tuple[Column, Column]:
    """Months since January 1970, and days since the month's first."""
    months = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return months, days - _first_day(months)


def _first_day(months: Column) -> Column:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _day_in(months: Column, day_of_month: Column) -> Column:
    day: Column = np.minimum(_first_day(months) + day_of_month, _first_day(months + 1) - 1)
    return day
