"""A series as numbers: its decimal mark, its ages without a gap, and what its shape says about it."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from thiele.core.errors import InputError
from thiele.tables.importing import cells, vocabulary
from thiele.tables.importing.findings import Hints, UnusableError
from thiele.tables.importing.series import Entry, Series
from thiele.tables.sheets.numbers import DecimalMark, ambiguity, is_ambiguous, parse_number, shown_mark

_MARKS: tuple[DecimalMark, ...] = (",", ".")
_NEIGHBOURS = 3_000
_RADIXES = {float(10**digits) for digits in range(10)}


@dataclass(frozen=True, slots=True, eq=False)
class Column:
    series: Series
    entries: list[Entry]
    """Those that have a value."""
    values: list[float]
    mark: DecimalMark

    @property
    def min_age(self) -> int:
        return self.entries[0].age.years

    @property
    def by_age(self) -> dict[int, float]:
        return {entry.age.years: value for entry, value in zip(self.entries, self.values, strict=True)}


def read_column(series: Series, hints: Hints) -> Column:
    """Every age from the first value to the last must be there once, with a number."""
    entries = [entry for entry in series.entries if not cells.is_missing(entry.text)]
    _check_ages(series, entries)
    mark = _decimal_mark(series, entries, hints)
    values = []
    for entry in entries:
        value = parse_number(cells.without_flag(entry.text), mark)
        if value is None:
            style = "point" if mark == "." else "comma"
            raise InputError(
                "/file",
                f"{_cell(series, entry)}: '{entry.text[:40]}' at age {entry.age.years} is no number with a "
                f"decimal {style}. Correct it.",
            )
        values.append(value)
    return Column(series, entries, values, mark)


def shape(series: Series) -> Literal["q", "l"] | None:
    """What the numbers alone suggest, faults aside: rates rise with age, and survivors fall from a radix."""
    texts = [cells.without_flag(entry.text) for entry in series.entries]
    shown = shown_mark(texts)
    for mark in (shown,) if shown else _MARKS:
        numbers = [
            (e.age.years, parse_number(text, mark)) for e, text in zip(series.entries, texts, strict=True)
        ]
        by_age = {age: value for age, value in numbers if value is not None}
        values = list(by_age.values())
        if len(values) < 2 or min(values) < 0 or cells.counts_up(texts):
            return None
        from_a_radix = values[0] in _RADIXES and values[-1] < values[0] and _mostly_falls(values)
        if from_a_radix or _falls_like_survivors(by_age):
            return "l"
    return "q" if _rises_like_mortality(by_age) else None


def starts_at_a_radix(series: Series) -> bool:
    first = next(entry.text for entry in series.entries if not cells.is_missing(entry.text))
    return any(parse_number(first, mark) in _RADIXES for mark in _MARKS)


def _mostly_falls(values: list[float]) -> bool:
    return sum(after > before for before, after in pairwise(values)) * 20 <= len(values)


def _falls_like_survivors(by_age: dict[int, float]) -> bool:
    """An extract from a table starts at no radix, but above any life expectancy, and implies rising rates."""
    living = [(age, value) for age, value in by_age.items() if value > 0]
    if len(living) < 20 or living[0][1] < 1000:
        return False
    rates = {age: 1 - later / now for (age, now), (_, later) in pairwise(living)}
    return min(rates.values()) >= 0 and _rises_like_mortality(rates)


def _rises_like_mortality(by_age: dict[int, float]) -> bool:
    """Over adult ages q doubles every few years. A short span only tells it from p and from counts."""
    adult = [value for age, value in by_age.items() if 30 <= age <= 95 and value > 0]
    if len(adult) < 20:
        values = list(by_age.values())
        return min(values) < max(values) and (values[-1] > values[0] or values[0] < 0.5)
    middle, rises = len(adult) // 2, sum(after >= before for before, after in pairwise(adult))
    late_rise = max(adult[-3:]) >= 1.2 * adult[middle] and max(adult[-3:]) >= 0.6 * max(adult)
    return late_rise and max(adult[-3:]) >= 2 * min(adult[:3]) and rises >= 0.6 * len(adult)


def _check_ages(series: Series, entries: list[Entry]) -> None:
    ages = [entry.age.years for entry in series.entries]
    if len(entries) == 1:
        raise InputError(
            "/file",
            f"{series.place} has a value for age {entries[0].age.years} alone. A table needs two ages or "
            "more: check the labels of that row.",
        )
    for entry in series.entries[: series.entries.index(entries[0])]:
        if cells.is_error(entry.text):
            raise InputError(
                "/file", f"{_cell(series, entry)}: age {entry.age.years} has {entry.text}. Correct it."
            )
    steps = [after - before for before, after in pairwise(ages)]
    if len(steps) > 1 and sum(step > 1 for step in steps) * 2 > len(steps) and min(steps) > 0:
        raise UnusableError(
            f"{series.place} is abridged: its ages run {', '.join(map(str, ages[:4]))} and so on, and age "
            f"{next(age + 1 for age, step in zip(ages, steps, strict=False) if step > 1)} is missing. "
            "Send a table with every age."
        )
    for before, after in pairwise(entries):
        age = before.age.years
        if after.age.years == age:
            raise InputError(
                "/file",
                f"{_cell(series, after)}: age {age} comes a second time, and no column of labels tells the "
                "rows apart. Keep one.",
            )
        if after.age.years > age + 1:
            missing = (
                f"age {age + 1}" if after.age.years == age + 2 else f"ages {age + 1} to {after.age.years - 1}"
            )
            raise InputError(
                "/file",
                f"{series.place} has no value for {missing}, missing after cell "
                f"{series.block.grid.address(before.row, before.column)}. Fill the gap.",
            )


def _decimal_mark(series: Series, entries: list[Entry], hints: Hints) -> DecimalMark:
    """The column's own numbers decide; then the hint, the numbers beside it, and the delimiter."""
    texts = [cells.without_flag(entry.text) for entry in entries]
    if mark := shown_mark(texts):
        return mark
    if hints.decimal:
        return "." if hints.decimal == "point" else ","
    doubtful = next((entry for entry, text in zip(entries, texts, strict=True) if is_ambiguous(text)), None)
    if doubtful is None:
        return "."
    written: DecimalMark = "." if "." in doubtful.text else ","
    grouping: DecimalMark = "," if written == "." else "."
    # Survivors give the same rates at any scale, so where they never rise the mark cannot matter.
    living = [parse_number(text, grouping) or 0.0 for text in texts]
    if living[0] in _RADIXES and living == sorted(living, reverse=True):
        return grouping
    # Rates in percent or per mille never pass a thousand.
    unit = hints.unit or vocabulary.unit((*series.block.titles, *series.heading))
    if unit in ("percent", "per_mille") and living[-1] > max(living[0], 1000):
        return written
    grid = series.block.grid
    if grid.format != "workbook":
        beside = [cell for entry in entries for cell in grid.rows[entry.row][:30]]
        if mark := shown_mark(beside[:_NEIGHBOURS]):
            return mark
    if grid.delimiter == "," and written == ".":
        return "."
    raise ambiguity(doubtful.text, _cell(series, doubtful), "Set the hint `decimal` to point or comma.")


def _cell(series: Series, entry: Entry) -> str:
    return series.block.grid.place(entry.column, entry.row)
