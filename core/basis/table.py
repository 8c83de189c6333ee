"""A mortality table, and the columns and laws that one is made from.

Errors name a field of the table's inline form, such as `qx.3`.
"""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np

from thiele.core.errors import FieldPath, InputError
from thiele.core.vectors import Vector, read_only

OLDEST_AGE = 200
MAKEHAM_LAST_AGE = 130

ExpectancyKind = Literal["complete", "curtate"]


@dataclass(frozen=True, slots=True)
class Makeham:
    """The force of mortality μ = a + b·c^x, or l = k·s^x·g^(c^x) with a = −ln s and b = −ln g·ln c."""

    a: float
    b: float
    c: float

    @classmethod
    def from_survival_constants(cls, s: float, g: float, c: float) -> Self:
        return cls(-math.log(s), -math.log(g) * math.log(c), c)

    @property
    def s(self) -> float:
        return math.exp(-self.a)

    @property
    def g(self) -> float:
        return math.exp(-self.b / math.log(self.c))

    def death_rates(self, ages: Vector) -> Vector:
        """q = 1 − exp(−a − b·c^x·(c − 1)/ln c), the force integrated over each year of age."""
        return -np.expm1(-self.a - self.b * (self.c - 1) / math.log(self.c) * self.c**ages)


@dataclass(frozen=True, slots=True, eq=False)
class Select:
    """Rates of the first policy years: a row by duration for each entry age from `min_age`.

    Rows may differ in length. After its row a life follows the ultimate rates, unless the row ends with 1.
    """

    min_age: int
    qx: tuple[Vector, ...]

    @classmethod
    def from_rows(cls, min_age: int, rows: Sequence[Sequence[float]]) -> Self:
        return cls(min_age, tuple(read_only(row) for row in rows))

    @property
    def max_age(self) -> int:
        return self.min_age + len(self.qx) - 1


@dataclass(frozen=True, slots=True, eq=False)
class Table:
    """Death probabilities by age, as published: the last need not be 1. Build one with a `from_` method."""

    min_age: int
    qx: Vector = field(repr=False)
    select: Select | None = field(default=None, repr=False)
    law: Makeham | None = field(default=None, repr=False)
    digest: str = field(init=False)
    """Stands for the rates in the table's repr, and so in a basis's fingerprint."""

    def __post_init__(self) -> None:
        _check_rates(self.qx, self.min_age, ("qx",))
        content = hashlib.sha256(self.qx.tobytes())
        if self.select is not None:
            self._check_select(self.select)
            content.update(repr((self.select.min_age, [len(row) for row in self.select.qx])).encode())
            content.update(np.concatenate(self.select.qx).tobytes())
        object.__setattr__(self, "digest", content.hexdigest())

    @property
    def max_age(self) -> int:
        return self.min_age + len(self.qx) - 1

    @classmethod
    def from_qx(cls, min_age: int, qx: Sequence[float] | Vector, select: Select | None = None) -> Self:
        return cls(min_age, read_only(qx), select)

    @classmethod
    def from_lx(cls, min_age: int, lx: Sequence[float] | Vector) -> Self:
        """q_x = 1 − l_{x+1}/l_x. The last l gives no rate of its own, and zeros after the first give none."""
        living = np.asarray(lx, dtype=np.float64)
        if len(living) < 2 or not living[0] > 0:
            raise InputError(("lx",), "Give the survivors at two ages or more, starting above 0.")
        faulty = np.flatnonzero(~((living[1:] <= living[:-1]) & (living[1:] >= 0)))
        if faulty.size:
            index = int(faulty[0]) + 1
            raise InputError(
                ("lx", index),
                f"The survivors go from {living[index - 1]:g} to {living[index]:g} at age {min_age + index}. "
                "They can only fall or stay, down to 0.",
            )
        living = living[: np.count_nonzero(living) + 1]
        return cls.from_qx(min_age, (living[:-1] - living[1:]) / living[:-1])

    @classmethod
    def from_expectancies(cls, min_age: int, ex: Sequence[float] | Vector, kind: ExpectancyKind) -> Self:
        """p_x = (e_x − 1)/e_{x+1}, with e the curtate expectancy plus 1 or the complete one plus ½.

        Letsch, "Umlageprämie und Lebenserwartung". The last age gives a rate only if its life ends there.
        """
        years_begun = np.asarray(ex, dtype=np.float64) + (0.5 if kind == "complete" else 1.0)
        if len(years_begun) < 2 or not np.all(years_begun > 0):
            raise InputError(("ex",), "Give the life expectancies at two ages or more, none negative.")
        survival = (years_begun[:-1] - 1) / years_begun[1:]
        # A year without deaths can come out a rounding error above 1.
        faulty = np.flatnonzero(~((survival >= 0) & (survival <= 1 + 1e-12)))
        if faulty.size:
            index = int(faulty[0])
            raise InputError(
                ("ex", index),
                f"The {kind} expectancies at ages {min_age + index} and {min_age + index + 1} imply a "
                f"survival probability of {survival[index]:.6g} at age {min_age + index}, outside 0 to 1. "
                "Check both values and their kind, or give more decimals.",
            )
        qx = 1 - np.minimum(survival, 1)
        return cls.from_qx(min_age, np.append(qx, 1.0) if years_begun[-1] == 1 else qx)

    @classmethod
    def from_makeham(cls, law: Makeham) -> Self:
        if not law.a + law.b >= 0:
            raise InputError((), f"The force at age 0 is {law.a + law.b:g}. Keep a + b ≥ 0.")
        qx = np.append(law.death_rates(np.arange(MAKEHAM_LAST_AGE, dtype=np.float64)), 1.0)
        return cls(0, read_only(qx), law=law)

    def _check_select(self, select: Select) -> None:
        if not select.qx:
            raise InputError(
                ("select", "qx"), "Give at least one row of select rates, or leave `select` out."
            )
        for index, row in enumerate(select.qx):
            entry_age, path = select.min_age + index, ("select", "qx", index)
            _check_rates(row, entry_age, path)
            if row[-1] < 1 and entry_age + len(row) < self.min_age:
                raise InputError(
                    path,
                    f"The select rates of entry age {entry_age} end at age {entry_age + len(row) - 1}, "
                    f"but the ultimate rates begin at {self.min_age}. Fill the gap.",
                )


def _check_rates(qx: Vector, min_age: int, path: FieldPath) -> None:
    if len(qx) == 0 or min_age < 0 or min_age + len(qx) - 1 > OLDEST_AGE:
        raise InputError(path, f"Give at least one rate, for ages from 0 to {OLDEST_AGE} at most.")
    if not (qx.min() >= 0 and qx.max() <= 1):
        index = int(np.flatnonzero(~((qx >= 0) & (qx <= 1)))[0])
        raise InputError(
            (*path, index),
            f"The rate at age {min_age + index} is {qx[index]:g}. A death probability lies from 0 to 1: "
            "divide per mille by 1000.",
        )
