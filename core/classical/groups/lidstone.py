"""Lidstone's Z-method: one prospective reserve for the endowments of each remaining term."""

import math

import numpy as np

from thiele.core.classical.groups.cells import Cells, LevelPolicies
from thiele.core.classical.groups.columns import AttainedColumns
from thiele.core.classical.groups.interpolation import at_age, nearest_crossing
from thiele.core.classical.groups.reserves import GroupReserve, caution_for, weighted_mean
from thiele.core.classical.makeham_fit import fit_makeham

# Where endowments run and mature.
_FITTED_AGES = slice(35, 81)


def cells_of(policies: LevelPolicies, columns: AttainedColumns) -> Cells:
    """The endowments whose premiums run to maturity or have ended."""
    covered = policies.where(
        (policies.death_benefit == policies.sum_insured)
        & (policies.maturity_benefit == policies.sum_insured)
        & ((policies.premium_term == policies.term) | (policies.premium_term <= policies.duration))
        & columns.covers(policies)
    )
    return Cells.of(
        covered, covered.term - covered.duration, covered.age + covered.term, premiums=covered.premium_due
    )


def group_reserves(cells: Cells, columns: AttainedColumns, makeham_c: float | None) -> list[GroupReserve]:
    """V = ΣS·A_{m−r:r} − ΣP·ä_{m−r:r} for r years to run, interpolated linearly at the mean maturity age m.

    c^m = ΣZ/ΣS with Z = S·c^(maturity age). Without Makeham's c, q stands in for c^age.
    """
    reserves = []
    for years, group in cells.by_group().items():
        youngest, oldest = int(group.age[0]), int(group.age[-1])
        end = np.arange(youngest, oldest + 1)
        now = end - years
        benefits = group.total("sums") * (columns.m[now] - columns.m[end] + columns.d[end])
        by_age = (benefits - group.total("premiums") * (columns.n[now] - columns.n[end])) / columns.d[now]
        mean_age = _by_q(group, columns) if makeham_c is None else _by_z(group, makeham_c)
        mean_age = min(max(mean_age, float(youngest)), float(oldest))
        caution = caution_for(group) if years > 1 else None
        reserve = at_age(by_age, mean_age - youngest)
        reserves.append(GroupReserve(years, group, reserve, mean_age, caution=caution, makeham_c=makeham_c))
    return reserves


def fitted_c(columns: AttainedColumns) -> float | None:
    law = fit_makeham(_FITTED_AGES.start, columns.q[_FITTED_AGES])
    return None if law is None else law.c


def _by_z(group: Cells, c: float) -> float:
    """Ages count from the oldest, so that no power overflows."""
    oldest = int(group.age[-1])
    return oldest + math.log(weighted_mean(np.power(c, group.age - oldest), group["sums"])) / math.log(c)


def _by_q(group: Cells, columns: AttainedColumns) -> float:
    ages, sums = np.arange(group.age[0], group.age[-1] + 1), group["sums"]
    near, mean_q = weighted_mean(group.age, sums), weighted_mean(columns.q[group.age], sums)
    age = nearest_crossing(ages.astype(np.float64), columns.q[ages], mean_q, near)
    return near if age is None else age
