"""Cuts blocks into series: the values of one column, for one group of rows, by age."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from thiele.tables.importing import cells, vocabulary
from thiele.tables.importing.blocks import Block
from thiele.tables.importing.cells import Age
from thiele.tables.importing.findings import check_limit
from thiele.tables.importing.headings import Heading
from thiele.tables.importing.labels import Role, as_labels, keys_among, role
from thiele.tables.sheets.numbers import DecimalMark, parse_number, shown_mark

MAX_SERIES = 30_000

_MOST_LABEL_COLUMNS = 24


class Entry(NamedTuple):
    age: int
    text: str
    row: int
    column: int
    is_band: bool


@dataclass(eq=False)
class Series:
    block: Block
    """The first block that it has cells in."""
    column: int
    heading: Heading
    """With the labels that say what the values are."""
    labels: tuple[str, ...]
    """Whose values they are: a year, a sex."""
    notes: tuple[str, ...]
    entries: list[Entry]

    @cached_property
    def mark(self) -> DecimalMark | None:
        return shown_mark({cells.without_flag(entry.text) for entry in self.entries})

    @cached_property
    def numbers(self) -> dict[int, float]:
        """By age, good enough to judge their shape: faults are passed over, and a doubtful 1.234 is 1234."""
        texts = {entry.age: cells.without_flag(entry.text) for entry in self.entries}
        mark = self.mark or ("," if any("." in text for text in texts.values()) else ".")
        return {age: value for age, text in texts.items() if (value := parse_number(text, mark)) is not None}

    @property
    def place(self) -> str:
        return self.place_of((*self.heading, *self.labels))

    def place_of(self, words: tuple[str, ...]) -> str:
        return self.block.grid.place(self.column) + (f" ('{' '.join(words)[:120]}')" if words else "")

    def is_named(self, name: str) -> bool:
        """Whether `name` is the column's letter, its whole heading, a cell of that, or a label."""
        words = map(vocabulary.fold, (*self.heading, *self.labels, " ".join(self.heading)))
        headed = (vocabulary.fold(cell) for heading in self.block.headings.values() for cell in heading)
        is_letter = name == self.block.grid.column_name(self.column) and name.lower() not in headed
        return is_letter or vocabulary.fold(name) in words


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
            if earlier and earlier.entries[-1].age < series.entries[0].age:
                earlier.entries += series.entries
            else:
                latest[identity, seen[identity]] = series
                found.append(series)
            check_limit(so_far + len(found), MAX_SERIES, "series by age")
    return found


def _series(block: Block) -> Iterator[Series]:
    rows, ages = list(block.ages), list(block.ages.values())
    texts = {column: [block.grid.rows[row][column] for row in rows] for column in block.headings}
    # Beside ages at entry, unexplained codes may be policy years, which are no tables of their own.
    repeats = 1 if vocabulary.names_entry_age(block.age_heading) else max(Counter(ages).values())
    columns = {c: as_labels(texts[c], block.headings[c], repeats) for c in texts if any(texts[c])}
    label_columns = list(filter(None, columns.values()))[:_MOST_LABEL_COLUMNS]
    keys = keys_among(label_columns, ages)
    roles = [(labels, role(labels, is_key=labels in keys)) for labels in label_columns]
    groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for index in range(len(rows)):
        groups[tuple(key.texts[index] for key in keys)].append(index)
    for part in (part for group in groups.values() for part in _parts(group, ages)):
        words: dict[Role, tuple[str, ...]] = defaultdict(tuple)
        for labels, its_role in roles:
            if (label := labels.texts[part[0]]) and all(labels.texts[index] == label for index in part):
                words[its_role] += (labels.in_words(label),)
        for c in (column for column in columns if columns[column] is None):
            entries = [Entry(ages[i].years, texts[c][i], rows[i], c, ages[i].is_band) for i in part]
            heading = block.headings[c] + words["measure"]
            yield Series(block, c, heading, words["name"], words["note"], entries)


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
        # "85 and over" beside single ages up to 99 is a subtotal.
        singles = {ages[i].years for i in part if not ages[i].is_open} - {max(ages[i].years for i in part)}
        yield sorted(
            (i for i in part if not (ages[i].is_open and ages[i].years in singles)), key=ages.__getitem__
        )
