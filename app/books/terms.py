"""The terms that rows share. Each different set is read once, as the request for a single policy is."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import ValidationError

from thiele.app.books.fields import Json, given_twice, is_given, place_of
from thiele.app.books.rejected import shown
from thiele.app.books.row import BY_PATH, COLUMNS
from thiele.app.inputs.base import Names
from thiele.app.inputs.policy import Policy, resolve_policy
from thiele.app.serving.validation import input_errors, path_of, pointer_of
from thiele.core.book.labels import Labels, combinations
from thiele.core.errors import InputError

_PARTS = ("rating", "second_life")
_MOST_KEPT = 30_000

_Cells = list[tuple[str, Any]]


class Terms:
    """Keeps what it has read, for the book's later chunks."""

    def __init__(self, library: Names) -> None:
        self._library = library
        self._known: dict[tuple[str | None, ...], dict[tuple[Any, ...], Any]] = {}
        """By the part and the names of its columns, and then by their values."""

    def of(
        self, columns: Sequence[tuple[str, Any]], size: int
    ) -> tuple[Labels[Any], Labels[Any], Labels[Any]]:
        """Each row's policy, rating and second life. They vary apart, so each has few different values."""
        if sum(map(len, self._known.values())) > _MOST_KEPT:
            self._known.clear()
        policies, ratings, lives = (self._labels(part, columns, size) for part in (None, *_PARTS))
        return policies, ratings, lives

    def _labels(self, part: str | None, columns: Sequence[tuple[str, Any]], size: int) -> Labels[Any]:
        own = [
            pair
            for pair in columns
            if (root := COLUMNS[pair[0]].path[0]) == part or not (part or root in _PARTS)
        ]
        names = [name for name, _ in own]
        known = self._known.setdefault((part, *names), {})

        def terms(values: tuple[Any, ...]) -> Any:
            if values not in known:
                cells = [pair for pair in zip(names, values, strict=True) if is_given(pair[1])]
                try:
                    known[values] = self._resolved(part, cells)
                except InputError as error:
                    known[values] = InputError(error.place, error.detail)
            return known[values]

        return combinations([_comparable(column) for _, column in own], slice(None), size).map(terms)

    def _resolved(self, part: str | None, cells: _Cells) -> Any:
        """At the age 0 and for a sum of 1: a row has its own."""
        document = _nested(cells) | ({"age": 0} if part is None else {"product": "whole_life", "age": 0})
        if isinstance(life := document.get("second_life"), dict):
            life["age"] = 0
        try:
            spec = Policy.model_validate_json(json.dumps(document))
        except ValidationError as error:
            faults = error.errors(include_url=False)
            first = input_errors(faults, Policy)[0]
            names, detail = tuple(map(str, path_of(pointer_of(first)))), first.detail
            if names in BY_PATH and all(fault["type"] == "missing" for fault in faults):
                detail = detail.replace(f"`{names[-1]}`", f"`{BY_PATH[names].name}`")
                # Years without their amount are the odd cell.
                if names[-1] in ("value", "per_mille") and _has(cells, years := (*names[:-1], "years")):
                    names = years
            if faults[0]["type"] == "extra_forbidden":
                detail = f"{shown(names[-1])}: {detail}"
            raise InputError(("policy", *names), detail) from None
        try:
            policy = resolve_policy(spec, self._library)
        except InputError as error:
            # Where a whole field is at fault, the row may have it in a column for one of its parts.
            path = path_of(pointer_of(error))
            parts = (place for name, _ in cells if (place := place_of(name))[: len(path)] == path)
            raise InputError(next(parts, path), error.detail) from None
        return policy if part is None else getattr(policy, part)


def _has(cells: _Cells, path: tuple[str, ...]) -> bool:
    return any(COLUMNS[name].path == path for name, _ in cells)


def _comparable(column: Any) -> Any:
    """NaN equals nothing, so no key that holds it would be found again."""
    is_floats = isinstance(column, np.ndarray) and column.dtype.kind == "f"
    return np.fmax(column, -np.inf) if is_floats else column


def _nested(cells: _Cells) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for name, value in cells:
        if name == "lien" and not isinstance(value, Json):
            name = "lien_value"
        if name in given:
            raise given_twice(name)
        given[name] = value
    if given.pop("second_life_birth_date", None) is not None:
        given["second_life_age"] = 0
    _complete_short_forms(given)
    document: dict[str, Any] = {}
    for name, value in given.items():
        *parents, last = COLUMNS[name].path
        place = document
        for parent in parents:
            place = place.setdefault(parent, {})
            if not isinstance(place, dict):
                raise given_twice(name)
        if last in place:
            raise given_twice(name)
        place[last] = json.loads(value.text) if isinstance(value, Json) else value
    return document


def _complete_short_forms(given: dict[str, Any]) -> None:
    """In columns of their own, a pattern starts at 1, and a 0 stands for no pattern or no lien."""
    slopes = [name for name in ("benefit_step", "benefit_growth") if name in given]
    if "benefit_pattern_start" not in given or len(slopes) > 1:
        for name in [name for name in slopes if not given[name]][
            : len(slopes) - ("benefit_pattern_start" in given)
        ]:
            del given[name]
            slopes.remove(name)
    if len(slopes) > 1:
        raise InputError(place_of("benefit_step"), "Give `benefit_step` or `benefit_growth`, not both.")
    if slopes:
        given.setdefault("benefit_pattern_start", 1.0)
    if "lien_years" not in given and not given.get("lien_value"):
        given.pop("lien_value", None)
        given.pop("lien_kind", None)
