"""What is asked of a book: the same for every chunk of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from thiele.core.basis.basis import Basis
from thiele.core.basis.changes import Change, MortalityChange, NewInterest
from thiele.core.basis.interest import Curve, Interest
from thiele.core.basis.scenarios import Scenario
from thiele.core.book.book import ABSENT
from thiele.core.classical.groups.grouping import Grouping
from thiele.core.errors import FieldPath, InputError

BookMethod = Literal["net", "gross", "zillmer"]


@dataclass(frozen=True, slots=True)
class Plan:
    basis: Basis | None
    """For the rows that name none."""
    premium_basis: Basis | None = None
    bases: Mapping[str, Basis] = field(default_factory=dict)
    methods: tuple[BookMethod, ...] = ()
    valuation_date: date | None = None
    floor: bool = False
    """Whether a negative reserve counts as 0."""
    group_by: tuple[str, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    run_off: bool = False
    grouping: Grouping | None = None

    def __post_init__(self) -> None:
        if self.basis is None and not self.bases:
            raise InputError(("basis",), "Give a `basis`, or `bases` for the rows to name.")
        for basis in (self.basis, self.premium_basis, *self.bases.values()):
            if basis is not None:
                _require_origin(basis.interest, (*basis.path, "interest"))
                _require_origins(basis.changes)
        for scenario in self.scenarios:
            _require_origins(scenario.changes)
            for change in scenario.changes:
                if change.origin == "entry" and not _counts_years(change):
                    raise InputError(
                        (*change.path, "origin"), "A book's scenarios leave the past alone. Leave this out."
                    )

    @property
    def reserves(self) -> tuple[BookMethod, ...]:
        """The net reserve, and the others that were asked for."""
        every: tuple[BookMethod, ...] = ("net", "gross", "zillmer")
        return tuple(method for method in every if method == "net" or method in self.methods)

    @property
    def figures(self) -> tuple[str, ...]:
        """The names of each policy's results."""
        return tuple(f"{method}_{figure}" for method in self.reserves for figure in ("premium", "reserve"))

    def bases_of(self, basis: int, premium_basis: int) -> tuple[Basis | None, Basis | None]:
        """For the values of a row's two columns."""
        named = list(self.bases.values())
        return (
            self.basis if basis == ABSENT else named[basis],
            self.premium_basis if premium_basis == ABSENT else named[premium_basis],
        )


def _counts_years(change: Change) -> bool:
    if isinstance(change, NewInterest):
        return isinstance(change.interest, Curve)
    return isinstance(change, MortalityChange) and change.is_confined_by_years


def _require_origins(changes: Iterable[Change]) -> None:
    for change in changes:
        if isinstance(change, MortalityChange) and change.life == "second":
            raise InputError((*change.path, "life"), "A book holds single lives. Leave this change out.")
        if change.origin is None and isinstance(change, NewInterest):
            _require_origin(change.interest, (*change.path, "interest"))
        elif change.origin is None and _counts_years(change):
            raise _no_origin(change.path)


def _require_origin(interest: Interest, path: FieldPath) -> None:
    if isinstance(interest, Curve) and interest.origin is None:
        raise _no_origin(path)


def _no_origin(path: FieldPath) -> InputError:
    return InputError(
        (*path, "origin"),
        "In a portfolio the `origin` of the years must be stated. Give `valuation` to count them from today, "
        "or `entry` to count from each policy's start.",
    )
