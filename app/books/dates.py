"""Dates as spreadsheets spell them. Neither day and month nor the century is ever guessed."""

import re
import unicodedata
from datetime import date, timedelta
from typing import NamedTuple

from thiele.app.books.options import DateOrder
from thiele.app.books.rejected import shown
from thiele.core.errors import InputError

_TIME = r"(?:[ t],? ?\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)?(?:z| ?utc|[+-]\d\d:?(?:\d\d)?)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})(?:[-/.] ?(\d\d?)[-/.] ?(\d\d?)|(\d\d)(\d\d)){_TIME}", re.ASCII)
_YEAR_LAST = re.compile(rf"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{{4}}|\d\d){_TIME}", re.ASCII)
_DAY, _NAME, _GAP = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?P<month>[a-z]{3,9})", r"[-/., ]{0,3}"
_NAMED = [
    re.compile(rf"(?:[a-z]+, )?{order}{_TIME}", re.ASCII)
    for order in (
        rf"{_DAY}{_GAP}{_NAME}{_GAP}(?P<year>\d{{4}}|\d\d)",
        rf"{_NAME}{_GAP}{_DAY}[-/., ]{{1,3}}(?P<year>\d{{4}}|\d\d)",
        rf"(?P<year>\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}",
    )
]
# Shorter numbers could be years.
_SERIAL = re.compile(r"(\d{5})(?:[.,]0+)?", re.ASCII)
_LONGEST = 80
_SERIAL_ZERO = {False: date(1899, 12, 30), True: date(1904, 1, 1)}

_MONTHS = (
    "january januar janvier gennaio janner",
    "february februar fevrier febbraio",
    "march marz maerz mrz mars marzo",
    "april avril aprile",
    "may mai maggio",
    "june juni juin giugno",
    "july juli juillet luglio",
    "august aout agosto",
    "september septembre settembre",
    "october oktober octobre ottobre",
    "november novembre",
    "december dezember decembre dicembre",
)


class Spelling(NamedTuple):
    """A date's three numbers. With `open_order`, `day` is only the one that stands first."""

    year: int
    month: int
    day: int
    open_order: bool = False
    dotted: bool = False
    serial: bool = False

    @property
    def shown_order(self) -> DateOrder | None:
        if not self.open_order or (self.day > 12) == (self.month > 12):
            return None
        return "day_first" if self.day > 12 else "month_first"

    @property
    def needs_order(self) -> bool:
        """With dots the day comes first wherever dates are written so."""
        return (
            self.open_order and not self.dotted and self.day != self.month and max(self.day, self.month) <= 12
        )


def spelling(text: str, starts_in_1904: bool = False) -> Spelling | None:
    """None for what is no date. A year of two digits stays so."""
    if len(text) > _LONGEST:
        return None
    if not text.isascii():
        text = "".join(
            char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char)
        )
    text = text.lower()
    if found := _YEAR_FIRST.fullmatch(text):
        return Spelling(int(found[1]), int(found[2] or found[4]), int(found[3] or found[5]))
    if found := _YEAR_LAST.fullmatch(text):
        return Spelling(int(found[4]), int(found[3]), int(found[1]), open_order=True, dotted=found[2] == ".")
    if found := _SERIAL.fullmatch(text):
        day = _SERIAL_ZERO[starts_in_1904] + timedelta(int(found[1]))
        return Spelling(day.year, day.month, day.day, serial=True)
    for pattern in _NAMED:
        if found := pattern.fullmatch(text):
            months = [
                number for number, names in enumerate(_MONTHS, 1) if f" {found['month']}" in f" {names}"
            ]
            return Spelling(int(found["year"]), months[0], int(found["day"])) if len(months) == 1 else None
    return None


def parse_date(text: str, order: DateOrder | None, starts_in_1904: bool) -> date:
    found = spelling(text, starts_in_1904)
    if found is None:
        raise InputError("", f"{shown(text)} is no date. Write it as 2020-03-15.")
    if found.year < 100:
        raise InputError(
            "", f"{shown(text)} has a year of two digits, and the century is never guessed. Give four."
        )
    year, month, day = found[:3]
    if found.open_order and order == "month_first":
        month, day = day, month
    try:
        return date(year, month, day)
    except ValueError:
        read = f", read with the {(order or 'day').removesuffix('_first')} first" if found.open_order else ""
        raise InputError("", f"{shown(text)} is no day of the calendar{read}. Check it.") from None
