"""Sums over a chunk that add up over chunks, in one process or in many."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Self

import numpy as np

from thiele.core.book.book import ABSENT, CHOICES, DEFAULTS, Book, Labels
from thiele.core.book.distinct import distinct
from thiele.core.book.plan import Plan
from thiele.core.book.run_off import run_off
from thiele.core.book.stress import stresses
from thiele.core.book.valuation import Valued, Valuer
from thiele.core.classical.groups.grouping import GroupTotals
from thiele.core.errors import Notice
from thiele.core.valuation.valuation import PremiumSource
from thiele.core.vectors import Vector

_MOST_NOTICES_OF_A_KIND = 3

GroupKey = tuple[Hashable, ...]


@dataclass(slots=True)
class Summary:
    totals: Vector
    """The count, and then a sum for each of `total_names`."""
    groups: dict[GroupKey, Vector] = field(default_factory=dict)
    stresses: Vector | None = None
    run_off: Vector | None = None
    group_totals: GroupTotals = field(default_factory=GroupTotals)
    notices: list[Notice] = field(default_factory=list)
    premium_sources: Counter[PremiumSource] = field(default_factory=Counter)

    @classmethod
    def empty(cls, plan: Plan) -> Self:
        return cls(np.zeros(1 + len(total_names(plan))))

    @property
    def count(self) -> int:
        return int(self.totals[0])

    def add(self, other: "Summary") -> None:
        self.totals = self.totals + other.totals
        for key, totals in other.groups.items():
            self.groups[key] = self.groups[key] + totals if key in self.groups else totals
        self.stresses = added(self.stresses, other.stresses)
        self.run_off = added(self.run_off, other.run_off)
        self.group_totals.add(other.group_totals)
        self.notices = few_of_each([*self.notices, *other.notices])
        self.premium_sources += other.premium_sources


def total_names(plan: Plan) -> list[str]:
    return ["sum_insured", *plan.figures, *(_negative(method) for method in plan.reserves)]


def results_of(plan: Plan, valued: Valued) -> dict[str, Vector]:
    """Each policy's figures as they are reported."""
    return {
        name: np.maximum(valued.figures[name], 0)
        if plan.floor and name.endswith("_reserve")
        else valued.figures[name]
        for name in plan.figures
    }


def summarise(valuer: Valuer, valued: Valued) -> Summary:
    plan, book = valuer.plan, valued.book
    negative = [np.minimum(valued.figures[f"{method}_reserve"], 0) for method in plan.reserves]
    columns = [valued.figures["sum_insured"], *results_of(plan, valued).values(), *negative]
    summary = Summary(np.array([book.size, *(column.sum() for column in columns)], dtype=np.float64))
    summary.notices = few_of_each(valued.notices)
    summary.premium_sources = _premium_sources(plan, book)
    if plan.scenarios:
        summary.stresses = stresses(valuer, valued)
    if plan.run_off:
        summary.run_off = run_off(valuer, valued)
    if plan.grouping is not None:
        summary.group_totals = plan.grouping.totals(
            book, valued.figures["net_premium"], valued.figures["net_reserve"]
        )
    if plan.group_by and book.size:
        labels = [_labels(plan, book, name) for name in plan.group_by]
        kinds, examples = distinct([codes for codes, _ in labels], book.size)
        sums = np.array([np.bincount(kinds, column, len(examples)) for column in (None, *columns)]).T
        keys = zip(
            *([values[code] for code in codes[examples].tolist()] for codes, values in labels), strict=True
        )
        summary.groups = dict(zip(keys, sums, strict=True))
    return summary


def added(first: Vector | None, second: Vector | None) -> Vector | None:
    """The sum of two arrays, of which one may have fewer lines, or be missing."""
    if first is None or second is None:
        return second if first is None else first
    longer, shorter = (first, second) if len(first) >= len(second) else (second, first)
    total = longer.copy()
    total[: len(shorter)] += shorter
    return total


def few_of_each(notices: Iterable[Notice]) -> list[Notice]:
    """A warning that names an age would else come once for every age in the book."""
    kinds: dict[str, list[Notice]] = {}
    for notice in dict.fromkeys(notices):
        kinds.setdefault(notice.code, []).append(notice)
    return [notice for kind in kinds.values() for notice in kind[:_MOST_NOTICES_OF_A_KIND]]


def _premium_sources(plan: Plan, book: Book) -> Counter[PremiumSource]:
    own = book.states("net_premium")
    on_tariff = ~own & (book.states("premium_basis") | (plan.premium_basis is not None))
    stated, priced = int(np.count_nonzero(own)), int(np.count_nonzero(on_tariff))
    return Counter({"policy": stated, "premium_basis": priced, "basis": book.size - stated - priced})


def _negative(method: str) -> str:
    return "negative_reserves" if method == "net" else f"negative_{method}_reserves"


def _labels(plan: Plan, book: Book, name: str) -> Labels:
    """A field's values as a request would spell them, and null where the row has none."""
    if name in book.labels:
        return book.labels[name]
    column = book[name]
    if name in CHOICES:
        return Labels(column, CHOICES[name])
    kinds, examples = distinct([column + 0], book.size)
    values = column[examples].tolist()
    if name in ("basis", "premium_basis"):
        names = [*plan.bases, None]
        return Labels(kinds, [names[value] for value in values])
    values = [None if value != value or value == ABSENT == DEFAULTS[name] else value for value in values]
    if name.endswith("_date"):
        values = [value and date.fromordinal(value).isoformat() for value in values]
    return Labels(kinds, values)
