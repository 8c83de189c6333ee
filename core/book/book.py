"""Policies as columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self, get_args

import numpy as np
from numpy.typing import NDArray

from thiele.core.contracts.dates import AgeRule
from thiele.core.contracts.policy import AnnuityTiming, DeathTiming, Product
from thiele.core.contracts.rating import LienKind
from thiele.core.engine.within_year import Frequency
from thiele.core.errors import InputError

Column = NDArray[Any]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

ABSENT = -1
"""In a column of whole numbers, what NaN is in a column of floats."""

CHOICES: dict[str, tuple[Any, ...]] = {
    "product": get_args(Product),
    "premium_frequency": get_args(Frequency),
    "annuity_frequency": get_args(Frequency),
    "death_timing": get_args(DeathTiming),
    "annuity_timing": get_args(AnnuityTiming),
    "return_of_premiums": (False, True),
    "age_rule": get_args(AgeRule),
    "lien_kind": get_args(LienKind),
}
"""Such a column holds the index of each row's choice. The first choice is the default."""

DEFAULTS: dict[str, np.generic] = {
    **dict.fromkeys(CHOICES, np.int8(0)),
    **dict.fromkeys(("age", "term", "duration", "premium_term", "paid_up_at"), np.int16(ABSENT)),
    **dict.fromkeys(("rating_years", "grading_years", "extra_deaths_years", "lien_years"), np.int16(ABSENT)),
    **dict.fromkeys(("deferral", "age_shift"), np.int16(0)),
    "entry_year": np.int16(ABSENT),
    # Indices into the plan's named bases.
    **dict.fromkeys(("basis", "premium_basis"), np.int16(ABSENT)),
    # As `date.toordinal` counts days.
    **dict.fromkeys(("birth_date", "issue_date"), np.int32(ABSENT)),
    **dict.fromkeys(("sum_insured", "maturity_benefit"), np.float64(1)),
    **dict.fromkeys(("benefit_step", "benefit_growth"), np.float64(0)),
    **dict.fromkeys(("extra_mortality", "extra_deaths_per_mille", "lien"), np.float64(0)),
    **dict.fromkeys(("interest", "net_premium", "gross_premium"), np.float64("nan")),
    # Where the valuation date falls in the policy year, as in `PolicyTime`.
    "share": np.float64(0),
    "months_begun": np.int8(0),
}
"""Every column, with its type and the value of a row that does not state it."""


class Labels(NamedTuple):
    """A column of any values, each row as an index into the distinct ones."""

    codes: Column
    values: Sequence[Any]

    @classmethod
    def merged(cls, codes: Column, values: Sequence[Any]) -> "Labels":
        """From `values` of which some may be equal."""
        places: dict[Any, int] = {}
        renumbered = np.array([places.setdefault(value, len(places)) for value in values], dtype=np.int32)
        return cls(renumbered.take(codes), list(places))


@dataclass(frozen=True, slots=True)
class Book:
    """Rows whose values each lie in their field's range. A column that no row states is left out."""

    size: int
    columns: Mapping[str, Column]
    labels: Mapping[str, Labels] = field(default_factory=dict)
    """The user's own columns, to total by."""

    @classmethod
    def of(cls, **columns: Sequence[Any] | Column) -> Self:
        """From columns of numbers, with choices as their indices."""
        typed = {name: np.asarray(values, DEFAULTS[name].dtype) for name, values in columns.items()}
        return cls(len(typed["product"]), typed)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> Column:
        return self.columns[name] if name in self.columns else np.broadcast_to(DEFAULTS[name], self.size)

    def states(self, name: str) -> Mask:
        """The rows that differ from the column's default."""
        if name not in self.columns:
            return np.zeros(self.size, dtype=np.bool_)
        column, default = self.columns[name], DEFAULTS[name]
        stated: Mask = column == column if default != default else column != default
        return stated

    def has(self, name: str, *choices: Any) -> Mask:
        """The rows with one of these choices, such as `book.has("product", "term", "whole_life")`."""
        column = self[name]
        found: Mask = column == CHOICES[name].index(choices[0])
        for choice in choices[1:]:
            found |= column == CHOICES[name].index(choice)
        return found

    def take(self, rows: Indices | slice) -> "Book":
        size = len(range(self.size)[rows]) if isinstance(rows, slice) else len(rows)
        labels = {name: Labels(codes[rows], values) for name, (codes, values) in self.labels.items()}
        return Book(size, {name: _part(column, rows) for name, column in self.columns.items()}, labels)

    def only(self, names: Sequence[str]) -> "Book":
        return Book(self.size, {name: self.columns[name] for name in names if name in self.columns})

    def with_columns(self, **columns: Column) -> "Book":
        return Book(self.size, {**self.columns, **columns}, self.labels)


def _part(column: Column, rows: Indices | slice) -> Column:
    return column[rows] if isinstance(rows, slice) else column.take(rows)


class Faults:
    """Why rows cannot be valued: the first fault of each. A fault points to its column, as `/term`."""

    def __init__(self, size: int) -> None:
        self.codes = np.zeros(size, dtype=np.int32)
        """0 for a sound row, else the fault's place in `errors`, counted from 1."""
        self.errors: list[InputError] = []

    def add(self, rows: Mask | Indices, error: InputError) -> None:
        rows = np.flatnonzero(rows) if rows.dtype == np.bool_ else rows
        if len(rows):
            self.add_each(rows, np.zeros(len(rows), dtype=np.intp), [error])

    def add_each(self, rows: Column, which: Column, errors: Sequence[InputError]) -> None:
        """Row `rows[n]` has the fault `errors[which[n]]`."""
        sound = self.codes[rows] == 0
        if sound.any():
            self.codes[rows[sound]] = which[sound] + len(self.errors) + 1
            self.errors += errors

    def include(self, rows: Indices | slice, other: "Faults") -> None:
        """Takes over the faults of a part of the book, which stands at `rows`."""
        if other.errors:
            faulty = other.rows()
            self.add_each(np.arange(len(self.codes))[rows][faulty], other.codes[faulty] - 1, other.errors)

    def rows(self) -> Indices:
        return np.flatnonzero(self.codes) if self.errors else np.empty(0, dtype=np.intp)

    def sound_rows(self) -> Indices | slice:
        return np.flatnonzero(self.codes == 0) if self.errors else slice(None)

    def of(self, row: int) -> InputError:
        return self.errors[int(self.codes[row]) - 1]
