"""The headings of select tables: policy years, select symbols and ultimate rates."""

import re
from collections.abc import Iterable
from functools import lru_cache

from thiele.tables.importing.findings import RowAge
from thiele.tables.importing.vocabulary import finder, fold

_DURATION_WORD = (
    r"(?:durations?|dur\.?|(?:policy |select )?(?:year|yr)|sel(?:ect)?"
    r"|dauer|\w*jahr|duree|annee|durata|anno|t)"
)
_DURATION = re.compile(
    rf"^(?:(?:[ql] ?[xy]? )?{_DURATION_WORD} ?=? ?)?(\d{{1,2}}|(?<=\D)1\d\d)"
    rf"(?:\.0|(?:\.|st|nd|rd|th)? ?{_DURATION_WORD})?$"
)
_LETTERED_DURATION = re.compile(r"^(?:[qdsy]|qx|py) ?(\d{1,2})$")
_SELECT_SYMBOL = re.compile(r"[ql] ?[({]?\[[xy] ?(- ?\d+)?\](?: ?\+ ?(\d{1,2}))?[)}]?")
_ULTIMATE = re.compile(
    rf"\bult(imate|ime|imo)?\b|schluss|endtafel|^({_DURATION_WORD} ?)?\d+ ?(\+|and over)$"
    rf"|^ab (dem )?\d+\.? {_DURATION_WORD}$"
    r"|[ql] ?[({]?[xy] ?\+ ?\d+[)}]?"
)
names_ultimate = finder(_ULTIMATE.pattern)


def duration(cell: str) -> int | None:
    """The policy year of a select column, as the file counts: "Duration 1", "q[x]+1" or just "1"."""
    if match := _SELECT_SYMBOL.search(fold(cell)):
        return int(match[2] or 0)
    match = _DURATION.match(fold(cell))
    return int(match[1]) if match else None


def lettered_duration(cell: str) -> int | None:
    """The policy year that "q1" or "d0" is beside ultimate rates. Elsewhere q1 may be a table's name."""
    match = _LETTERED_DURATION.match(fold(cell))
    return int(match[1]) if match else None


def select_symbol(cell: str) -> RowAge | None:
    """Which age heads a row, as q[x]+1 and q[x−1]+1 show. q[x] alone fits both."""
    match = _SELECT_SYMBOL.search(fold(cell))
    if match and match[2]:
        return "attained_age" if match[1] else "entry_age"
    return "entry_age" if re.search(r"[ql] ?[({]?[xy] ?\+ ?\d", fold(cell)) else None


def is_select_part(heading: Iterable[str]) -> bool:
    return any(duration(cell) is not None or names_ultimate(cell) for cell in heading)


def other_words(heading: Iterable[str]) -> tuple[str, ...]:
    """What tells one select table from another in the same rows."""
    return tuple(filter(None, map(without_select_terms, heading)))


@lru_cache(maxsize=4096)
def without_select_terms(cell: str) -> str:
    """What a select or ultimate heading says besides: the sex, for one."""
    text = _ULTIMATE.sub("", _SELECT_SYMBOL.sub("", _DURATION.sub("", fold(cell))))
    text = _LETTERED_DURATION.sub("", text)
    return re.sub(rf"\b(select\w*|selekt\w*|{_DURATION_WORD}|[ql] ?[xy]|rates?)\b|\W+", "", text)
