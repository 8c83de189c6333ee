"""The unit of a column of rates. A unit is stated or proved, and never guessed from the size of the numbers."""

import math
from collections.abc import Iterable
from statistics import median

from thiele.core.errors import InputError
from thiele.tables.importing import vocabulary
from thiele.tables.importing.columns import Column
from thiele.tables.importing.findings import UNIT_DIGITS, Hints, Unit
from thiele.tables.sheets.numbers import shifted

# Half of the rates at these ages lie within these bounds in any table of human lives.
_WORKING_AGES = range(5, 56)
_HIGHEST_WORKING_RATE = 0.06
_LOWEST_WORKING_RATE = 0.00002
_OLD_AGE = 70
_LOWEST_OLD_RATE = 0.002

_SIGNS: dict[str, Unit] = {"%": "percent", "‰": "per_mille"}
_REMEDY = f"Set the hint `unit` to one of {', '.join(UNIT_DIGITS)}."


def probabilities(column: Column, hints: Hints, survivors: Iterable[Column]) -> tuple[list[float], Unit]:
    """The rates as probabilities, and the unit that they stood in. `survivors` stand beside them."""
    series = column.series
    if signs := {entry.text[-1] for entry in column.entries} & _SIGNS.keys():
        return _signed(column), _SIGNS[min(signs)]
    unit = hints.unit or vocabulary.unit(series.heading)
    if unit is None and _too_high(column.by_age) is not None:
        # A title's "per 100,000" may be about the survivors, so it counts only where a unit is needed.
        proved = (_unit_from_survivors(column, living) for living in survivors)
        unit = next(filter(None, proved), None) or vocabulary.unit(series.block.titles)
    unit = unit or "probability"
    rates = {age: shifted(value, UNIT_DIGITS[unit]) for age, value in column.by_age.items()}
    if hints.unit is None:
        _check_level(column, rates, unit)
    return list(rates.values()), unit


def _signed(column: Column) -> list[float]:
    """Cells such as 0.5 % are probabilities already. One without its sign could be either."""
    for entry, value in zip(column.entries, column.values, strict=True):
        if entry.text[-1] not in _SIGNS and value not in (0, 1):
            raise InputError(
                "/file",
                f"{column.series.block.grid.place(entry.column, entry.row)}: '{entry.text}' lacks the % or ‰ that "
                "other cells of its column have. Write them all alike.",
            )
    return column.values


def _check_level(column: Column, rates: dict[int, float], unit: Unit) -> None:
    place, words = column.series.place, unit.replace("_", " ")
    if (age := _too_high(rates)) is not None:
        value = column.by_age[age]
        raise InputError(
            "/unit",
            f"{place} has {value:g} at age {age}, too high for a rate given as {words}: "
            f"the column may be in per mille or percent, or the value may be wrong. {_REMEDY}",
        )
    if unit != "probability" and _too_low(rates):
        raise InputError(
            "/unit",
            f"{place} is said to be in {words}, but its rates would then be too low for human lives. {_REMEDY}",
        )


def _too_high(rates: dict[int, float]) -> int | None:
    """The first age whose rate shows that these are no probabilities. A short table that ends at 1 is a toy."""
    if above_one := [age for age, rate in rates.items() if rate > 1]:
        return above_one[0]
    working = {age: rate for age, rate in rates.items() if age in _WORKING_AGES}
    if working and median(working.values()) > _HIGHEST_WORKING_RATE and rates[max(rates)] != 1:
        return next(age for age, rate in working.items() if rate > _HIGHEST_WORKING_RATE)
    return None


def _too_low(rates: dict[int, float]) -> bool:
    old = [rate for age, rate in rates.items() if age >= _OLD_AGE and rate > 0]
    working = [rate for age, rate in rates.items() if age in _WORKING_AGES and rate > 0]
    if old:
        return median(old) < _LOWEST_OLD_RATE
    return bool(working) and median(working) < _LOWEST_WORKING_RATE


def _unit_from_survivors(column: Column, survivors: Column) -> Unit | None:
    """The deaths that the rates imply, Σ l·q, are those that the survivors show, times the unit."""
    living, rates = survivors.by_age, column.by_age
    ages = [age for age in rates if age in living and age + 1 in living]
    shown = sum(living[age] - living[age + 1] for age in ages)
    implied = sum(living[age] * rates[age] for age in ages)
    matching = (
        u for u, digits in UNIT_DIGITS.items() if math.isclose(implied, shown * 10**digits, rel_tol=0.05)
    )
    return next(matching, None) if shown > 0 else None
