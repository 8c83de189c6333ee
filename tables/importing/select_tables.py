"""Select tables: a column for each policy year, and a column of ultimate rates."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from thiele.core.basis.table import Select
from thiele.core.errors import InputError
from thiele.tables.importing import select_words, vocabulary
from thiele.tables.importing.findings import Hints, SelectBy
from thiele.tables.importing.series import Series
from thiele.tables.sheets.kinds import TooLargeError

MAX_SELECT_TABLES = 100

ByAge = dict[int, float]


@dataclass(frozen=True, slots=True)
class SelectLayout:
    years: list[Series]
    ultimate: Series

    @property
    def is_apart(self) -> bool:
        """The ultimate rates have a column of ages of their own."""
        return self.ultimate.block is not self.years[0].block


def find_layouts(chosen: list[Series]) -> list[SelectLayout]:
    """The select tables among a file's chosen series. Select years without ultimate rates are refused."""
    groups: dict[object, dict[Series, int]] = defaultdict(dict)
    with_ultimate = {series.block for series in chosen if _is_ultimate(series)}
    for series in chosen:
        if (year := _policy_year(series, beside_ultimate=series.block in with_ultimate)) is not None:
            groups[series.block, _rest(series)][series] = year
    taken = {series for group in groups.values() if len(group) > 1 for series in group}
    if len(groups) > MAX_SELECT_TABLES:
        raise TooLargeError(
            "/file", f"The file has more than {MAX_SELECT_TABLES} select tables. Cut it down."
        )
    layouts = []
    for group in groups.values():
        years = sorted(group, key=group.__getitem__)
        numbers = [group[series] for series in years]
        ultimate = _ultimate(
            years, [series for series in chosen if series not in taken and series not in group]
        )
        if len(years) == 1 and (ultimate is None or numbers[0] > 1 or not _is_ultimate(ultimate)):
            continue
        if numbers[0] > 1 or any(after != before + 1 for before, after in pairwise(numbers)):
            raise InputError(
                "/file",
                f"{years[0].place} begins select years that run {', '.join(map(str, numbers[:30]))}. "
                "Give each year once, counted from 0 or 1.",
            )
        if ultimate is None:
            raise InputError(
                "/file",
                f"{years[0].place} begins select years, but no ultimate rates follow. Add a column headed "
                "'ultimate'. If the columns are tables of their own, give them names for headings.",
            )
        layouts.append(SelectLayout(years, ultimate))
        taken |= {ultimate, *years}
    _check_rest([series for series in chosen if series not in taken])
    return layouts


def keyed_by(layout: SelectLayout, years: list[ByAge], hints: Hints) -> SelectBy:
    """Whether a row holds one life's rates, q[x]+t, or those of all lives of one age, q[x−t]+t."""
    block = layout.years[0].block
    is_last = not layout.is_apart and block.age_column > layout.ultimate.column
    if is_last and vocabulary.names_attained_age(block.age_heading) and hints.select_by != "attained_age":
        raise InputError(
            "/age_column",
            f"{block.grid.place(block.age_column)} has the ages of the ultimate rates, and no column is "
            "headed as the ages at entry. Name it with the hint `age_column`.",
        )
    if hints.select_by:
        return hints.select_by
    for series in (*layout.years, layout.ultimate):
        for cell in series.heading:
            if stated := select_words.select_symbol(cell):
                return stated
    # Only by attained age does each later year start, or end, one age further.
    for edge in (min, max) if len(years) > 1 else ():
        if all(edge(later) == edge(year) + 1 for year, later in pairwise(years)):
            return "attained_age"
    if vocabulary.names_attained_age(block.age_heading):
        return "attained_age"
    beside = (cell for heading in block.headings.values() for cell in heading)
    if layout.is_apart or vocabulary.names_entry_age(block.age_heading):
        return "entry_age"
    if any(map(vocabulary.names_attained_age, beside)):
        return "entry_age"
    raise InputError(
        "/select_by",
        f"{layout.years[0].place} begins a select table, but nothing says whether a row is for an age "
        "at entry or for an attained age. Set the hint `select_by` to entry_age or attained_age.",
    )


def by_entry_age(years: list[ByAge], by: SelectBy) -> dict[int, list[float]]:
    """Each entry age's values, as far as they go without a gap."""
    rows: dict[int, list[float]] = {}
    for age in years[0]:
        rows[age] = []
        for elapsed, year in enumerate(years):
            value = year.get(age + elapsed if by == "attained_age" else age)
            if value is None:
                break
            rows[age].append(value)
    return rows


def rates_from_survivors(
    rows: dict[int, list[float]], ultimate: ByAge, period: int
) -> dict[int, list[float]]:
    """q[x]+t = 1 − l[x]+t+1 / l[x]+t, where the last select year leads into the ultimate survivors."""
    paths = {
        age: [*row, ultimate[age + period]]
        for age, row in rows.items()
        if len(row) == period and age + period in ultimate and row[0] > 0
    }
    return {
        age: [(now - later) / now for now, later in pairwise(path) if now > 0] for age, path in paths.items()
    }


def to_select(layout: SelectLayout, rows: dict[int, list[float]], last_age: int) -> Select:
    """A row may stop short only where the table ends: at a rate of 1, or at the ultimate rates' last age."""
    whole = [
        age
        for age, row in rows.items()
        if len(row) == len(layout.years) or row[-1] == 1 or age + len(row) > last_age
    ]
    if not whole or whole != list(range(whole[0], whole[-1] + 1)):
        raise InputError("/file", f"{layout.years[0].place}: the select years have gaps. Fill them.")
    return Select.from_rows(whole[0], [rows[age] for age in whole])


def _check_rest(plain: list[Series]) -> None:
    """By entry age, ultimate rates are those of later ages, and must not pass for a plain table."""
    with_others = {series.block for series in plain if not _is_ultimate(series)}
    for series in plain:
        is_by_entry_age = vocabulary.names_entry_age(series.block.age_heading)
        if is_by_entry_age and series.block in with_others and _is_ultimate(series):
            raise InputError(
                "/file",
                f"{series.place} holds ultimate rates by entry age, but the columns beside it name no select "
                "years. Head them 1, 2 and so on.",
            )


def _policy_year(series: Series, *, beside_ultimate: bool) -> int | None:
    years = [select_words.duration(cell) for cell in reversed(series.heading)]
    if beside_ultimate:
        years += map(select_words.lettered_duration, series.heading[-1:])
    return None if _is_ultimate(series) else next((year for year in years if year is not None), None)


def _is_ultimate(series: Series) -> bool:
    """A heading "Select and ultimate" stands over the select years as well."""
    return any(
        select_words.names_ultimate(cell) and "select" not in vocabulary.fold(cell) for cell in series.heading
    )


def _rest(series: Series) -> tuple[str, ...]:
    """What tells this table from another select table in the same block."""
    return (*series.labels, *filter(None, map(select_words.without_select_terms, series.heading)))


def _ultimate(years: list[Series], others: list[Series]) -> Series | None:
    """The next column headed as ultimate, or the one plain column of the same table, or a block titled so."""
    first = years[0]
    sex = _sex(first)
    fitting = [series for series in others if series.labels == first.labels and _sex(series) in (sex, None)]
    beside = [series for series in fitting if series.block is first.block]
    headed = [series for series in beside if _is_ultimate(series)]
    if headed:
        after = [series for series in headed if series.column >= years[-1].column]
        return (after or headed)[0]
    plain = [series for series in beside if _rest(series) == _rest(first)]
    if len(plain) == 1 and len(years) > 1:
        return plain[0]
    for series in fitting:
        titles = (*series.block.titles[-1:], series.block.grid.sheet or "")
        is_later = series.block.grid is not first.block.grid or series.entries[0].row >= first.entries[0].row
        if is_later and (_is_ultimate(series) or any(map(select_words.names_ultimate, titles))):
            return series if series.block is not first.block else None
    return None


def _sex(series: Series) -> vocabulary.Sex | None:
    return vocabulary.sex((series.block.grid.sheet or "", *series.block.titles, *series.heading))
