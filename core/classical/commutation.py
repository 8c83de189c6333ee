"""A life table with its commutation columns. Errors name `entry_age` and `entry_year`."""

from dataclasses import dataclass, replace

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.basis.changes import NewTable
from thiele.core.basis.mortality import Blend, Generational, Mortality, last_entry_age
from thiele.core.basis.table import OLDEST_AGE, Table
from thiele.core.contracts.policy import Policy
from thiele.core.contracts.products import PRODUCTS
from thiele.core.engine.passes import present_values, survivorship
from thiele.core.engine.rates import Rates
from thiele.core.errors import FieldPath, InputError, Notice
from thiele.core.valuation.along import rates_along
from thiele.core.vectors import Vector

RADIX = 100_000

_ULTIMATE_ONLY = Notice("ultimate_rates", "The table has select rates. Only its ultimate rates were used.")
_OWN_FIELDS: dict[FieldPath, FieldPath] = {
    ("policy", "age"): ("entry_age",),
    ("policy", "entry_year"): ("entry_year",),
}


@dataclass(frozen=True, slots=True)
class LifeTable:
    """Columns by age, from `min_age` to the age where q = 1, along one life.

    Annuity, insurance and expectancy come from the recursion, and N = D·ä and M = D·A from them. Read the
    other way round, as N/D, they would fail wherever l has reached 0.
    """

    min_age: int
    qx: Vector
    lx: Vector
    curtate_expectancy: Vector
    annuity: Vector
    """ä: 1 at the start of each year, for life."""
    insurance: Vector
    """A: 1 at the end of the year of death."""
    discounted_survivors: Vector
    """D = v^x·l. The years before `min_age` are discounted at the first year's rate."""
    discounted_deaths: Vector
    """C = v^(x+1)·d."""
    notices: tuple[Notice, ...]

    def commutation_columns(self) -> dict[str, Vector]:
        """D, N, S, C, M and R. N and S sum D once and twice from x on, as M and R sum C."""
        d, c = self.discounted_survivors, self.discounted_deaths
        n, m = d * self.annuity, d * self.insurance
        return {"d": d, "n": n, "s": _sums_onward(n), "c": c, "m": m, "r": _sums_onward(m)}


def life_table(basis: Basis, entry_age: int, entry_year: int | None = None) -> LifeTable:
    """Along the life that enters at this age: on its select rates, with policy years counted from there."""
    rates = _rates_for_life(basis, entry_age, entry_year)
    q, carry, ones = rates.q[0], rates.carry.stay[0], np.ones(rates.years)
    discounted = RADIX * rates.discount[0] ** entry_age * survivorship(carry)[:-1]
    return LifeTable(
        min_age=entry_age,
        qx=q,
        lx=RADIX * survivorship(1 - q)[:-1],
        curtate_expectancy=present_values(1 - q, 1 - q)[:-1],
        annuity=present_values(ones, carry)[:-1],
        insurance=present_values(rates.discount * q, carry)[:-1],
        discounted_survivors=discounted,
        discounted_deaths=discounted * rates.discount * q,
        notices=rates.notices,
    )


def ultimate_life_table(basis: Basis, min_age: int | None = None, entry_year: int | None = None) -> LifeTable:
    """By attained age alone, from `min_age` or else from the first age that the basis has a rate for."""
    changes = tuple(
        replace(change, mortality=_ultimate(change.mortality)) if isinstance(change, NewTable) else change
        for change in basis.changes
    )
    ultimate = replace(basis, mortality=_ultimate(basis.mortality), changes=changes)
    table = life_table(ultimate, _first_age(ultimate, entry_year) if min_age is None else min_age, entry_year)
    return table if ultimate == basis else replace(table, notices=(*table.notices, _ULTIMATE_ONLY))


def _rates_for_life(basis: Basis, age: int, entry_year: int | None) -> Rates:
    try:
        return rates_along(Policy(PRODUCTS["whole_life"], age, entry_year=entry_year), basis)
    except InputError as error:
        raise InputError(_OWN_FIELDS.get(error.path, error.path), error.detail) from None


def _first_age(basis: Basis, entry_year: int | None) -> int:
    """Changes can move the first age, so it is found by trial. If none serves, the last gives the reason."""
    for age in range(OLDEST_AGE + 1):
        try:
            _rates_for_life(basis, age, entry_year)
        except InputError as error:
            if error.path == ("entry_year",):
                raise
        else:
            return age
    return last_entry_age(basis.mortality)


def _ultimate(mortality: Mortality) -> Mortality:
    if isinstance(mortality, Blend):
        return replace(mortality, parts=tuple(map(_without_select, mortality.parts)))
    return _without_select(mortality)


def _without_select(part: Table | Generational) -> Table | Generational:
    table = part.base if isinstance(part, Generational) else part
    if table.select is None:
        return part
    ultimate = replace(table, select=None)
    return replace(part, base=ultimate) if isinstance(part, Generational) else ultimate


def _sums_onward(column: Vector) -> Vector:
    return np.cumsum(column[::-1])[::-1]
