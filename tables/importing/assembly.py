"""From the chosen series to tables, each with its name, its reading and its warnings."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from thiele.core.basis.table import Table
from thiele.core.errors import InputError, Notice
from thiele.tables.importing import select_tables, select_words, vocabulary
from thiele.tables.importing.blocks import Block
from thiele.tables.importing.choice import choose
from thiele.tables.importing.columns import Column, read_column
from thiele.tables.importing.findings import ColumnKind, FoundTable, Hints, Reading, Unit, UnusableError
from thiele.tables.importing.names import name_of
from thiele.tables.importing.select_tables import SelectLayout
from thiele.tables.importing.series import Series
from thiele.tables.importing.units import probabilities
from thiele.tables.sheets.kinds import TooLargeError

MAX_TABLES = 2_000

# No table falls from such a rate to none at all: zeros after it only fill the column.
_RATE_BEFORE_PADDING = 0.3


class Assembly:
    """Takes all of a file's series, as a select table's ultimate rates may stand on another sheet."""

    def __init__(self, all_series: list[Series], hints: Hints) -> None:
        self.hints = hints
        self.notices: list[Notice] = []
        self.unusable: list[UnusableError] = []
        self._kinds: dict[Series, ColumnKind] = {}
        self._survivors: dict[object, list[Series]] = defaultdict(list)
        self._shared: dict[Block, set[str]] = {}
        blocks: dict[Block, list[Series]] = defaultdict(list)
        for series in all_series:
            blocks[series.block].append(series)
        for block, block_series in blocks.items():
            with self._passing_over_unusable():
                self._choose(block, block_series)
        self._several_sheets = len({series.block.grid.sheet for series in self._kinds}) > 1

    def tables(self) -> list[FoundTable]:
        layouts = {layout.years[0]: layout for layout in select_tables.find_layouts(list(self._kinds))}
        parts = {series for layout in layouts.values() for series in (*layout.years, layout.ultimate)}
        tables = []
        for series in self._kinds:
            with self._passing_over_unusable():
                if series in layouts:
                    tables.append(self._select_table(layouts[series]))
                elif series not in parts:
                    tables.append(self._plain_table(series))
        return tables

    @contextmanager
    def _passing_over_unusable(self) -> Iterator[None]:
        try:
            yield
        except UnusableError as error:
            self.unusable.append(error.with_traceback(None))

    def _choose(self, block: Block, block_series: list[Series]) -> None:
        choice = choose(block_series, self.hints)
        self._kinds |= choice.kinds
        if len(self._kinds) > MAX_TABLES:
            raise TooLargeError(
                "/file",
                f"The file has more than {MAX_TABLES:,} columns of mortality. Cut it down, or choose some "
                "with the hints `sheet` and `columns`.",
            )
        self.notices += choice.notices
        for series in choice.survivors:
            self._survivors[block, series.labels].append(series)
        if choice.kinds:
            self._shared[block] = set.intersection(*(set(series.heading) for series in choice.kinds))
        if choice.kinds and _may_be_row_numbers(block):
            detail = (
                f"{block.grid.place(block.age_column)} has no heading, and was taken for the ages. "
                "If it only numbers the rows, delete it and set the hint `min_age`."
            )
            self.notices.append(Notice("ages_inferred", detail))
        if choice.kinds and block.strays:
            place = block.grid.place(row=block.strays[0])
            more = f", like {len(block.strays) - 1} more," if len(block.strays) > 1 else ""
            self.notices.append(
                Notice("rows_ignored", f"{place}{more} has numbers but no age, and was left out.")
            )

    def _plain_table(self, series: Series) -> FoundTable:
        column, kind = read_column(series, self.hints), self._kinds[series]
        values, unit = self._values(column)
        if kind == "ex" and (
            vocabulary.is_curtate((*series.block.titles, *series.heading)) or values[-1] == 0
        ):
            kind = "curtate_ex" if self.hints.kind is None else kind
        with _placed(series):
            table = _table(kind, column.min_age, values)
        if kind in ("ex", "curtate_ex"):
            self.notices.append(_about_expectancies(kind))
        if len(column.entries) < len(series.entries):
            ages = f"ages {column.min_age} to {column.entries[-1].age.years}"
            detail = f"{series.place} has values for {ages} only. The other ages were left out."
            self.notices.append(Notice("ages_without_values", detail))
        name = name_of(series, self._shared[series.block], with_sheet=self._several_sheets)
        return FoundTable(name, table, _reading([column], kind, unit))

    def _select_table(self, layout: SelectLayout) -> FoundTable:
        first, period = layout.years[0], len(layout.years)
        kind = self._kinds[first]
        columns = [read_column(series, self.hints) for series in (*layout.years, layout.ultimate)]
        scaled = [self._values(column) for column in columns]
        if kind not in ("qx", "lx") or {self._kinds[column.series] for column in columns} != {kind}:
            raise InputError("/kind", f"{first.place}: give a select table all in qx, or all in lx.")
        if len({unit for _, unit in scaled}) > 1:
            raise InputError("/unit", f"{first.place}: the select years differ in unit. Set the hint `unit`.")
        *years, ultimate = [
            dict(zip(column.by_age, values, strict=False))
            for column, (values, _) in zip(columns, scaled, strict=True)
        ]
        by = select_tables.keyed_by(layout, years, self.hints)
        if by == "entry_age" and not layout.is_apart:
            ultimate = {age + period: value for age, value in ultimate.items()}
        rows = select_tables.by_entry_age(years, by)
        if kind == "lx":
            rows = select_tables.rates_from_survivors(rows, ultimate, period)
        with _placed(layout.ultimate):
            plain = _table(kind, min(ultimate), list(ultimate.values()))
        select = select_tables.to_select(layout, rows, plain.max_age)
        with _placed(first):
            table = Table.from_qx(plain.min_age, plain.qx, select)
        if (len(select.qx) < len(set().union(*years)) and by == "entry_age") or len(select.qx) < len(
            years[0]
        ):
            detail = (
                f"{first.place}: only entry ages {select.min_age} to {select.max_age} have all select years."
            )
            self.notices.append(Notice("entry_ages_left_out", detail))
        terms = {cell for cell in first.heading if not select_words.without_select_terms(cell)}
        name = name_of(first, self._shared[first.block] | terms, with_sheet=self._several_sheets)
        return FoundTable(name, table, replace(_reading(columns, kind, scaled[0][1]), select_by=by))

    def _values(self, column: Column) -> tuple[list[float], Unit | None]:
        """Rates as probabilities with their unit; survivors and expectancies as they stand."""
        series = column.series
        if self._kinds[series] != "qx":
            return column.values, None
        rates, unit = probabilities(column, self.hints, self._survivors_beside(series))
        last = max((index for index, rate in enumerate(rates) if rate != 0), default=0)
        if last + 1 < len(rates) and rates[last] > _RATE_BEFORE_PADDING:
            detail = f"{series.place}: the zeros after age {column.min_age + last} were left out."
            self.notices.append(Notice("ages_without_values", detail))
            return rates[: last + 1], unit
        return rates, unit

    def _survivors_beside(self, series: Series) -> Iterator[Column]:
        beside = self._survivors[series.block, series.labels]
        for survivors in sorted(beside, key=lambda other: abs(other.column - series.column))[:2]:
            try:
                yield read_column(survivors, self.hints)
            except InputError:
                continue  # They prove nothing, and the table does not need them.


def _may_be_row_numbers(block: Block) -> bool:
    """R and pandas number their rows from 1 and from 0, under an empty heading."""
    first = next(iter(block.ages.values()))
    return not block.age_heading and first.years <= 1 and any(block.headings.values())


def _table(kind: ColumnKind, min_age: int, values: list[float]) -> Table:
    if kind == "qx":
        return Table.from_qx(min_age, values)
    if kind == "lx":
        return Table.from_lx(min_age, values)
    return Table.from_expectancies(min_age, values, "complete" if kind == "ex" else "curtate")


@contextmanager
def _placed(series: Series) -> Iterator[None]:
    """The engine's errors point into a table's inline form; the user needs the place in the file."""
    try:
        yield
    except InputError as error:
        raise InputError("/file", f"{series.place}: {error.detail}") from error


def _reading(columns: list[Column], kind: ColumnKind, unit: Unit | None) -> Reading:
    series = columns[0].series
    grid = series.block.grid
    return Reading(
        format=grid.format,
        kind=kind,
        unit=unit,
        sheet=grid.sheet,
        encoding=grid.encoding,
        delimiter=grid.delimiter,
        decimal=None if grid.format == "workbook" else "point" if columns[0].mark == "." else "comma",
        age_column=grid.column_name(series.block.age_column),
        columns=tuple(
            dict.fromkeys(grid.column_name(e.column) for column in columns for e in column.entries)
        ),
        cells=tuple(span for column in columns for span in _spans(column)),
        heading=" ".join(series.heading) or None,
    )


def _spans(column: Column) -> Iterator[str]:
    """The cells' ranges, such as C8:C108: one for each of the file's columns that the series runs through."""
    rows: dict[int, list[int]] = defaultdict(list)
    for entry in column.entries:
        rows[entry.column].append(entry.row)
    grid = column.series.block.grid
    for index, used in rows.items():
        yield f"{grid.address(min(used), index)}:{grid.address(max(used), index)}"


def _about_expectancies(kind: ColumnKind) -> Notice:
    word, other = ("complete", "curtate_ex") if kind == "ex" else ("curtate", "ex")
    return Notice(
        "rates_from_expectancies",
        f"The rates come from life expectancies, taken as {word} (if not, set the hint `kind` to {other}). "
        "Rounded expectancies give rough rates: prefer qx or lx.",
    )
