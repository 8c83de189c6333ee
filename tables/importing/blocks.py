"""Finds a grid's axes of ages, and the block of headings and numbers around each."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise, takewhile
from operator import itemgetter

from thiele.core.errors import InputError
from thiele.tables.importing import cells, vocabulary
from thiele.tables.importing.cells import Age
from thiele.tables.importing.counted_ages import with_ages
from thiele.tables.importing.findings import Hints, check_limit
from thiele.tables.importing.grids import Grid
from thiele.tables.importing.headings import Heading, is_numbering, read_head

MAX_BLOCKS = 5_000

_HEAD_ROWS, _AGES_ACROSS, _NUMBERED_ROWS = 40, 5, 30
_NOTE_ROWS, _NOTE_COLUMNS = 8, 30


@dataclass(slots=True, eq=False)
class Block:
    """Ages one below the other, with only empty rows and strays between: rows of numbers with no age."""

    grid: Grid
    age_column: int
    top: int
    """The first row of what stands above the ages."""
    ages: dict[int, Age] = field(default_factory=dict)
    strays: list[int] = field(default_factory=list)
    age_heading: str = ""
    headings: dict[int, Heading] = field(default_factory=dict)
    """For each of the block's columns but that of the ages."""
    titles: tuple[str, ...] = ()

    @property
    def first(self) -> int:
        return next(iter(self.ages))

    @property
    def last(self) -> int:
        return next(reversed(self.ages))

    @property
    def rows_around(self) -> list[list[str]]:
        """The start of each row just above and below the ages, where notes on the table stand."""
        above = self.grid.rows[max(self.first - _NOTE_ROWS, 0) : self.first]
        below = self.grid.rows[self.last + 1 : self.last + _NOTE_ROWS]
        return [row[:_NOTE_COLUMNS] for row in above + below]


def find_blocks(grid: Grid, hints: Hints) -> list[Block]:
    """The blocks from top to bottom and left to right. Ages may also run across, or be left out."""
    blocks = _upright_blocks(grid, hints)
    # A few rows under no word for age, beside more columns than that, may be numbered tables.
    sure = (b for b in blocks if b.age_heading or len(b.ages) >= min(len(b.headings), _NUMBERED_ROWS))
    if not any(_in_order(block.ages) for block in sure):
        blocks = [block for part in _turned(grid) for block in _upright_blocks(part, hints)] or blocks
    if not blocks and hints.min_age is not None:
        blocks = _upright_blocks(with_ages(grid, hints.min_age), replace(hints, age_column=None))
    return blocks


def _upright_blocks(grid: Grid, hints: Hints) -> list[Block]:
    axes: list[Block] = []
    for column in range(grid.width):
        axes += _axes(grid, column, hints)
        check_limit(len(axes), MAX_BLOCKS, "runs of ages")
    bands: list[list[Block]] = []
    end = -1
    for axis in sorted(axes, key=lambda axis: axis.first):
        if axis.first > end:
            bands.append([])
        bands[-1].append(axis)
        end = max(end, axis.last)
    blocks: list[Block] = []
    above: dict[int, Block] = {}
    for band in map(_own_axes, bands):
        for block, columns in zip(band, _territories(band), strict=True):
            _read_head(block, columns, above.get(block.age_column), blocks[0].titles if blocks else ())
            above[block.age_column] = block
            blocks.append(block)
    return blocks


def _axes(grid: Grid, column: int, hints: Hints) -> Iterator[Block]:
    """The runs that a heading calls ages, or that count like ages under no heading of another meaning."""
    heading = ""
    for run in _runs(grid, column):
        head = [row for row in grid.rows[run.top : run.first] if row[column]][-4:]
        above = [row[column] for row in head]
        nearest = "".join(above[-1:])
        naming = [row for row in head if vocabulary.names_age(row[column]) and not row[column].endswith(":")]
        names = [row[column] for row in naming]
        is_other = vocabulary.names_counter(nearest) or vocabulary.quantity([nearest])
        if hints.age_column is not None:
            if vocabulary.fold(hints.age_column) in map(vocabulary.fold, (*above, grid.column_name(column))):
                heading = nearest or "age"
        elif vocabulary.names_attained_age(nearest):
            heading = nearest
        # A long text alone in its row is a title, as "Life table by sex and single year of age" is.
        elif names and (len(names[-1]) <= 30 or sum(map(bool, naming[-1])) > 1):
            heading = " ".join(name for name in names if len(name) <= 30) or names[-1]
        elif not heading and (len(nearest) > 30 or not is_other) and _in_order(run.ages):
            yield run
        if heading and (len(run.ages) > 1 or not names) and _could_be_ages(run.ages):
            yield replace(run, age_heading=heading)


def _runs(grid: Grid, column: int) -> Iterator[Block]:
    run = Block(grid, column, 0)
    ages = {text: age for text in set(map(itemgetter(column), grid.rows)) if (age := cells.age(text))}
    for index, row in enumerate(grid.rows if ages else ()):
        age = ages.get(row[column])
        if age is not None and (run.ages or not is_numbering(row, column)):
            if not run.ages:
                run.top = max(run.top, index - _HEAD_ROWS)
            run.ages[index] = age
        elif run.ages and any(row):
            # Text in the place of one age is a fault, and no heading of a new table.
            below = ages.get(grid.rows[index + 1][column]) if index + 1 < len(grid.rows) else None
            skips_an_age = below and below.years == run.ages[run.last].years + 2
            is_number = cells.is_number(row[column]) and not cells.is_period(row[column])
            if skips_an_age or is_number or _is_stray(row, column):
                run.strays.append(index)
            else:
                yield run
                run = Block(grid, column, max([run.last, *run.strays[-1:]]) + 1)
    if run.ages:
        yield run


def _is_stray(row: list[str], age_column: int) -> bool:
    """Whether a row without an age has values, and not the years or durations of a heading."""
    name = row[age_column]
    if name.endswith(":") or vocabulary.names_age(name) or vocabulary.names_group(name):
        return False
    near = row[max(age_column - 12, 0) : age_column] + row[age_column + 1 : age_column + 13]
    numbers = [cell for cell in near if cells.is_number(cell) and not cells.is_period(cell)]
    return bool(numbers) and not cells.counts_up(numbers[:2])


def _in_order(ages: dict[int, Age]) -> bool:
    """Whether most changes from row to row are steps of one year, or of five as in an abridged table."""
    steps = [b.years - a.years for a, b in pairwise(ages.values()) if a.years != b.years]
    regular = max(steps.count(1), steps.count(-1) if len(steps) > 20 else 0, steps.count(5))
    return regular >= 2 and regular >= 0.7 * len(steps)


def _could_be_ages(ages: dict[int, Age]) -> bool:
    """Ages are sorted, or leave few gaps. Whole numbers under "Deaths by age" do neither."""
    years = [age.years for age in ages.values()]
    if len(years) > 2 and len(set(years)) == 1:
        return False
    is_sorted = years in (sorted(years), sorted(years, reverse=True))
    return is_sorted or _in_order(ages) or len(set(years)) >= 0.8 * (max(years) - min(years))


def _own_axes(band: list[Block]) -> list[Block]:
    """Of axes side by side, those that head a table: not a row counter, nor an interval's end."""
    if headed := [axis.age_column for axis in band if axis.age_heading]:
        band = [axis for axis in band if axis.age_heading or _stands_apart(axis, min(headed))]
    attained = [axis for axis in band if vocabulary.names_attained_age(axis.age_heading)]
    entry = [axis for axis in band if axis not in attained]
    if entry and attained and len(gaps := _gaps(entry[0], attained[0])) == 1:
        # A select table's ultimate rates may begin before its first entry age, and go on past its last.
        implied = {row: Age(age.years - min(gaps)) for row, age in attained[0].ages.items()}
        entry[0].ages = dict(sorted((implied | entry[0].ages).items()))
        entry[0].top = entry[0].top if entry[0].top < attained[0].first else attained[0].top
    chosen: list[Block] = []
    for axis in sorted(entry or attained, key=lambda axis: (axis.age_column, axis.first)):
        if not chosen or axis.age_column != chosen[-1].age_column + 1:
            chosen.append(axis)
        elif _gaps(chosen[-1], axis) - {0} and not vocabulary.names_interval_end(axis.age_heading):
            raise InputError(
                "/age_column",
                f"{axis.grid.place(axis.age_column - 1)} and the next both look like ages. "
                "Name one with the hint `age_column`.",
            )
    return chosen


def _stands_apart(axis: Block, after: int) -> bool:
    """Whether ages under an unknown word head a table of their own: after a gap, and before q, l or a sex."""
    rows, column = axis.grid.rows, axis.age_column
    beside = [cell for row in rows[axis.top : axis.first] for cell in row[column + 1 : column + 2]]
    is_headed = vocabulary.quantity(beside) in ("q", "l") or vocabulary.sex(beside) is not None
    return is_headed and column > after and not any(rows[row][column - 1] for row in axis.ages)


def _gaps(left: Block, right: Block) -> set[int]:
    return {age.years - left.ages[row].years for row, age in right.ages.items() if row in left.ages}


def _territories(band: list[Block]) -> list[range]:
    """The columns of each axis: up to the next axis, unless the ages stand to the right."""
    edges, row = sorted({axis.age_column for axis in band}), band[0].grid.rows[band[0].first]
    if len(edges) > 1 and any(map(cells.is_number, row[: edges[0]])) and not any(row[edges[-1] + 1 :]):
        bounds = [0, *(edge + 1 for edge in edges)]
    else:
        # Labels before the first ages, such as a year, are taken to stand before the others too.
        most = sum(map(bool, row[: edges[0]]))
        labels = {edge: list(takewhile(_is_label, reversed(row[edge - most : edge]))) for edge in edges[1:]}
        bounds = [0, *(edge - len(labels[edge]) for edge in labels), len(row)]
    spans = {edge: range(*pair) for edge, pair in zip(edges, pairwise(bounds), strict=True)}
    return [spans[axis.age_column] for axis in band]


def _is_label(cell: str) -> bool:
    return cells.is_period(cell) or bool(cell and not cells.age(cell) and not cells.is_number(cell))


def _read_head(block: Block, columns: range, above: Block | None, first_titles: tuple[str, ...]) -> None:
    """A block without headings or titles has those of the block above it."""
    grid, age_column = block.grid, block.age_column - columns.start
    rows = [row[columns.start : columns.stop] for row in grid.rows[block.top : block.first]]
    if rows and _is_stray(rows[-1], age_column) and not is_numbering(rows[-1], age_column):
        raise InputError(
            "/file",
            f"{grid.place(block.age_column, block.first - 1)}: the row has numbers, but "
            f"'{rows[-1][age_column]}' is no age. Correct it, or delete the row.",
        )
    titles, headings = read_head(rows, age_column)
    block.headings = {
        c: heading for c, heading in zip(columns, headings, strict=False) if c != block.age_column
    }
    if not any(block.headings.values()):
        # The heading qx further up does not hold below the caption "Central death rates".
        other = tuple(t for t in titles if vocabulary.quantity([t]) == "m" or vocabulary.other_subject(t))
        inherited = {c: other or heading for c, heading in above.headings.items()} if above else {}
        block.headings = {c: inherited.get(c, ()) for c in columns if c != block.age_column}
    titles = (*grid.titles, *titles)
    if above and (not titles or any(map(vocabulary.is_continued, titles))):
        block.titles = above.titles
    else:
        # A later table's caption takes the place of the first one's, under the file's own title.
        block.titles = tuple(dict.fromkeys((*first_titles[: -len(titles) or None], *titles)))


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
