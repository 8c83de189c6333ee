"""Scales of mortality improvement."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from thiele.core.errors import InputError
from thiele.core.vectors import Indices, Vector


@dataclass(frozen=True, slots=True, eq=False)
class Scale:
    """Yearly rates of improvement r: q(x, y) = q(x, y − 1)·(1 − r(x, y)).

    A row for each age from `min_age`, and a column for each calendar year from `min_year`. The last row and
    the last column repeat. A scale by age alone has one column and no `min_year`.
    """

    min_age: int
    rates: Vector = field(repr=False)
    min_year: int | None = None
    digest: str = field(init=False)

    def __post_init__(self) -> None:
        content = repr(self.rates.shape).encode() + self.rates.tobytes()
        object.__setattr__(self, "digest", hashlib.sha256(content).hexdigest())

    @classmethod
    def by_age(cls, min_age: int, rates: Sequence[float]) -> Self:
        return cls(min_age, np.array(rates, dtype=np.float64)[:, None])

    @classmethod
    def by_age_and_year(cls, min_age: int, min_year: int, rates: Sequence[Sequence[float]]) -> Self:
        for index, row in enumerate(rates):
            if len(row) != len(rates[0]):
                raise InputError(
                    ("rates", index),
                    f"Age {min_age + index} has {len(row)} rates and age {min_age} has {len(rates[0])}. "
                    "Give every age the same calendar years.",
                )
        return cls(min_age, np.array(rates, dtype=np.float64), min_year)

    def factors(self, age: int, year: int, base_year: int, years: int) -> Vector:
        """q(x, y)/q(x, base year) along the life that is `age` in `year`, for so many `years`."""
        if age < self.min_age:
            raise InputError(
                ("policy", "age"), f"The improvement scale begins at age {self.min_age}, not {age}."
            )
        earliest = min(year, base_year)
        start = earliest if self.min_year is None else self.min_year - 1
        if earliest < start:
            raise InputError(
                ("policy", "entry_year"),
                f"Going from {base_year} to {year} needs improvement rates from {earliest + 1}, "
                f"but the scale begins in {self.min_year}. Extend the scale.",
            )
        elapsed = np.arange(years)
        logs = np.log1p(-self.rates[np.minimum(age - self.min_age + elapsed, len(self.rates) - 1)])
        accrued = np.concatenate([np.zeros((years, 1)), logs.cumsum(axis=1)], axis=1)

        def since_start(offset: Indices | int) -> Vector:
            listed = np.minimum(offset, logs.shape[1])
            total: Vector = accrued[elapsed, listed] + (offset - listed) * logs[:, -1]
            return total

        return np.exp(since_start(year + elapsed - start) - since_start(base_year - start))
