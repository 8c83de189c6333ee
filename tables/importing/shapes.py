"""What numbers by age say alone: whether they look like human mortality, or like its survivors."""

import math
from itertools import pairwise
from statistics import median
from typing import Literal

from thiele.tables.importing.findings import UNIT_DIGITS, Unit

ByAge = dict[int, float]

RADIXES = {float(10**digits) for digits in range(10)}

# No population's median rate at these ages is higher.
_WORKING_AGES, _HIGHEST_WORKING_RATE = range(5, 56), 0.06
_ADULT_AGES, _LONG_SPAN = range(30, 96), 20
_GROWN_UP, _LARGEST_STEP = 20, 10


def shape(numbers: ByAge) -> Literal["q", "l"] | None:
    """Rates rise with age, and survivors fall. Numbers that count up are neither."""
    values = list(numbers.values())
    if all(after == before + 1 for before, after in pairwise(values)) or min(values) < 0:
        return None
    living = [(age, value) for age, value in numbers.items() if value > 0]
    rates = {age: 1 - later / now for (age, now), (_, later) in pairwise(living)}
    rises = sum(rate < 0 for rate in rates.values())
    if starts_at_a_radix(numbers) and values[-1] < living[0][1] and rises * 20 <= len(values):
        return "l"
    # An extract from a table starts at no radix, but above any life expectancy.
    if len(living) >= _LONG_SPAN and living[0][1] >= 1000 and not rises and _rises_like_mortality(rates):
        return "l"
    return "q" if _rises_like_mortality(numbers) else None


def starts_at_a_radix(numbers: ByAge) -> bool:
    return next(filter(None, numbers.values()), None) in RADIXES


def only_falls(numbers: ByAge) -> bool:
    """Over adult ages, as no rate of mortality does."""
    adult = [value for age, value in numbers.items() if age in _ADULT_AGES]
    return len(set(adult)) > 5 and adult == sorted(adult, reverse=True)


def proved_unit(rates: ByAge, living: ByAge) -> Unit | None:
    """The deaths that the rates imply, Σ l·q, are those that the survivors show, times the unit."""
    ages = [age for age in rates if age in living and age + 1 in living]
    shown = sum(living[age] - living[age + 1] for age in ages)
    implied = sum(living[age] * rates[age] for age in ages)
    fitting = (unit for unit, n in UNIT_DIGITS.items() if math.isclose(implied, shown * 10**n, rel_tol=0.05))
    return next(fitting, None) if shown > 0 else None


def impossible_age(rates: ByAge) -> int | None:
    """The first age that shows these to be no probabilities. High rates that end at 1 are an exercise's."""
    if above_one := [age for age, rate in rates.items() if rate > 1]:
        return above_one[0]
    working = {age: rate for age, rate in rates.items() if age in _WORKING_AGES}
    if working and median(working.values()) > _HIGHEST_WORKING_RATE and rates[max(rates)] != 1:
        return next(age for age, rate in working.items() if rate > _HIGHEST_WORKING_RATE)
    return None


def is_too_high(rates: ByAge) -> bool:
    """Mostly above a curve over Europe's rates of the 19th century: 0.023 at 40, and 0.12 at 70."""
    return sum(q > 0.012 + 0.0005 * 1.08**age + 0.4 * 0.5**age for age, q in rates.items()) * 2 > len(rates)


def is_too_low(rates: ByAge) -> bool:
    """Mostly below a curve well under any population's rates: 0.00017 at 40, and 0.0017 at 70."""
    return sum(q < 0.000008 * 1.08**age for age, q in rates.items()) * 2 > len(rates)


def oddity(rates: ByAge) -> str | None:
    """How a table's rates are far off human mortality, if they are."""
    if is_too_high(rates):
        return "are far above human mortality, as percentages would be"
    if is_too_low(rates):
        return "are far below human mortality"
    if not any(list(rates.values())[:2]):
        return "start with zeros, which were read as no deaths"
    for age, pair in enumerate(pairwise(rates.values()), min(rates) + 1):
        if age > _GROWN_UP and max(pair) > _LARGEST_STEP * min(pair):
            return f"jump from {pair[0]:g} to {pair[1]:g} at age {age}"
    if len(rates.keys() & _ADULT_AGES) >= _LONG_SPAN and not _rises_like_mortality(rates):
        return "do not rise with age as human mortality does"
    return None


def _rises_like_mortality(numbers: ByAge) -> bool:
    """Over adult ages q doubles every few years. A short span only tells it from p and from counts."""
    adult = [value for age, value in numbers.items() if age in _ADULT_AGES and value > 0]
    if len(adult) < _LONG_SPAN:
        values = list(numbers.values())
        return min(values) < max(values) and (values[-1] > values[0] or values[0] < 0.5)
    late, rises = max(adult[-3:]), sum(after >= before for before, after in pairwise(adult))
    least = max(1.2 * adult[len(adult) // 2], 0.6 * max(adult), 2 * min(adult[:3]))
    return late >= least and rises >= 0.6 * len(adult)
