"""Finds the columns of ages in a grid, and the block of headings and numbers around each."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from thiele.core.errors import InputError
from thiele.tables.importing import cells, vocabulary
from thiele.tables.importing.cells import Age
from thiele.tables.importing.findings import Hints
from thiele.tables.importing.grids import Grid
from thiele.tables.importing.headings import Heading, is_numbering, read_head
from thiele.tables.sheets.kinds import TooLargeError

MAX_BLOCKS = 5_000

_HEAD_ROWS = 40
_AGES_ACROSS = 5
_NOTE_ROWS, _NOTE_COLUMNS = 8, 30


@dataclass(slots=True, eq=False)
class _Run:
    """Ages one below the other, with nothing between but empty rows and stray rows of numbers."""

    column: int
    top: int
    """The first row of what stands above the ages."""
    ages: dict[int, Age] = field(default_factory=dict)
    strays: list[int] = field(default_factory=list)
    heading: str = ""

    @property
    def first(self) -> int:
        return next(iter(self.ages))

    @property
    def last(self) -> int:
        return next(reversed(self.ages))


@dataclass(frozen=True, slots=True, eq=False)
class Block:
    grid: Grid
    age_column: int
    age_heading: str
    ages: dict[int, Age]
    """By row."""
    strays: list[int]
    """Rows that have numbers but no age."""
    headings: dict[int, Heading]
    """By column, for each of the block's columns but that of the ages."""
    titles: tuple[str, ...]

    @property
    def rows_around(self) -> list[list[str]]:
        """The start of each row just above and below the ages, where notes on the table stand."""
        first, last = min(self.ages), max(self.ages)
        above = self.grid.rows[max(first - _NOTE_ROWS, 0) : first]
        return [row[:_NOTE_COLUMNS] for row in (*above, *self.grid.rows[last + 1 : last + _NOTE_ROWS])]


def find_blocks(grid: Grid, hints: Hints) -> list[Block]:
    """The blocks from top to bottom and left to right. Ages may also run across, or be left out."""
    blocks = _upright_blocks(grid, hints)
    if not any(_in_order(block.ages) for block in blocks):
        turned = [block for part in _turned(grid) for block in _upright_blocks(part, hints)]
        blocks = turned or blocks
    if not blocks and hints.min_age is not None:
        blocks = _upright_blocks(_with_ages(grid, hints.min_age), replace(hints, age_column=None))
    return blocks


def _upright_blocks(grid: Grid, hints: Hints) -> list[Block]:
    runs: list[_Run] = []
    for column in range(grid.width):
        runs += _age_runs(grid, column, hints)
        if len(runs) > MAX_BLOCKS:
            raise TooLargeError("/file", f"The file has more than {MAX_BLOCKS:,} runs of ages. Cut it down.")
    blocks: list[Block] = []
    above: dict[int, Block] = {}
    for band in _bands(runs):
        chosen = _age_columns(grid, band)
        for run, columns in zip(chosen, _territories(grid, chosen), strict=True):
            block = _block(grid, run, columns, above.get(run.column), blocks[0] if blocks else None)
            above[run.column] = block
            blocks.append(block)
    return blocks


def _age_runs(grid: Grid, column: int, hints: Hints) -> Iterator[_Run]:
    """The runs that a heading calls ages, or that count like ages under no heading of another meaning."""
    heading = ""
    for run in _runs(grid, column):
        above = [row[column] for row in grid.rows[run.top : run.first] if row[column]][-4:]
        names = [cell for cell in above if vocabulary.names_age(cell) and not cell.endswith(":")]
        if hints.age_column is not None:
            wanted = vocabulary.fold(hints.age_column)
            named = wanted in map(vocabulary.fold, above) or wanted == grid.column_name(column).casefold()
            heading = " ".join(above[-1:]) or "age" if named else heading
        elif above and vocabulary.names_attained_age(above[-1]):
            heading = above[-1]
        elif names and not _is_title(grid, run, names[-1]):
            heading = " ".join(name for name in names if len(name) <= 30) or names[-1]
        elif not heading and _in_order(run.ages) and not _is_something_else(above):
            yield run
        if heading and (len(run.ages) > 1 or not names) and _could_be_ages(run):
            run.heading = heading
            yield run


def _could_be_ages(run: _Run) -> bool:
    """Ages are sorted, or leave few gaps. Whole numbers under "Deaths by age" do neither."""
    years = [age.years for age in run.ages.values()]
    if len(years) > 2 and len(set(years)) == 1:
        return False
    is_sorted = years in (sorted(years), sorted(years, reverse=True))
    return is_sorted or _in_order(run.ages) or len(set(years)) >= 0.8 * (max(years) - min(years))


def _is_title(grid: Grid, run: _Run, name: str) -> bool:
    """Whether the word "age" is only that of a title, such as "Life table by sex and single year of age"."""
    row = next(row for row in reversed(grid.rows[run.top : run.first]) if row[run.column] == name)
    return len(name) > 30 and sum(map(bool, row)) == 1


def _is_something_else(above: list[str]) -> bool:
    if not above or len(above[-1]) > 30:
        return False
    return vocabulary.names_counter(above[-1]) or vocabulary.quantity(above[-1:]) is not None


def _runs(grid: Grid, column: int) -> Iterator[_Run]:
    run = _Run(column, 0)
    for index, row in enumerate(grid.rows):
        age = cells.age(row[column])
        if age is not None and (run.ages or not is_numbering(row, column)):
            if not run.ages:
                run.top = max(run.top, index - _HEAD_ROWS)
            run.ages[index] = age
        elif run.ages and any(row):
            if cells.is_number(row[column]) or _is_stray(row, column) or _skips_an_age(grid, run, index):
                run.strays.append(index)
            else:
                yield run
                run = _Run(column, max([run.last, *run.strays[-1:]]) + 1)
    if run.ages:
        yield run


def _skips_an_age(grid: Grid, run: _Run, index: int) -> bool:
    """Whether a row of text stands where the next age should, so that it is no heading of a new table."""
    below = cells.age(grid.rows[index + 1][run.column]) if index + 1 < len(grid.rows) else None
    return below is not None and below.years == run.ages[run.last].years + 2


def _is_stray(row: list[str], age_column: int) -> bool:
    """Whether a row without an age has values, and not the years or durations of a heading."""
    if row[age_column].endswith(":") or vocabulary.names_age(row[age_column]):
        return False
    near = row[max(age_column - 12, 0) : age_column] + row[age_column + 1 : age_column + 13]
    numbers = [cell for cell in near if cells.is_number(cell) and not cells.is_period(cell)]
    return bool(numbers) and not cells.counts_up(numbers[:2])


def _in_order(ages: dict[int, Age]) -> bool:
    """Whether most changes from row to row are steps of one year, or of five as in an abridged table."""
    steps = [b.years - a.years for a, b in pairwise(ages.values()) if a.years != b.years]
    regular = max(steps.count(1), steps.count(-1) if len(steps) > 20 else 0, steps.count(5))
    return regular >= 2 and regular >= 0.7 * len(steps)


def _bands(runs: list[_Run]) -> Iterator[list[_Run]]:
    """The runs that stand side by side."""
    band: list[_Run] = []
    end = -1
    for run in sorted(runs, key=lambda run: run.first):
        if band and run.first > end:
            yield band
            band = []
        band.append(run)
        end = max(end, run.last)
    if band:
        yield band


def _age_columns(grid: Grid, band: list[_Run]) -> list[_Run]:
    """Of runs side by side, those that head a table: not a row counter, nor an interval's end."""
    band = [run for run in band if run.heading] or band
    attained = [run for run in band if vocabulary.names_attained_age(run.heading)]
    entry = [run for run in band if run not in attained]
    if entry and attained:
        _complete(entry[0], attained[0])
    chosen: list[_Run] = []
    for run in sorted(entry or attained, key=lambda run: (run.column, run.first)):
        before = chosen[-1] if chosen else None
        if before is None or run.column != before.column + 1:
            chosen.append(run)
            continue
        gaps = {age.years - before.ages[row].years for row, age in run.ages.items() if row in before.ages}
        if gaps - {0} and not vocabulary.names_interval_end(run.heading):
            raise InputError(
                "/age_column",
                f"{grid.place(before.column)} and the next both look like ages. "
                "Name one with the hint `age_column`.",
            )
    return chosen


def _complete(entry: _Run, attained: _Run) -> None:
    """A select table's ultimate rates may begin before its first entry age, and go on past its last."""
    gaps = {age.years - entry.ages[row].years for row, age in attained.ages.items() if row in entry.ages}
    if len(gaps) == 1:
        gap = gaps.pop()
        implied = {row: Age(age.years - gap) for row, age in attained.ages.items()}
        entry.ages = dict(sorted((implied | entry.ages).items()))
        entry.strays = [row for row in entry.strays if row not in entry.ages]
        entry.top = min(entry.top, attained.top)


def _territories(grid: Grid, runs: list[_Run]) -> list[range]:
    """The columns of each run: up to the next column of ages, unless the ages stand to the right."""
    edges = sorted({run.column for run in runs})
    row = grid.rows[runs[0].first]
    if len(edges) > 1 and any(map(cells.is_number, row[: edges[0]])) and not any(row[edges[-1] + 1 :]):
        bounds = [0, *(edge + 1 for edge in edges)]
    else:
        # Labels before the first ages, such as a year, are taken to stand before the others too.
        labels = sum(1 for cell in row[: edges[0]] if cell)
        bounds = [0, *(edge - _labels_before(row, edge, labels) for edge in edges[1:]), grid.width]
    spans = {edge: range(*pair) for edge, pair in zip(edges, pairwise(bounds), strict=True)}
    return [spans[run.column] for run in runs]


def _labels_before(row: list[str], column: int, most: int) -> int:
    for count, cell in enumerate(reversed(row[max(column - most, 0) : column])):
        if not cell or cells.age(cell) or (cells.is_number(cell) and not cells.is_period(cell)):
            return count
    return min(most, column)


def _block(grid: Grid, run: _Run, columns: range, above: Block | None, first: Block | None) -> Block:
    """A block without headings or titles has those of the block above it."""
    age_column = run.column - columns.start
    rows = [row[columns.start : columns.stop] for row in grid.rows[run.top : run.first]]
    if rows and _is_stray(rows[-1], age_column) and not is_numbering(rows[-1], age_column):
        raise InputError(
            "/file",
            f"{grid.place(run.column, run.first - 1)}: the row has numbers, but '{rows[-1][age_column]}' "
            "is no age. Correct it, or delete the row.",
        )
    head = read_head(rows, age_column)
    headings = dict(zip(columns, head.headings, strict=False))
    if not any(heading for column, heading in headings.items() if column != run.column):
        headings = {column: above.headings.get(column, ()) if above else () for column in columns}
    del headings[run.column]
    titles = (*grid.titles, *head.titles)
    if above and (not titles or any(map(vocabulary.is_continued, titles))):
        titles = above.titles
    elif first and not titles:
        titles = first.titles
    elif first:
        # A later table's caption takes the place of the first one's, under the file's own title.
        titles = tuple(dict.fromkeys((*first.titles[: -len(titles)], *titles)))
    return Block(grid, run.column, run.heading, run.ages, run.strays, headings, titles)


def _turned(grid: Grid) -> Iterator[Grid]:
    """A turned grid for each row of ages, down to the next such row."""
    starts = [index for index, row in enumerate(grid.rows) if _is_row_of_ages(row)]
    if len(starts) > MAX_BLOCKS // 10:
        return
    for before, start, end in zip([-1, *starts], starts, [*starts[1:], len(grid.rows)], strict=False):
        above = grid.rows[max(before + 1, start - _HEAD_ROWS) : start]
        lines = [" ".join(filter(None, row))[:300] for row in above if not any(map(cells.is_number, row[1:]))]
        yield grid.turn(start, end, tuple(line for line in lines if line and not vocabulary.is_note(line)))


def _is_row_of_ages(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    if len(filled) < _AGES_ACROSS or cells.age(filled[-2]) is None:
        return False
    ages = {column: age for column, cell in enumerate(filled) if (age := cells.age(cell))}
    return len(ages) >= max(_AGES_ACROSS, len(filled) // 2) and _in_order(ages)


def _with_ages(grid: Grid, min_age: int) -> Grid:
    """The grid with a last column that counts the ages, from its first row of numbers to its last."""
    numeric = [
        index
        for index, row in enumerate(grid.rows)
        if any(cells.is_number(cell) and not cells.is_period(cell) for cell in row)
    ]
    if not numeric:
        return grid
    ages = {index: str(min_age + index - numeric[0]) for index in range(numeric[0], numeric[-1] + 1)}
    ages[numeric[0] - 1] = "age"
    return replace(grid, rows=[[*row, ages.get(index, "")] for index, row in enumerate(grid.rows)])
