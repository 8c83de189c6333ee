"""Cuts blocks into series: the cells of one column, for one table, by age."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from thiele.tables.importing import cells, select_words, vocabulary
from thiele.tables.importing.blocks import Block
from thiele.tables.importing.cells import Age
from thiele.tables.importing.headings import Heading
from thiele.tables.sheets.kinds import TooLargeError

MAX_SERIES = 30_000

_DECIMAL = re.compile(r"\d+[.,]\d+ ")
_SAMPLE = 12
_MOST_LABEL_COLUMNS = 24


class Entry(NamedTuple):
    age: Age
    text: str
    row: int
    column: int


class _Stretch(NamedTuple):
    block: Block
    column: int
    rows: list[int]

    def age(self, index: int) -> Age:
        return self.block.ages[self.rows[index]]


@dataclass(eq=False)
class Series:
    block: Block
    """The first block that it has cells in."""
    column: int
    heading: Heading
    """With the label that says what the rows hold, where a column of labels says that."""
    labels: tuple[str, ...]
    """What tells its rows from those of the other tables in the same columns: a year, a sex."""
    stretches: list[_Stretch]

    @cached_property
    def entries(self) -> list[Entry]:
        """By age. Made on demand, as most of a life table's columns are never read."""
        return [
            Entry(block.ages[row], block.grid.rows[row][column], row, column)
            for block, column, rows in self.stretches
            for row in rows
        ]

    @property
    def has_values(self) -> bool:
        texts = (block.grid.rows[row][column] for block, column, rows in self.stretches for row in rows)
        return not all(map(cells.is_missing, texts))

    @property
    def place(self) -> str:
        words = " ".join((*self.heading, *self.labels))[:120]
        return self.block.grid.place(self.column) + (f" ('{words}')" if words else "")


def find_series(blocks: list[Block], so_far: int) -> list[Series]:
    """A grid's series, after `so_far` in other grids. One that goes on in a later block is joined."""
    found: list[Series] = []
    latest: dict[object, Series] = {}
    for block in blocks:
        seen: Counter[object] = Counter()
        for series in _series(block):
            identity = (series.heading, series.labels, block.titles)
            seen[identity] += 1
            earlier = latest.get((identity, seen[identity]))
            if earlier and earlier.stretches[-1].age(-1) < series.stretches[0].age(0):
                earlier.stretches += series.stretches
            else:
                latest[identity, seen[identity]] = series
                found.append(series)
            if so_far + len(found) > MAX_SERIES:
                raise TooLargeError(
                    "/file", f"The file has more than {MAX_SERIES:,} series by age. Cut it down."
                )
    return found


def _series(block: Block) -> Iterator[Series]:
    rows = list(block.ages)
    texts = {column: [block.grid.rows[row][column] for row in rows] for column in block.headings}
    texts = {
        column: column_texts
        for column, column_texts in texts.items()
        if not _is_void(column_texts, block.headings[column])
    }
    label_columns = [column for column in texts if _holds_labels(texts[column], block.headings[column])]
    value_columns = [column for column in texts if column not in label_columns]
    named_values = [c for c in value_columns if any(map(vocabulary.names_value, block.headings[c]))]
    labels = {column: _filled_down(texts[column]) for column in label_columns[:_MOST_LABEL_COLUMNS]}
    ages = list(block.ages.values())
    keys = _keys(ages, labels)

    groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for index in range(len(rows)):
        groups[tuple(labels[key][index] for key in keys)].append(index)
    for group in groups.values():
        for part in _parts(group, ages):
            constant = {c: labels[c][part[0]] for c in labels if len({labels[c][i] for i in part}) == 1}
            meaning, names = _describe(block, constant, keys)
            part_rows = [rows[index] for index in part]
            for column in named_values or value_columns:
                heading = (*block.headings[column], *meaning)
                yield Series(block, column, heading, names, [_Stretch(block, column, part_rows)])


def _is_void(texts: list[str], heading: Heading) -> bool:
    """Whether a column is empty, or has only the flags that some offices put beside each value."""
    distinct = set(texts) - {""}
    flags = all(len(text) <= 2 and not cells.is_number(text) for text in distinct)
    return not distinct or (flags and vocabulary.quantity(heading) is not None)


def _holds_labels(texts: list[str], heading: Heading) -> bool:
    if vocabulary.quantity(heading) in ("q", "l", "e"):
        return False
    filled = [text for text in texts if not cells.is_missing(text)]
    sample = filled[:: max(len(filled) // _SAMPLE, 1)]
    if sum(map(_is_value, sample)) * 2 < len(sample) or (sample and all(map(cells.is_period, sample))):
        return True
    is_whole = all(text.isdecimal() or not cells.is_number(text) for text in sample)
    return is_whole and len(set(filled)) * 2 <= len(texts) and any(map(vocabulary.names_key, heading[-1:]))


def _is_value(text: str) -> bool:
    """A number with a word after it is a faulty value, and no label."""
    return cells.is_number(text) or _DECIMAL.match(text) is not None


def _filled_down(texts: list[str]) -> list[str]:
    """A label written once, or merged, holds for the rows below. Its first spelling stands for all."""
    spellings: dict[str, str] = {}
    same = {
        text: spellings.setdefault(vocabulary.fold(text).rstrip("."), text) for text in dict.fromkeys(texts)
    }
    result, label = [], ""
    for text in texts:
        label = same[text] or label
        result.append(label)
    return result


def _keys(ages: list[Age], labels: dict[int, list[str]]) -> list[int]:
    """The fewest columns of labels that leave each age once in a table. Flags and row ids cover few ages."""
    if len(set(ages)) == len(ages):
        return []
    coverage = {c: len(set(zip(texts, ages, strict=True))) / len(set(texts)) for c, texts in labels.items()}
    keys: list[int] = []
    combined: list[object] = list(ages)
    for column in sorted(labels, key=lambda c: (-round(coverage[c]), labels[c][0].isdecimal())):
        finer: list[object] = list(zip(combined, labels[column], strict=True))
        if coverage[column] >= 2 and len(set(finer)) > len(set(combined)):
            keys.append(column)
            combined = finer
    return sorted(keys)


def _parts(group: list[int], ages: list[Age]) -> Iterator[list[int]]:
    """The group's rows by age. Where the ages start again with no label to say why, a new table starts."""
    parts: list[list[int]] = [[]]
    repeats = len(group) - len({ages[index] for index in group})
    for index in group:
        part = parts[-1]
        if repeats > 1 and len(part) > 1 and ages[index] <= ages[part[0]] < ages[part[-1]]:
            parts.append([])
        parts[-1].append(index)
    for part in parts:
        oldest = max(ages[index].years for index in part)
        # "85 and over" beside single ages up to 99 is a subtotal.
        singles = {ages[index].years for index in part if not ages[index].is_open}
        kept = [
            i for i in part if not (ages[i].is_open and ages[i].years in singles and ages[i].years < oldest)
        ]
        yield sorted(kept, key=ages.__getitem__)


def _describe(block: Block, constant: dict[int, str], keys: list[int]) -> tuple[Heading, tuple[str, ...]]:
    """The labels that say what the values are, and those that name the table."""
    meaning, names = [], []
    for column, label in constant.items():
        titled = " ".join((*block.headings[column][-1:], label))
        is_code = len(label) <= 2 and label.isupper()  # MX is Mexico.
        if len(label) > 1 and not is_code and (vocabulary.quantity([label]) or vocabulary.unit([label])):
            meaning.append(label)
        elif column in keys and (
            select_words.duration(titled) is not None or select_words.names_ultimate(titled)
        ):
            meaning.append(titled)
        elif column in keys or vocabulary.sex([label]) or cells.is_period(label):
            names.append(titled if label.isdecimal() and not cells.is_period(label) else label)
    return tuple(meaning), tuple(name for name in names if name)
