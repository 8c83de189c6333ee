"""Assumptions that differ by an attribute of the life, such as its sex, or by the product."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from thiele.core.errors import FieldPath, InputError

_Value = TypeVar("_Value", covariant=True)

Attributes = tuple[tuple[str, str], ...]
"""Names with their values, both as `folded` gives them."""

PRODUCT = "product"
_MOST_NAMED = 20


@dataclass(frozen=True, slots=True)
class Cases(Generic[_Value]):
    by: str
    cases: tuple[tuple[str, "_Value | Cases[_Value]"], ...]


def folded(text: str) -> str:
    return text.strip().casefold()


def chosen(value: object, attributes: Attributes, life: FieldPath = ("policy",)) -> Any:
    """For the `life` with these attributes, among which is its product."""
    while isinstance(value, Cases):
        own, cases = dict(attributes).get(value.by), dict(value.cases)
        if own not in cases:
            path = ("policy", PRODUCT) if value.by == PRODUCT else (*life, "attributes", value.by)
            fault = "which is missing" if own is None else f"and has no case {own[:40]!r}"
            listed = ", ".join(list(cases)[:_MOST_NAMED]) + " and more" * (len(cases) > _MOST_NAMED)
            raise InputError(path, f"The basis differs by `{value.by}`, {fault}. Give one of: {listed}.")
        value = cases[own]
    return value


def every_case(value: object) -> Iterator[Any]:
    if isinstance(value, Cases):
        for _, case in value.cases:
            yield from every_case(case)
    else:
        yield value


def cases_in(*values: object) -> dict[str, set[str]]:
    """By what these values differ by, the names of their cases."""
    found: dict[str, set[str]] = {}
    for each in values:
        if isinstance(each, Cases):
            for by, names in (each.by, dict(each.cases)), *cases_in(*dict(each.cases).values()).items():
                found.setdefault(by, set()).update(names)
    return found
