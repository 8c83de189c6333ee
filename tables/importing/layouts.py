"""Groups series into tables. A select table has a series for each policy year, and one of ultimate rates."""

from collections import defaultdict
from dataclasses import dataclass

from thiele.core.errors import InputError
from thiele.tables.importing import select_words, vocabulary
from thiele.tables.importing.findings import Hints, check_limit
from thiele.tables.importing.series import Series

MAX_SELECT_TABLES = 100


@dataclass(frozen=True, slots=True)
class Layout:
    """The series of one table. A plain table has no `years`, and a select table may list no `ultimate`."""

    years: dict[Series, int]
    ultimate: Series | None

    @property
    def series(self) -> list[Series]:
        return [*self.years, *filter(None, [self.ultimate])]

    @property
    def is_apart(self) -> bool:
        """The ultimate rates have a column of ages of their own."""
        return self.series[-1].block is not self.series[0].block


def find_layouts(chosen: list[Series], hints: Hints) -> list[Layout]:
    """Each of the series is in exactly one layout. They come in the file's order."""
    groups: dict[object, dict[Series, int]] = defaultdict(dict)
    with_ultimate = {series.block for series in chosen if _is_ultimate(series)}
    for series in chosen if hints.select_by != "none" else ():
        if (year := _policy_year(series, beside_ultimate=series.block in with_ultimate)) is not None:
            groups[series.block, series.labels, select_words.other_words(series.heading)][series] = year
    check_limit(len(groups), MAX_SELECT_TABLES, "select tables")
    taken = {series for group in groups.values() if len(group) > 1 for series in group}
    layouts: dict[Series, Layout] = {}
    for group in groups.values():
        years = sorted(group, key=group.__getitem__)
        ultimate = _ultimate(years, [s for s in chosen if s not in taken and s not in group])
        if len(years) > 1 and ultimate is None and years[0].block in with_ultimate:
            raise InputError(
                "/file", f"{years[0].place} begins select years. Give them ultimate rates of their own."
            )
        if len(years) > 1 or (ultimate and group[years[0]] <= 1 and _is_ultimate(ultimate)):
            layouts[years[0]] = Layout({series: group[series] for series in years}, ultimate)
            taken.update(layouts[years[0]].series)
    plain = [series for series in chosen if series not in taken]
    _check_rest(plain)
    layouts |= {series: Layout({}, series) for series in plain}
    return [layouts[series] for series in chosen if series in layouts]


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
    is_expected = beside_ultimate or vocabulary.names_entry_age(series.block.age_heading)
    years = [select_words.duration(cell) for cell in reversed(series.heading)]
    years += (select_words.duration(cell, is_expected=is_expected) for cell in series.heading[-1:])
    return None if _is_ultimate(series) else next((year for year in years if year is not None), None)


def _is_ultimate(series: Series) -> bool:
    """A heading "Select and ultimate" stands over the select years as well."""
    return any(
        select_words.names_ultimate(cell) and "select" not in vocabulary.fold(cell) for cell in series.heading
    )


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
    words = select_words.other_words(first.heading)
    plain = [series for series in beside if select_words.other_words(series.heading) == words]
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
