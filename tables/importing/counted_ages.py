"""Ages for a file that lists none, counted from the hint `min_age`."""

from dataclasses import replace

from thiele.core.errors import InputError
from thiele.tables.importing import cells
from thiele.tables.importing.grids import Grid
from thiele.tables.sheets.numbers import parse_number


def with_ages(grid: Grid, min_age: int) -> Grid:
    """The grid with a last column that counts the ages, from its first row of values to its last."""
    numeric = [
        index
        for index, row in enumerate(grid.rows)
        if any(cells.is_number(cell) and not cells.is_period(cell) for cell in row)
    ]
    if not numeric:
        return grid
    rows = list(grid.rows)
    while len(numeric) > 1 and _states_the_first_age(grid, numeric[0], numeric[1], min_age):
        rows[numeric.pop(0)] = [""] * grid.width
    first, last = numeric[0], numeric[-1]
    # Right below other values, 1850 is one too, and no year.
    while last + 1 < len(rows) and any(map(cells.is_number, rows[last + 1])):
        last += 1
    # A row of "n/a" is an age without a value.
    while first and "".join(rows[first - 1]).strip("xX") and all(map(cells.is_missing, rows[first - 1])):
        first -= 1
    ages = {index: str(min_age + index - first) for index in range(first, last + 1)}
    ages[first - 1] = "age"
    return replace(grid, rows=[[*row, ages.get(i, "")] for i, row in enumerate(rows)], counted=True)


def _states_the_first_age(grid: Grid, row: int, next_row: int, min_age: int) -> bool:
    """Whether the first row has the first age, and no values. A number that may be either is refused."""
    verdicts = set()
    for column, (cell, below) in enumerate(zip(grid.rows[row], grid.rows[next_row], strict=True)):
        following = parse_number(below, ".") or parse_number(below, ",")
        if not cells.is_number(cell) or not following:
            continue
        age = cells.age(cell)
        ratio = age.years / following if age else 1
        is_first_age = age is not None and age.years == min_age
        # Only in infancy is a rate many times the next.
        if 0.5 < ratio < 2 if is_first_age else ratio > (5 if min_age else 30):
            raise InputError(
                "/min_age",
                f"{grid.place(column, row)}: {cell} may be an age, or the value at age {min_age}. As an age, "
                "delete it, and give the first age as `min_age`. As a value, it needs a column of ages.",
            )
        verdicts.add(is_first_age)
    return verdicts == {True}
