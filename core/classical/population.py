"""A population's ages, from life expectancies alone: Letsch, "Umlageprämie und Lebenserwartung" (1979)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from thiele.core.basis.table import OLDEST_AGE, ExpectancyKind, Table
from thiele.core.engine.passes import survivorship
from thiele.core.errors import FieldPath, InputError, Notice
from thiele.core.vectors import Vector


@dataclass(frozen=True, slots=True)
class Population:
    """The annuities ä by age from `min_age`, which are all that a rate needs, as N_{x+1}/N_x = 1 − 1/ä_x.

    Without interest ä is Letsch's e, and N_x is the number of people aged x or more. A population that grows
    by g a year has l_x·(1 + g)^−x people aged x, so growth acts as interest does. N is linear between ages.
    """

    min_age: int
    annuities: Vector = field(repr=False)
    notices: tuple[Notice, ...] = ()

    @property
    def end_age(self) -> int:
        return self.min_age + len(self.annuities)

    def share(self, age: float, older_age: float) -> float:
        """N_y/N_x: of the people aged x or more, the share aged y or more."""
        everyone, older = np.interp([age, older_age], *self._from(age))
        return float(older / everyone)

    def rate(self, entry_age: float, retirement_age: float) -> float:
        """β = N_s/(N_{x₀} − N_s) = Π(ä − 1)/(Πä − Π(ä − 1)), with the products over x₀ … s − 1."""
        retired = self.share(entry_age, retirement_age)
        return retired / (1 - retired)

    def retirement_age(self, entry_age: float, rate: float) -> float | None:
        """The s at which β is `rate`, from N_s = N_{x₀}·β/(1 + β). None if the ages end before it."""
        ages, people = self._from(entry_age)
        retired = np.interp(entry_age, ages, people) * rate / (1 + rate)
        if retired < people[-1] * (1 - 1e-12):
            return None
        return float(np.interp(-retired, -people, ages))

    def _from(self, age: float) -> tuple[Vector, Vector]:
        first = math.floor(age)
        people = survivorship(1 - 1 / self.annuities[first - self.min_age :])
        return np.arange(first, self.end_age + 1, dtype=np.float64), people


class Expectancies:
    """A column of life expectancies that may stop at any age."""

    def __init__(
        self, min_age: int, values: Sequence[float], kind: ExpectancyKind, path: FieldPath = ("values",)
    ) -> None:
        try:
            self.table = Table.from_expectancies(min_age, values, kind)
        except InputError as error:
            raise InputError(path + error.path[1:], error.detail) from None
        years_begun = np.array(values, dtype=np.float64) + (0.5 if kind == "complete" else 1.0)
        if years_begun[-1] < 1:
            raise InputError(
                (*path, len(values) - 1),
                f"A {kind} expectancy of {values[-1]:g} implies a survival probability below 0 at age "
                f"{min_age + len(values) - 1}. Check the value and its kind, or leave that age out.",
            )
        self.population = Population(min_age, years_begun)
        """Its annuities are e_x = Σ_{u≥x} l_u/l_x: the curtate expectancy plus 1, or the complete plus ½."""

    def continued(self) -> Table:
        """The table to the oldest age, by the constant q = 1/e that keeps the column's last expectancy."""
        qx = np.full(OLDEST_AGE + 1 - self.table.min_age, 1 / self.population.annuities[-1])
        qx[: len(self.table.qx)] = self.table.qx
        qx[-1] = 1
        return Table.from_qx(self.table.min_age, qx)
