"""A block's columns of labels: which of them part its rows into groups, and what each is for."""

import re
from typing import Literal, NamedTuple

from thiele.tables.importing import cells, select_words, vocabulary
from thiele.tables.importing.cells import Age
from thiele.tables.importing.headings import Heading

Role = Literal["measure", "name", "note"]
"""A label says what the values are, or whose they are, or neither."""

_FAULTY_VALUE = re.compile(r"\W{0,2}\d+[.,]\d+(?![\d.,])")
_CODE = re.compile(r"\d+\+?|\w|yes|no|true|false", re.IGNORECASE)
_SAMPLE = 12


class Labels(NamedTuple):
    heading: str
    texts: list[str]
    """By row."""

    def in_words(self, label: str) -> str:
        """A code needs its column's heading: "duration 2", "smoker N"."""
        is_code = _CODE.fullmatch(label) and not (cells.is_period(label) or vocabulary.sex([label]))
        return f"{self.heading} {label}".strip() if is_code else label


def as_labels(texts: list[str], heading: Heading, repeats: int) -> Labels | None:
    """None for a column of values. A label written once, or merged, holds for the rows below.

    `repeats` is how often the commonest age comes. So few whole numbers are codes under any heading.
    """
    distinct, name = dict.fromkeys(texts), "".join(heading[-1:])
    known = {text for text in distinct if not cells.is_missing(text)}
    filled = list(filter(known.__contains__, texts))
    sample = [cells.plain(text) for text in filled[:: max(len(filled) // _SAMPLE, 1)]]
    numbers = [t for t in sample if cells.is_number(t) or cells.is_error(t) or _FAULTY_VALUE.match(t)]
    are_flags = not numbers and all(len(text) <= 2 for text in known)
    are_words = len(numbers) * 2 < len(sample) or all(map(cells.is_period, sample))
    are_few = len(known) * 2 <= len(texts) and (vocabulary.names_key(name) or 1 < len(known) <= repeats)
    is_key = are_few and not vocabulary.quantity([name])
    are_codes = all(map(str.isdecimal, numbers)) and (is_key or _names_ages(name))
    if not are_flags and (vocabulary.quantity(heading) in ("q", "l", "e") or not (are_words or are_codes)):
        return None
    spellings: dict[str, str] = {}
    same = {t: spellings.setdefault(vocabulary.fold(t).rstrip("."), cells.plain(t)) for t in distinct}
    label = ""
    return Labels(name, [label := same[text] or label for text in texts])


def keys_among(columns: list[Labels], ages: list[Age]) -> list[Labels]:
    """The fewest columns that leave each age once in a group. Flags and row ids cover few ages.

    Two sexes are two tables, even where the ages of one go on from the other's.
    """

    def coverage(labels: Labels) -> float:
        return len(set(zip(labels.texts, ages, strict=True))) / len(set(labels.texts))

    def merit(labels: Labels) -> tuple[int, ...]:
        is_prose = any(text.count(" ") > 2 for text in set(labels.texts))
        is_code = labels.texts[0].isdecimal()
        return vocabulary.names_notes(labels.heading), -round(coverage(labels)), is_code, is_prose

    keys: list[Labels] = []

    def parts_further(labels: Labels, *within: list[Age]) -> bool:
        rows = set(zip(labels.texts, *within, *(key.texts for key in keys), strict=True))
        return len(rows) > len({row[1:] for row in rows})

    for labels in sorted((c for c in columns if coverage(c) >= 2 and _may_be_a_key(c, ages)), key=merit):
        if parts_further(labels, ages):
            keys.append(labels)
    for labels in filter(_names_sexes, columns):
        if parts_further(labels):
            keys.append(labels)
    return keys


def role(labels: Labels, *, is_key: bool) -> Role:
    distinct = set(labels.texts)
    if not vocabulary.names_notes(labels.heading):
        if (any if is_key else all)(map(_names_a_measure, distinct)):
            return "measure"
        if is_key and select_words.is_select_part(map(labels.in_words, distinct)):
            return "measure"
    is_name = is_key or all(vocabulary.sex([label]) or cells.is_period(label) for label in distinct - {""})
    return "name" if is_name else "note"


def _names_sexes(labels: Labels) -> bool:
    sexes = {vocabulary.sex([label]) for label in set(labels.texts)}
    return len(sexes) > 1 and None not in sexes and not vocabulary.names_notes(labels.heading)


def _names_ages(heading: str) -> bool:
    return vocabulary.names_age(heading) or vocabulary.names_attained_age(heading)


def _may_be_a_key(labels: Labels, ages: list[Age]) -> bool:
    """Not more ages, nor a remark: a label under another heading that changes within a run of ages."""
    texts, years = labels.texts, [age.years for age in ages]
    changes = (i for i in range(2, len(texts)) if texts[i - 2] == texts[i - 1] != texts[i])
    is_remark = any(years[i - 2] + 2 == years[i - 1] + 1 == years[i] for i in changes)
    if vocabulary.names_key(labels.heading):
        return bool(texts[0]) or not is_remark  # A label halfway down its rows does not say where they start.
    return not (is_remark or _names_ages(labels.heading))


def _names_a_measure(label: str) -> bool:
    is_code = len(label) < 2 or (len(label) == 2 and label.isupper())  # MX is Mexico.
    return not is_code and bool(vocabulary.quantity([label]) or vocabulary.unit([label]))
