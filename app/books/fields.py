"""The fields of a row: which values each takes, and how a column of a `Book` holds them.

`PolicyRow` is the judge, so a value is refused in the words of the single-policy routes. It is asked once
for each different value, or only about the smallest and the largest.
"""

from collections.abc import Callable, Sequence
from datetime import date
from functools import cache
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import ConfigDict, TypeAdapter, ValidationError

from thiele.app.books.row import PolicyRow
from thiele.app.serving.validation import input_errors
from thiele.core.book.book import CHOICES, DEFAULTS, Column, Faults, Mask
from thiele.core.contracts.rating import TABLE_RATINGS
from thiele.core.errors import InputError

FIELDS = tuple(PolicyRow.model_fields)
DATES = ("birth_date", "issue_date")
BASES = ("basis", "premium_basis")
NUMBERS = tuple(name for name in FIELDS if name not in ("id", "rating_table", *CHOICES, *DATES, *BASES))

_ONE_POLICY = "Value such a policy on /v1/reserves."
UNSUPPORTED = {
    **dict.fromkeys(
        ("second_life", "second_age", "second_birth_date"), f"A book holds single lives. {_ONE_POLICY}"
    ),
    "benefit_pattern": f"A book has `benefit_step` and `benefit_growth`, and no other pattern. {_ONE_POLICY}",
    "extra_premium": f"A book has no extra premium with a term of its own. {_ONE_POLICY}",
    "rating": "Give the rating in flat columns, such as `extra_mortality` or `rating_table`.",
}
"""Fields of a policy that change its value, so that a row which has one cannot be valued without it."""


class Read(NamedTuple):
    """A field's column, with the default where a row gives nothing or is refused."""

    values: Column
    given: Mask | bool


class FieldReader:
    """Makes one chunk's columns, and notes the faults of its rows."""

    def __init__(self, size: int, basis_names: Sequence[str]) -> None:
        self.faults = Faults(size)
        self.basis_names = list(basis_names)

    def from_distinct(
        self, name: str, codes: Column, distinct: Sequence[Any], interpret: Callable[[Any], Any] | None = None
    ) -> Read:
        """Row n has the value `distinct[codes[n]]`, after `interpret`, which may raise an `InputError`."""
        default = default_of(name)
        values, given = np.full(len(distinct), default), np.zeros(len(distinct), dtype=np.bool_)
        which = np.full(len(distinct), -1)
        errors: list[InputError] = []
        for index, value in enumerate(distinct):
            try:
                value = checked(name, value if interpret is None else interpret(value))
                if value is not None:
                    values[index], given[index] = self._stored(name, value), True
            except InputError as error:
                which[index] = len(errors)
                errors.append(InputError(f"/{name}", error.detail))
        if errors:
            rows = np.flatnonzero((which >= 0).take(codes))
            self.faults.add_each(rows, which[codes[rows]], errors)
        return Read(values.take(codes), bool(given.all()) or given.take(codes))

    def from_numbers(self, name: str, numbers: Column, given: Mask | bool = True) -> Read:
        """Whole numbers or floats, of which only the `given` ones mean something."""
        default = default_of(name)
        stated = numbers if given is True else numbers[given]
        is_whole = default.dtype.kind == "f" or stated.dtype.kind != "f" or (stated == np.floor(stated)).all()
        if len(stated) and not (
            is_whole and _accepts(name, stated.min().item()) and _accepts(name, stated.max().item())
        ):
            return self._with_faults(name, numbers, given)
        if given is not True:
            numbers = np.where(given, numbers, default)
        return Read(numbers.astype(default.dtype, copy=False), given)

    def refuse(self, name: str, rows: Mask, detail: str) -> None:
        self.faults.add(rows, InputError(f"/{name}", detail))

    def _with_faults(self, name: str, numbers: Column, given: Mask | bool) -> Read:
        distinct, codes = np.unique(numbers, return_inverse=True)
        codes = np.where(given, codes, len(distinct))
        used = np.flatnonzero(np.bincount(codes, minlength=len(distinct) + 1))
        values = [*distinct.tolist(), default_of(name).item() if name == "sum_insured" else None]
        return self.from_distinct(
            name, np.searchsorted(used, codes), [values[index] for index in used.tolist()]
        )

    def _stored(self, name: str, value: Any) -> Any:
        if name in CHOICES:
            return CHOICES[name].index(value)
        if name in BASES:
            if value not in self.basis_names:
                known = (
                    f"They are {', '.join(self.basis_names[:10])}." if self.basis_names else "Add it there."
                )
                raise InputError("", f"{shown(value)} is not one of the request's `bases`. {known}")
            return self.basis_names.index(value)
        if name == "rating_table":
            return TABLE_RATINGS[str(value).upper()]
        return value.toordinal() if isinstance(value, date) else value


def default_of(name: str) -> np.generic:
    return DEFAULTS.get(name, np.float64(0))


def checked(name: str, value: Any) -> Any:
    try:
        return _judge(name).validate_python(value)
    except ValidationError as error:
        raise input_errors(error.errors(include_url=False))[0] from None


def shown(text: str) -> str:
    """A user's text, cut short for a message."""
    return repr(text if len(text) <= 40 else text[:40] + "…")


def _accepts(name: str, value: float) -> bool:
    try:
        checked(name, value)
    except InputError:
        return False
    return True


@cache
def _judge(name: str) -> TypeAdapter[Any]:
    field = PolicyRow.model_fields[name]
    kind = Annotated[field.annotation, *field.metadata, None]  # type: ignore[name-defined]
    return TypeAdapter(kind, config=ConfigDict(strict=True, allow_inf_nan=False))
