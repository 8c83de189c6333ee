"""What a single cell holds: an age, a number, a year, or nothing."""

import re
from functools import lru_cache
from typing import NamedTuple

from thiele.core.basis.table import OLDEST_AGE
from thiele.tables.importing.vocabulary import fold, sex
from thiele.tables.sheets.numbers import parse_number


class Age(NamedTuple):
    years: int
    is_open: bool = False
    """As in "110+"."""
    is_band: bool = False
    """As in "85–89"."""


_YEARS = r"(?: ?(?:years?(?: old)?|yrs?|y|jahren?|jahr|j\.|ans?|ann[oi]|[세歳岁歲]))?"
_AND_OVER = (
    r"\+|(?:and|or|&) (?:over|older|above|more|up)|(?:und|u\.|oder) (?:mehr|ae?lter|m\.|daruber)"
    r"|(?:et|ou) (?:plus|\+)|(?:e|ed|o) (?:piu|oltre)|이상|以上"
)
_SINGLE = re.compile(rf"(?:age ?|alter |eta |y)?\[?(\d{{1,3}})(?:[.,]0*)?\]?{_YEARS}(?: ?\*+| ?\(?[a-z]\))?")
_INTERVAL = re.compile(rf"y?(\d{{1,3}}) ?(?:-|—|to|bis(?: unter)?|a) ?<?(\d{{1,3}}){_YEARS}")
_OPEN = re.compile(
    rf"(\d{{1,3}}){_YEARS} ?(?:{_AND_OVER}){_YEARS}(?: ?\*+)?|(?:y ge|>=|≥|ab) ?(\d{{1,3}}){_YEARS}"
)
_INFANT = re.compile(
    rf"(?:under|less than|unter|moins d'|moins de|meno di|<|y lt) ?(?:1|one|un|einem){_YEARS}"
)
_FRACTION = re.compile(r"\d*[.,]0*[1-9]")
_EXPONENT = re.compile(r"\d[eE]\+\d")
_FORMATTED = re.compile(r"\d+[.,]00?|\d([.,]\d+)?[eE]\+0\d")
_LEADER = re.compile(r"[ .]{2,}$")
_NO_VALUE = re.compile(r"[-–—.…:*/x ]*|n/?a|n\.a\.|nan|null|none|#n/a|#nv|#div/0!|: [a-z]+", re.IGNORECASE)
_ERROR = re.compile(r"#[A-Z/0]+[!?]?")
_FLAG = re.compile(r"(?<=\d)(?: [bdeprs]{1,3}| ?\*+)$")
_YEAR = re.compile(r"(?<![\d.,])(1[6-9]|2[0-2])\d\d(?![\d]|[.,]\d)")
_PERIOD = re.compile(r"(1[6-9]|2[0-2])\d\d(\.0|\s?[-–/]\s?\d{2,4})?")

AGE_PHRASE = rf"\d{{1,3}}{_YEARS}(?: ?(?:{_AND_OVER}))?(?!\S)"
"""An age of several words, for splitting a line at its spaces."""


def age(cell: str) -> Age | None:
    """The age that "40", "40 Jahre", "40–41", "Y40" or "110 and over" starts at."""
    if not 0 < len(cell) <= 40 or (len(cell) > 3 and cell.isdecimal()):
        return None
    if _FRACTION.match(cell) or _EXPONENT.search(cell):
        value = parse_number(cell.replace(",", "."), ".") if "+" in cell else None
        return _age(f"{value:g}") if value is not None else None
    return _age(cell)


@lru_cache(maxsize=4096)
def _age(cell: str) -> Age | None:
    text = _LEADER.sub("", fold(cell))
    if match := _SINGLE.fullmatch(text) or _INTERVAL.fullmatch(text):
        found = Age(int(match[1]), is_band=int(match.groups()[-1]) > int(match[1]) + 1)
    elif match := _OPEN.fullmatch(text):
        found = Age(int(match[1] or match[2]), is_open=True)
    else:
        return Age(0) if _INFANT.fullmatch(text) else None
    return found if found.years <= OLDEST_AGE else None


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or holds a publisher's sign for "no value"."""
    return not cell[:1].isdigit() and _NO_VALUE.fullmatch(cell) is not None


def is_error(cell: str) -> bool:
    """Whether a cell holds a spreadsheet's error, such as #REF!."""
    return _ERROR.fullmatch(cell) is not None


def without_flag(cell: str) -> str:
    """A number less its mark for "estimated" or "provisional"."""
    return cell if cell[-1:].isdigit() else _FLAG.sub("", cell)


def is_number(cell: str) -> bool:
    if not cell or cell[0].isalpha():
        return False
    digits = without_flag(cell)
    return parse_number(digits, ".") is not None or parse_number(digits, ",") is not None


def plain(cell: str) -> str:
    """A label less the form that a program gave it as a number: 2 for "2.0" or "2.00E+00"."""
    value = float(cell.replace(",", ".")) if _FORMATTED.fullmatch(cell) else None
    return f"{value:.0f}" if value is not None and value.is_integer() else cell


def is_period(cell: str) -> bool:
    """Whether a cell is a calendar year, or a span such as 2022/24."""
    return _PERIOD.fullmatch(cell) is not None


def year_in(text: str) -> str | None:
    match = _YEAR.search(text)
    return match[0] if match else None


def tells_apart(text: str) -> bool:
    """Whether a text names a sex or a year."""
    return sex([text]) is not None or year_in(text) is not None


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are whole numbers that rise by one, as column numbers and durations do."""
    numbers = [int(text) for cell in cells if (text := cell.strip("()")).isdecimal() and len(text) < 4]
    return len(numbers) == len(cells) and all(n == numbers[0] + index for index, n in enumerate(numbers))
