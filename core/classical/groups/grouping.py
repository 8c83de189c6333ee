"""Which group methods are asked for, and the totals that they take from each chunk of a book."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from thiele.core.basis.basis import Basis
from thiele.core.classical.groups import attained_age, lidstone, t_method
from thiele.core.classical.groups.cells import Cells, LevelPolicies
from thiele.core.classical.groups.columns import AttainedColumns, EntryColumns
from thiele.core.classical.groups.correction import Model
from thiele.core.classical.groups.t_method import Correction
from thiele.core.errors import InputError

GroupMethod = Literal["t_method", "lidstone", "attained_age"]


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
    """Any of the request's own under None, and the named ones."""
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
                by_entry = EntryColumns(self.bases[name])
                self._columns[name] = by_entry, AttainedColumns(self.bases[name], by_entry)
            except InputError as error:
                self._columns[name] = InputError(error.path, error.detail)
        return self._columns[name]

    def cells(self, name: str | None, policies: LevelPolicies) -> dict[tuple[GroupMethod, str | None], Cells]:
        """Each method's totals, of policies on the basis with this name."""
        if isinstance(columns := self.columns(name), InputError):
            return {(method, name): Cells.none() for method in self.methods}
        by_entry, by_age = columns
        readers: dict[GroupMethod, Callable[[], Cells]] = {
            "t_method": lambda: t_method.cells_of(policies, by_entry),
            "lidstone": lambda: lidstone.cells_of(policies, by_age),
            "attained_age": lambda: attained_age.cells_of(policies, by_age),
        }
        return {(method, name): readers[method]() for method in self.methods}
