"""Makeham's law, fitted to a table. Errors name `from_age`, `to_age` and `entry_year`."""

import math

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.basis.cases import chosen
from thiele.core.basis.mortality import last_entry_age
from thiele.core.basis.table import Makeham
from thiele.core.classical.commutation import ultimate_life_table
from thiele.core.errors import InputError, Notice
from thiele.core.roots import root
from thiele.core.vectors import Mask, Vector, extended

FEWEST_AGES = 3
USUAL_AGES = (30, 90)

# The values of ln c at which the search starts: c from 1.001 to 3.
_GROWTHS = np.geomspace(1e-3, math.log(3), 40)
# Above 0, so that the force is not below 0 when the law comes back rounded through s and g.
_LEAST_FORCE = 1e-12
_POOR_FIT = 0.25


class TableFit:
    def __init__(
        self, basis: Basis, from_age: int | None, to_age: int | None, entry_year: int | None
    ) -> None:
        ages, q, self.notices = _rates_between(basis, from_age, to_age, entry_year)
        if (law := fit_makeham(ages.start, q)) is None:
            raise InputError(
                ("from_age",),
                f"From age {ages.start} to {ages.stop - 1}, the table lacks {FEWEST_AGES} rates between 0 "
                "and 1 that rise as Makeham's law does. Give a wider range of adult ages.",
            )
        self.law, self.ages, self.q = law, ages, q
        self.fitted_q = law.death_rates(np.array(ages, dtype=np.float64))
        errors = {ages[row]: float(self.fitted_q[row] / q[row] - 1) for row in np.flatnonzero(usable(q))}
        self.relative_errors = errors
        """Of q, at each age that was fitted."""
        self.worst_age = age = max(errors, key=lambda age: abs(errors[age]))
        self.root_mean_square = math.hypot(*errors.values()) / math.sqrt(len(errors))
        if left_out := len(ages) - len(errors):
            detail = f"{left_out} of the ages have a rate of 0 or 1, and were left out of the fit."
            self.notices.append(Notice("ages_not_fitted", detail))
        if abs(worst := errors[age]) > _POOR_FIT:
            detail = f"At age {age} the law is {worst:+.0%} off the table. A narrower range may fit better."
            self.notices.append(Notice("poor_fit", detail))


def usable(q: Vector) -> Mask:
    """A rate of 0 has no relative misfit, and a rate of 1 no finite force."""
    return (q > 1e-12) & (q < 1)


def fit_makeham(first_age: int, q: Vector) -> Makeham | None:
    """The law with the least squared relative misfit in −ln p, for the rates `q` from `first_age` on.

    −ln p_x = a + b·c^x·(c − 1)/ln c is linear in a and b, so only c is searched for. The force is kept from
    falling below 0 at any age, so that the law can serve as a mortality. None where fewer than three rates
    are `usable`, or where they do not rise with age as such a law can.
    """
    kept = usable(q)
    if np.count_nonzero(kept) < FEWEST_AGES:
        return None
    ages, force = first_age + np.flatnonzero(kept).astype(np.float64), -np.log1p(-q[kept])

    def slope(growth: float) -> float:
        return _fit_at(growth, ages, force)[2]

    best = int(np.argmin([_fit_at(growth, ages, force)[1] for growth in _GROWTHS]))
    growth = float(_GROWTHS[best])
    low, high = _GROWTHS[max(best - 1, 0)], _GROWTHS[min(best + 1, len(_GROWTHS) - 1)]
    if slope(low) < 0 < slope(high):
        growth = root(slope, float(low), float(high))
    law = _fit_at(growth, ages, force)[0]
    rises = law.b * (law.c ** ages[-1] - law.c ** ages[0]) > 1e-9 * force.min()
    return law if rises and law.b <= 0.5 and law.a <= 10 else None


def _rates_between(
    basis: Basis, from_age: int | None, to_age: int | None, entry_year: int | None
) -> tuple[range, Vector, list[Notice]]:
    whole = ultimate_life_table(basis, entry_year=entry_year)
    first, last = (
        whole.min_age,
        min(last_entry_age(chosen(basis.mortality, ())), whole.min_age + len(whole.qx) - 1),
    )
    start = max(first, USUAL_AGES[0]) if from_age is None else from_age
    end = min(last, USUAL_AGES[1]) if to_age is None else to_age
    for path, age in ((("from_age",), start), (("to_age",), end)):
        if not first <= age <= last:
            raise InputError(path, f"The table has no rate at age {age}. Give an age from {first} to {last}.")
    if end - start + 1 < FEWEST_AGES:
        raise InputError(("to_age",), f"Three constants need three ages. Give an age of {start + 2} or more.")
    table = ultimate_life_table(basis, start, entry_year)
    notices = [notice for notice in table.notices if notice.code != "table_closed"]
    return range(start, end + 1), extended(table.qx, end - start + 1), notices


def _fit_at(growth: float, ages: Vector, force: Vector) -> tuple[Makeham, float, float]:
    """The best law with ln c = `growth`, its sum of squares, and that sum's slope by ln c, halved.

    The unknowns are μ_0 = a + b and b, neither below 0.
    """
    powers = math.expm1(growth) / growth * np.exp(growth * ages)
    level, rising = 1 / force, (powers - 1) / force
    scale = rising.max()
    (at_birth, b), *_ = np.linalg.lstsq(np.column_stack([level, rising / scale]), np.ones(len(ages)))
    if b <= 0:
        at_birth, b = level.sum() / (level @ level), 0.0
    elif at_birth < _LEAST_FORCE:
        at_birth, column = _LEAST_FORCE, rising / scale
        b = max(column @ (1 - at_birth * level) / (column @ column), 0.0)
    b /= scale
    misfit = at_birth * level + b * rising - 1
    by_growth = b * powers * (ages - 1 / math.expm1(-growth) - 1 / growth) / force
    law = Makeham(float(at_birth - b), float(b), math.exp(growth))
    return law, float(misfit @ misfit), float(misfit @ by_growth)
