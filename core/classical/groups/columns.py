"""A basis as the group methods read it: by entry age and duration, and by attained age alone."""

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.basis.table import OLDEST_AGE
from thiele.core.classical.commutation import LifeTable, ultimate_life_table
from thiele.core.classical.groups.cells import SPAN, LevelPolicies
from thiele.core.errors import InputError, Notice
from thiele.core.vectors import Indices, Mask, Vector

# Below this a column counts as 0, so that no quotient overflows.
_LEAST_DIVISOR = 1e-100

# A retrospective reserve is a small difference over E. Below this E, rounding would show in it.
_LEAST_SURVIVAL = 1e-5


class EntryColumns:
    """[x, t], along the life that enters at x: on its select rates, and on a curve from its entry.

    `survival` is E = D_{x+t}/D_x and `deaths` is C_{x+t}/D_x. Their sums over the years before t are
    `annuity` = (N_x − N_{x+t})/D_x and `insurance` = (M_x − M_{x+t})/D_x.
    The row of an age that the basis has no rates for is NaN.
    """

    def __init__(self, basis: Basis) -> None:
        if basis.counts_from_valuation:
            raise InputError(
                basis.path,
                "A group method needs the years since entry, and the basis counts from the valuation point.",
            )
        q, survival, deaths = np.full((3, SPAN, SPAN), np.nan)
        tables = _life_tables(basis)
        for age, table in tables.items():
            years, first = len(table.qx), table.discounted_survivors[0]
            q[age], survival[age], deaths[age] = 1, 0, 0
            q[age, :years] = table.qx
            survival[age, :years] = table.discounted_survivors / first
            deaths[age, :years] = table.discounted_deaths / first
        self.q, self.survival, self.deaths = q, survival, deaths
        self.annuity, self.insurance = _sums_before(survival), _sums_before(deaths)
        self.notices = {age: table.notices for age, table in tables.items()}

    def notices_at(self, age: float) -> list[Notice]:
        """The basis's warnings for that entry age. No retrospective reserve depends on the table's end."""
        return [notice for notice in self.notices.get(round(age), ()) if notice.code != "table_closed"]

    def premium_factors(self, duration: int) -> Vector:
        """(N_x − N_{x+t})/D_{x+t} by entry age: past premiums of 1, with interest and survivorship."""
        return _quotient(self.annuity[:, duration], self.survival[:, duration], _LEAST_SURVIVAL)

    def benefit_factors(self, duration: int) -> Vector:
        """(M_x − M_{x+t})/D_{x+t} by entry age: likewise the cost of past cover of 1."""
        return _quotient(self.insurance[:, duration], self.survival[:, duration], _LEAST_SURVIVAL)

    def can_reach(self, age: Indices, duration: Indices | int) -> Mask:
        return np.asarray(self.survival[age, duration] > _LEAST_SURVIVAL)

    def equivalence_premiums(self, policies: LevelPolicies) -> Vector:
        age, term = policies.age, policies.term
        benefits = policies.death_benefit * self.insurance[age, term]
        benefits += policies.maturity_benefit * self.survival[age, term]
        return _quotient(benefits, self.annuity[age, policies.premium_term])


class AttainedColumns:
    """q, D, N and M of the ultimate table by age. The columns are 0 outside the table."""

    def __init__(self, basis: Basis, by_entry: EntryColumns) -> None:
        table = ultimate_life_table(basis)
        ages = slice(table.min_age, table.min_age + len(table.qx))
        q, (c, d, n, m) = np.ones(2 * SPAN), np.zeros((4, 2 * SPAN))
        columns = table.commutation_columns()
        q[ages], c[ages], d[ages], n[ages], m[ages] = table.qx, *(columns[name] for name in "cdnm")

        attained = np.add.outer(np.arange(SPAN), np.arange(SPAN))
        alive = by_entry.survival > _LEAST_DIVISOR
        discount = _quotient(by_entry.deaths + np.roll(by_entry.survival, -1, axis=1), by_entry.survival)
        same = np.isclose(discount, _quotient(c[attained] + d[attained + 1], d[attained]), rtol=1e-13, atol=0)
        same &= np.isclose(by_entry.q, q[attained], rtol=1e-13, atol=0)
        onward = np.logical_and.accumulate((same | ~alive)[:, ::-1], axis=1)[:, ::-1]
        self.q, self.d, self.n, self.m = q, d, n, m
        self.follows: Mask = onward & alive
        """[x, t]: whether the life that entered at x has this table's rates and interest from t on."""

    def covers(self, policies: LevelPolicies) -> Mask:
        return self.follows[policies.age, policies.duration]


def _life_tables(basis: Basis) -> dict[int, LifeTable]:
    """Changes can move the first and the last age, so the ages are found by trial."""
    tables, errors = {}, []
    for age in range(OLDEST_AGE + 1):
        try:
            tables[age] = LifeTable(basis, age)
        except InputError as error:
            # A copy: the traceback would tie this frame and its callers' arrays into a cycle.
            errors.append(InputError(error.path, error.detail))
    if tables:
        return tables
    if any(error.path == ("entry_year",) for error in errors):
        detail = "A group method needs one table for all years of entry, and the mortality is generational."
        raise InputError((*basis.path, "mortality"), detail)
    in_basis = (error for error in errors if error.path != ("entry_age",))
    raise next(in_basis, InputError(basis.path, "The basis has no rates at any age. Check its changes."))


def _sums_before(yearly: Vector) -> Vector:
    sums = 0 * yearly
    np.cumsum(yearly[:, :-1], axis=1, out=sums[:, 1:])
    return sums


def _quotient(dividend: Vector, divisor: Vector, least: float = _LEAST_DIVISOR) -> Vector:
    quotient = np.full(dividend.shape, np.nan)
    np.divide(dividend, divisor, out=quotient, where=divisor > least)
    return quotient
