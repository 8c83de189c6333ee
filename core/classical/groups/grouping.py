"""Which group methods are asked for, and the totals that they take from each chunk of a book."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.book.book import Book
from thiele.core.classical.groups import attained_age, lidstone, t_method
from thiele.core.classical.groups.cells import SPAN, Cells, LevelPolicies, Mask
from thiele.core.classical.groups.columns import AttainedColumns, EntryColumns
from thiele.core.classical.groups.correction import Model
from thiele.core.classical.groups.t_method import Correction
from thiele.core.errors import InputError
from thiele.core.vectors import Vector

GroupMethod = Literal["t_method", "lidstone", "attained_age"]

# A row that states any other column is valued singly, so a new feature cannot slip into a group.
_LEVEL_COLUMNS = frozenset(
    {
        *("product", "age", "term", "duration", "sum_insured", "premium_term", "maturity_benefit"),
        *("birth_date", "issue_date", "age_rule", "entry_year"),
        *("basis", "premium_basis", "interest", "net_premium", "gross_premium"),
    }
)


@dataclass(slots=True)
class GroupTotals:
    """Those of several chunks add up in any order."""

    count: int = 0
    net_reserve: float = 0.0
    between_anniversaries: int = 0
    cells: dict[tuple[GroupMethod, str | None], Cells] = field(default_factory=dict)
    """By method and name of the basis."""

    def add(self, other: "GroupTotals") -> None:
        self.count += other.count
        self.net_reserve += other.net_reserve
        self.between_anniversaries += other.between_anniversaries
        for key, cells in other.cells.items():
            self.cells[key] = self.cells[key] + cells if key in self.cells else cells


@dataclass(frozen=True, slots=True)
class Grouping:
    methods: tuple[GroupMethod, ...]
    bases: Mapping[str | None, Basis]
    """Any of the request's own under None, and the named ones in the order of their codes."""
    has_premium_basis: bool = False
    correction: Correction | Model | None = None
    """For the t-method: a table, or the model to calibrate one with."""
    makeham_c: float | Literal["fitted"] | None = "fitted"
    """For Lidstone's method. With None, q gives the mean ages."""
    _columns: dict[str | None, tuple[EntryColumns, AttainedColumns] | InputError] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def columns(self, name: str | None) -> tuple[EntryColumns, AttainedColumns] | InputError:
        """Those of a basis, or the reason why no group method works on it."""
        if name not in self._columns:
            try:
                by_entry = EntryColumns.of(self.bases[name])
                self._columns[name] = by_entry, AttainedColumns.of(self.bases[name], by_entry)
            except InputError as error:
                self._columns[name] = InputError(error.path, error.detail)
        return self._columns[name]

    def totals(self, book: Book, net_premium: Vector, net_reserve: Vector) -> GroupTotals:
        """From sound rows with their ages and durations, and their exact figures."""
        totals = GroupTotals(book.size, float(net_reserve.sum()), int(book.states("share").sum()))
        level, policies = _level_rows(book), _as_level_policies(book, net_premium, net_reserve)
        names = list(dict.fromkeys([None, *self.bases]))
        for place in np.flatnonzero(np.bincount(book["basis"][level] + 1)).tolist():
            name = names[place]
            if isinstance(columns := self.columns(name), InputError):
                totals.cells |= {(method, name): Cells.none() for method in self.methods}
                continue
            by_entry, by_age = columns
            chosen = policies.where(level & (book["basis"] == place - 1) & self._at_its_rate(book, name))
            if "t_method" in self.methods:
                totals.cells["t_method", name] = t_method.cells_of(chosen, by_entry)
            if "lidstone" in self.methods:
                totals.cells["lidstone", name] = lidstone.cells_of(chosen, by_age)
            if "attained_age" in self.methods:
                totals.cells["attained_age", name] = attained_age.cells_of(chosen, by_age)
        return totals

    def _at_its_rate(self, book: Book, name: str | None) -> Mask:
        """A row's own rate values its reserve, unless it has a premium basis for that rate to go to."""
        usual = ~book.states("interest") | book.states("premium_basis") | self.has_premium_basis
        rate = self.bases[name].interest
        return usual | (book["interest"] == rate) if isinstance(rate, float) else usual


def _level_rows(book: Book) -> Mask:
    level = book.has("product", "endowment", "term", "whole_life", "pure_endowment")
    for name in book.columns.keys() - _LEVEL_COLUMNS:
        level &= ~book.states(name)
    return level & (book["age"] + np.maximum(book["term"], book["duration"]) < SPAN)


def _as_level_policies(book: Book, net_premium: Vector, net_reserve: Vector) -> LevelPolicies:
    age, sums = book["age"].astype(np.intp), book["sum_insured"]
    term = np.where(book.states("term"), book["term"], SPAN - 1)
    return LevelPolicies(
        age=age,
        duration=book["duration"].astype(np.intp),
        term=term,
        premium_term=np.where(book.states("premium_term"), book["premium_term"], term),
        sum_insured=sums,
        death_benefit=sums * ~book.has("product", "pure_endowment"),
        maturity_benefit=sums * book["maturity_benefit"] * book.has("product", "endowment", "pure_endowment"),
        net_premium=net_premium,
        net_reserve=net_reserve,
    )
