"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5, 1'234.5, 1 234,5, 1,2E+03 and 3.5 %.

Only `1,234` and `1.234` can be read in two ways. Other numbers must settle those, or they are refused.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import Literal

from thiele.core.errors import InputError

DecimalMark = Literal[".", ","]

GROUP_MARKS = " '’`´\u00a0\u2009\u202f"
"""Spaces and apostrophes, which group digits under either decimal mark."""

AMBIGUOUS_PATTERN = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"


def number_pattern(mark: DecimalMark) -> str:
    """What a number looks like, for `re` and for pyarrow's RE2. Groups of digits must be whole."""
    other, group = ("," if mark == "." else "."), f"[{GROUP_MARKS}]"
    grouped = [rf"[1-9][0-9]{{0,2}}(?:{separator}[0-9]{{3}})+" for separator in (group, f"[{other}]")]
    if mark == ".":
        grouped.append(r"[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}")  # India's 1,00,000
    fraction = rf"[{mark}](?:[0-9]+|(?:[0-9]{{3}}{group})+[0-9]{{1,3}})"
    return (
        rf"^[+-]?(?:(?:{'|'.join(grouped)})(?:{fraction})?"
        rf"|(?:[0-9]+(?:{fraction}|[{mark}])?|{fraction})(?:[eE][+-]?[0-9]{{1,3}})?)$"
    )


_MARKS: tuple[DecimalMark, ...] = (".", ",")
_NUMBER = {mark: re.compile(number_pattern(mark)) for mark in _MARKS}
_PLAIN = {mark: re.compile(rf"[0-9]{{1,20}}(?:[{mark}][0-9]{{1,30}})?").fullmatch for mark in _MARKS}
_AMBIGUOUS = re.compile(AMBIGUOUS_PATTERN)
_TO_PLAIN = {
    ".": str.maketrans("", "", GROUP_MARKS + ","),
    ",": str.maketrans(",", ".", GROUP_MARKS + "."),
}
# Not NFKC, which would turn a footnote's ¹ into a digit.
_TO_ASCII = str.maketrans("０１２３４５６７８９．，％＋－−", "0123456789.,%+--", "\0\u200b\ufeff")
_UNIT_DIGITS = {"%": 2, "‰": 3}
_LONGEST = 100


def parse_number(text: str, mark: DecimalMark) -> float | None:
    """The finite value of `text`, or None if it is no number under this mark. 3.5 % is 0.035."""
    if _PLAIN[mark](text):
        return float(text.replace(",", "."))
    digits, shift = _without_unit(text)
    if not _NUMBER[mark].match(digits):
        return None
    value = float(digits.translate(_TO_PLAIN[mark]))
    return shifted(value, shift) if math.isfinite(value) else None


def shifted(value: float, digits: int) -> float:
    """`value` over 10^digits, by moving the decimal point: 1.44 ‰ is 0.00144, with no rounding error."""
    if digits == 0:
        return value
    mantissa, _, exponent = repr(value).partition("e")
    return float(f"{mantissa}e{int(exponent or 0) - digits}")


def shown_mark(texts: Iterable[str]) -> DecimalMark | None:
    """The decimal mark of most of the texts that can be read in one way only; None if there is none."""
    votes = mark_votes(texts)
    return votes.most_common(1)[0][0] if votes else None


def mark_votes(texts: Iterable[str]) -> Counter[DecimalMark]:
    """For each mark, the texts that can be read with it alone."""
    votes: Counter[DecimalMark] = Counter()
    for text in texts:
        if text.isdecimal():
            continue
        digits, _ = _without_unit(text)
        # A German ordinal such as "1." says nothing about decimals.
        if ("." in digits or "," in digits) and digits[-1].isdigit():
            readings = [mark for mark in _MARKS if _NUMBER[mark].match(digits)]
            if len(readings) == 1:
                votes[readings[0]] += 1
    return votes


def is_ambiguous(text: str) -> bool:
    """Whether the decimal mark decides between two values of `text`, as in 1.234."""
    return _AMBIGUOUS.match(_without_unit(text)[0]) is not None


def ambiguity(text: str, place: str, remedy: str) -> InputError:
    """The refusal of an ambiguous number that nothing else in the file settles."""
    readings = " or ".join(f"{parse_number(text, mark):g}" for mark in _MARKS)
    return InputError(
        "/decimal",
        f"{place}: '{text.strip()}' can mean {readings}, and no other number shows which. {remedy}",
    )


def _without_unit(text: str) -> tuple[str, int]:
    if len(text) > _LONGEST:
        text = text.strip()
        if len(text) > _LONGEST:
            return "", 0
    text = (text.replace("\0", "") if text.isascii() else text.translate(_TO_ASCII)).strip()
    shift = _UNIT_DIGITS.get(text[-1:], 0)
    return (text[:-1].rstrip() if shift else text), shift
