"""What a group method reads, and the totals that it keeps."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from thiele.core.basis.table import OLDEST_AGE
from thiele.core.vectors import Indices, Mask, Vector

SPAN = OLDEST_AGE + 3
"""More than any age or duration: the last is the end of the year that closes the longest table."""


@dataclass(frozen=True, slots=True)
class LevelPolicies:
    """Standard lives on one basis, with level benefits from entry on, yearly premiums, and yearly claims."""

    age: Indices
    duration: Indices
    term: Indices
    """For lifelong cover, anything that reaches the table's end."""
    premium_term: Indices
    sum_insured: Vector
    death_benefit: Vector
    maturity_benefit: Vector
    net_premium: Vector
    net_reserve: Vector
    """The exact one. It gives a method's error, and is no part of its result."""
    policy_count: Vector
    """How many equal policies the amounts are of."""

    def where(self, chosen: Mask) -> Self:
        return self if chosen.all() else type(self)(*(getattr(self, f.name)[chosen] for f in fields(self)))

    @property
    def premium_due(self) -> Vector:
        return np.where(self.duration < self.premium_term, self.net_premium, 0.0)


@dataclass(frozen=True, slots=True)
class Cells:
    """Totals by group and age, for the pairs that occur. Their size does not grow with the book's."""

    group: Indices
    age: Indices
    totals: Mapping[str, Vector]

    @classmethod
    def of(cls, policies: LevelPolicies, group: Indices, age: Indices, **amounts: Vector) -> Self:
        sums, count = policies.sum_insured, policies.policy_count
        amounts |= {"count": np.ones(len(sums)), "policies": count, "sums": sums, "squares": sums**2 / count}
        return cls._added_up(group, age, amounts | {"exact": policies.net_reserve})

    @classmethod
    def none(cls) -> Self:
        return cls(np.empty(0, dtype=np.intp), np.empty(0, dtype=np.intp), {})

    def __add__(self, other: "Cells") -> "Cells":
        totals = {name: np.append(own, other.totals[name]) for name, own in self.totals.items()}
        return self._added_up(np.append(self.group, other.group), np.append(self.age, other.age), totals)

    def __getitem__(self, name: str) -> Vector:
        return self.totals[name]

    def total(self, name: str) -> float:
        return float(self.totals[name].sum())

    def by_group(self) -> dict[int, "Cells"]:
        return {group: self._where(self.group == group) for group in np.unique(self.group).tolist()}

    def _where(self, chosen: Mask) -> "Cells":
        totals = {name: values[chosen] for name, values in self.totals.items()}
        return Cells(self.group[chosen], self.age[chosen], totals)

    @classmethod
    def _added_up(cls, group: Indices, age: Indices, amounts: Mapping[str, Vector]) -> Self:
        keys = group * SPAN + age
        found = np.flatnonzero(np.bincount(keys))
        totals = {
            name: np.bincount(keys, values)[found].astype(np.float64) for name, values in amounts.items()
        }
        return cls(found // SPAN, found % SPAN, totals)
