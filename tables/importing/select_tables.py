"""A select table from its columns: which age heads a row, and where the ultimate rates begin."""

import math
from itertools import pairwise
from statistics import fmean, pstdev

from thiele.core.basis.table import Select, Table
from thiele.core.errors import InputError, Notice
from thiele.tables.importing import select_words, vocabulary
from thiele.tables.importing.findings import ColumnKind, Hints, RowAge, UnusableError
from thiele.tables.importing.layouts import Layout
from thiele.tables.importing.shapes import ByAge

_OWN_TABLES = "If the columns are tables of their own, set `select_by` to none."
_FEWEST_RATIOS = 10


def select_table(
    layout: Layout, columns: list[ByAge], kind: ColumnKind, hints: Hints
) -> tuple[Table, RowAge, list[Notice]]:
    """`columns` are the values of the layout's series, by the age of their rows."""
    place, numbers = layout.series[0].place, list(layout.years.values())
    if numbers[0] > 1 or any(after != before + 1 for before, after in pairwise(numbers)):
        raise (InputError if layout.ultimate else UnusableError)(
            "/file",
            f"{place} begins select years that run {', '.join(map(str, numbers[:30]))}. "
            f"Give each year once, counted from 0 or 1. {_OWN_TABLES}",
        )
    by, notices = _row_age(layout, columns, hints)
    # From here on, every column runs by attained age.
    *years, ultimate = [
        {age + elapsed * (by == "entry_age"): value for age, value in column.items()}
        for elapsed, column in enumerate(columns)
    ]
    if layout.is_apart:
        ultimate = columns[-1]
    if layout.ultimate is None:
        if by == "entry_age" and not hints.select_by and not _agree(years[-1], ultimate):
            raise InputError(
                "/select_by",
                f"{place} begins select years, but no ultimate rates follow. If the last year's rates hold "
                f"for all later years, set the hint `select_by` to entry_age. {_OWN_TABLES}",
            )
        while len(years) > 1 and _agree(years[-1], ultimate):
            ultimate = years.pop() | ultimate
        detail = (
            f"{place}: no column is headed ultimate, so the rates from year {numbers[len(years)]} on are."
        )
        notices.append(Notice("select_inferred", detail))

    rows = {age: _path(age, [*years, ultimate] if kind == "lx" else years) for age in years[0]}
    if kind == "lx":
        rows = {
            age: [(now - later) / now for now, later in pairwise(path) if now > 0]
            for age, path in rows.items()
            if len(path) > len(years) and path[0] > 0
        }
    try:
        build = Table.from_lx if kind == "lx" else Table.from_qx
        plain = build(min(ultimate), [ultimate[age] for age in sorted(ultimate)])
        # A row may stop short only where the table ends.
        whole = [
            age
            for age, row in rows.items()
            if len(row) == len(years) or row[-1] == 1 or age + len(row) > plain.max_age
        ]
        if not whole or whole[-1] - whole[0] >= len(whole) or len(ultimate) <= max(ultimate) - min(ultimate):
            raise InputError("", "The select years have gaps. Fill them.")
        select = Select.from_rows(whole[0], [rows[age] for age in whole])
        table = Table.from_qx(plain.min_age, plain.qx, select)
    except InputError as error:
        raise InputError("/file", f"{place}: {error.detail}") from error
    if len(whole) < len(set().union(*columns[: len(years) if by == "entry_age" else 1])):
        detail = f"{place}: only entry ages {whole[0]} to {whole[-1]} have all select years."
        notices.append(Notice("entry_ages_left_out", detail))
    return table, by, notices


def _row_age(layout: Layout, columns: list[ByAge], hints: Hints) -> tuple[RowAge, list[Notice]]:
    """Whether a row holds one life's rates, q[x]+t, or those of all lives of one age, q[x−t]+t."""
    first = layout.series[0]
    if stated := _stated_row_age(layout, columns[: len(layout.years)], hints):
        return stated, []
    # 1, 2, 3 alone may as well number tables, each a multiple of the first.
    are_years = layout.ultimate or layout.years[first] == 0 or not any(map(str.isdecimal, first.heading))
    if are_years and all(_are_in_proportion(*pair) for pair in pairwise(columns)):
        detail = (
            f"{first.place}: the columns were taken for select years by attained age, as each is a fixed "
            f"multiple of the one before. If a row is for an age at entry, set the hint `select_by` to "
            f"entry_age. {_OWN_TABLES}"
        )
        return "attained_age", [Notice("select_inferred", detail)]
    raise InputError(
        "/select_by",
        f"{first.place} seems to begin select years, but nothing says whether a row is for an age at entry "
        "or for an attained age. Set the hint `select_by` to entry_age or attained_age."
        + ("" if layout.ultimate else f" The last year then gives the ultimate rates. {_OWN_TABLES}"),
    )


def _stated_row_age(layout: Layout, years: list[ByAge], hints: Hints) -> RowAge | None:
    block = layout.series[0].block
    is_attained = vocabulary.names_attained_age(block.age_heading)
    is_last = not layout.is_apart and block.age_column > layout.series[-1].column
    if is_last and is_attained and hints.select_by != "attained_age":
        raise InputError(
            "/age_column",
            f"{block.grid.place(block.age_column)} has the ages of the ultimate rates, and no column is "
            "headed as the ages at entry. Name it with the hint `age_column`.",
        )
    if hints.select_by and hints.select_by != "none":
        return hints.select_by
    for cell in (cell for series in layout.series for cell in series.heading):
        if stated := select_words.select_symbol(cell):
            return stated
    # Only by attained age does each later year start, or end, one age further.
    for edge in (min, max) if len(years) > 1 else ():
        is_attained |= all(edge(later) == edge(year) + 1 for year, later in pairwise(years))
    if is_attained:
        return "attained_age"
    beside = (cell for heading in block.headings.values() for cell in heading)
    has_other_ages = layout.is_apart or any(map(vocabulary.names_attained_age, beside))
    return "entry_age" if has_other_ages or vocabulary.names_entry_age(block.age_heading) else None


def _are_in_proportion(year: ByAge, later: ByAge) -> bool:
    """Whether the ratio within a row is steady, far more so than that of one row to the next."""
    ages = [
        age for age in year if all(0 < q < 1 for q in (year[age], year.get(age + 1, 0), later.get(age, 0)))
    ]
    within, across = ([math.log(later[age] / year[age + step]) for age in ages] for step in (0, 1))
    return len(ages) >= _FEWEST_RATIOS and fmean(within) >= 0 and 5 * pstdev(within) + 0.002 < pstdev(across)


def _agree(year: ByAge, ultimate: ByAge) -> bool:
    shared = year.keys() & ultimate.keys()
    return bool(shared) and all(math.isclose(year[age], ultimate[age]) for age in shared)


def _path(entry_age: int, years: list[ByAge]) -> list[float]:
    """One life's values, as far as they go without a gap."""
    path: list[float] = []
    while len(path) < len(years) and entry_age + len(path) in years[len(path)]:
        path.append(years[len(path)][entry_age + len(path)])
    return path
