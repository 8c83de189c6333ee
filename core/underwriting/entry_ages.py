"""One life's rates at many entry ages."""

from contextlib import suppress

import numpy as np

from thiele.core.basis.assumptions import death_rates, table_for
from thiele.core.basis.basis import Basis
from thiele.core.basis.mortality import Life, Mortality
from thiele.core.basis.table import OLDEST_AGE, Table
from thiele.core.errors import InputError
from thiele.core.vectors import Vector


def plain_table(basis: Basis, life: Life, own_mortality: Mortality | None = None) -> Table | None:
    """The life's table, if it has one and a whole age, and the basis leaves it as it is."""
    mortality = table_for(life, own_mortality or basis.mortality)
    return mortality if isinstance(mortality, Table) and not (basis.changes or life.fraction) else None


def by_entry_age(
    basis: Basis, life: Life, ages: range, years: int, own_mortality: Mortality | None = None
) -> tuple[Vector, list[int]]:
    """For each age a row of q, and its years up to and with the closing 1: 0 if the basis has no rates.

    Past that 1 a row means nothing. A plain table is read at once, and any other mortality age by age.
    """
    if (table := plain_table(basis, life, own_mortality)) is not None:
        return _on_table(table, ages, years)
    q, lengths = np.ones((len(ages), years)), [0] * len(ages)
    for row, age in enumerate(ages):
        with suppress(InputError):
            rates = death_rates(basis, life._replace(age=age), own_mortality=own_mortality).q
            q[row, : len(rates)], lengths[row] = rates[:years], len(rates)
    return q, lengths


def _on_table(table: Table, ages: range, years: int) -> tuple[Vector, list[int]]:
    first, last, select = table.min_age, table.max_age, table.select
    by_age = np.ones(max(ages.stop, OLDEST_AGE) + years)
    by_age[first : last + 1] = table.qx
    q = by_age[np.arange(ages.start, ages.stop)[:, None] + np.arange(years)]
    end = last + (2 if table.qx[-1] < 1 else 1)
    lengths = [end - age if first <= age <= last else 0 for age in ages]
    if select is not None:
        for age in range(max(ages.start, select.min_age), min(ages.stop, select.max_age + 1)):
            row, rates = age - ages.start, select.qx[age - select.min_age]
            q[row, : len(rates)] = rates[:years]
            lengths[row] = len(rates) if rates[-1] == 1 else max(end - age, len(rates) + 1)
    return q, lengths
