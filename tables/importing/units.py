"""The unit of a column of rates. It is stated or proved, and never guessed from the numbers' size."""

import math
from collections.abc import Iterable
from statistics import median

from thiele.core.errors import InputError
from thiele.tables.importing import vocabulary
from thiele.tables.importing.columns import Column
from thiele.tables.importing.findings import UNIT_DIGITS, Hints, Unit
from thiele.tables.sheets.numbers import shifted

# No population's median rate at these ages is higher.
_WORKING_AGES = range(5, 56)
_HIGHEST_WORKING_RATE = 0.06
# Gompertz's law well below any population's rates: 0.00017 at 40, and 0.0017 at 70.
_FLOOR_AT_BIRTH, _FLOOR_GROWTH = 0.000008, 1.08

_SIGNS: dict[str, Unit] = {"%": "percent", "‰": "per_mille"}
_REMEDY = f"Set the hint `unit` to one of {', '.join(UNIT_DIGITS)}."


def probabilities(column: Column, hints: Hints, survivors: Iterable[Column]) -> tuple[list[float], Unit]:
    """The rates as probabilities, and the unit that they stood in. `survivors` stand beside them."""
    if signs := {entry.text[-1] for entry in column.entries} & _SIGNS.keys():
        return _signed(column), _SIGNS[min(signs)]
    unit = hints.unit or vocabulary.unit(column.series.heading) or _unit_around(column, survivors)
    if hints.unit is None:
        _check_level(column, unit)
    return list(_rates(column, unit).values()), unit


def _unit_around(column: Column, survivors: Iterable[Column]) -> Unit:
    """A title's "per 100,000", or a note's, may be about the survivors. It counts only where it fits."""
    for living in survivors:
        if proved := _unit_from_survivors(column, living):
            return proved
    block = column.series.block
    said = vocabulary.unit(block.titles)
    if said is None and _too_high(column.by_age) is not None:
        said = vocabulary.unit(["".join(row) for row in block.rows_around if sum(map(bool, row)) == 1])
    return said if said and not _too_low(column, said) else "probability"


def _rates(column: Column, unit: Unit) -> dict[int, float]:
    return {age: shifted(value, UNIT_DIGITS[unit]) for age, value in column.by_age.items()}


def _signed(column: Column) -> list[float]:
    """Cells such as 0.5 % are probabilities already. One without its sign could be either."""
    for entry, value in zip(column.entries, column.values, strict=True):
        if entry.text[-1] not in _SIGNS and value not in (0, 1):
            place = column.series.block.grid.place(entry.column, entry.row)
            raise InputError(
                "/file", f"{place}: '{entry.text}' lacks the % or ‰ of other cells. Write them all alike."
            )
    return column.values


def _check_level(column: Column, unit: Unit) -> None:
    place, words = column.series.place, unit.replace("_", " ")
    if (age := _too_high(_rates(column, unit))) is not None:
        raise InputError(
            "/unit",
            f"{place} has {column.by_age[age]:g} at age {age}, too high for a rate given as {words}: "
            f"the column may be in per mille or percent, or the value may be wrong. {_REMEDY}",
        )
    if unit != "probability" and _too_high(column.by_age) is None and _too_low(column, unit):
        raise InputError(
            "/unit", f"{place} is said to be in {words}, but its numbers look like probabilities. {_REMEDY}"
        )


def _too_high(rates: dict[int, float]) -> int | None:
    """The first age that shows these to be no probabilities. High rates that end at 1 are an exercise's."""
    if above_one := [age for age, rate in rates.items() if rate > 1]:
        return above_one[0]
    working = {age: rate for age, rate in rates.items() if age in _WORKING_AGES}
    if working and median(working.values()) > _HIGHEST_WORKING_RATE and rates[max(rates)] != 1:
        return next(age for age, rate in working.items() if rate > _HIGHEST_WORKING_RATE)
    return None


def _too_low(column: Column, unit: Unit) -> bool:
    """Whether the numbers are too low for human lives in `unit`."""
    low = [rate < _FLOOR_AT_BIRTH * _FLOOR_GROWTH**age for age, rate in _rates(column, unit).items()]
    return sum(low) * 2 > len(low)


def _unit_from_survivors(column: Column, survivors: Column) -> Unit | None:
    """The deaths that the rates imply, Σ l·q, are those that the survivors show, times the unit."""
    living, rates = survivors.by_age, column.by_age
    ages = [age for age in rates if age in living and age + 1 in living]
    shown = sum(living[age] - living[age + 1] for age in ages)
    implied = sum(living[age] * rates[age] for age in ages)
    for unit, digits in UNIT_DIGITS.items():
        if shown > 0 and math.isclose(implied, shown * 10**digits, rel_tol=0.05):
            return unit
    return None
