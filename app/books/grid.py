"""A policy and lists of values for some of its fields, as a book with a row for each combination."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import orjson
from pydantic import ValidationError

from thiele.app.books.chunk import book_of
from thiele.app.books.fields import FieldReader
from thiele.app.books.rejected import shown
from thiele.app.books.row import BY_PATH, Path
from thiele.app.books.terms import Terms
from thiele.app.inputs.base import Names
from thiele.app.inputs.policy import Policy
from thiele.app.serving.limits import MAX_RATE_BOOK_CELLS, MAX_VARIED_BYTES, in_words
from thiele.app.serving.problems import Refusal
from thiele.app.serving.validation import MOST_ERRORS, input_errors, path_of, pointer_of, under
from thiele.core.basis.cases import folded
from thiele.core.book.book import Book
from thiele.core.book.faults import Faults
from thiele.core.book.labels import Labels, combinations
from thiele.core.errors import InputError

_DEEPEST = 12


class Axis(NamedTuple):
    name: str
    """A field's dotted path, as the request spells it."""
    values: Sequence[Any]

    @property
    def path(self) -> Path:
        """Letter case does not tell attributes apart, nor does a zero in front tell places in a list."""
        steps = self.name.split(".")
        return tuple(
            folded(step) if before == "attributes" else str(int(step)) if step.isdecimal() else step
            for before, step in zip(["", *steps], steps, strict=False)
        )

    def mean_bytes(self) -> int:
        """In a cell's key."""
        try:
            return len(self.name) + len(orjson.dumps(self.values)) // len(self.values)
        except orjson.JSONEncodeError:
            raise self.error("A whole number here has too many digits. Give at most 18.") from None

    def error(self, detail: str) -> InputError:
        return InputError(("vary", self.name), detail)


class Grid:
    """The last axis changes fastest. What is wrong whatever the varied values are, is raised."""

    def __init__(self, policy: Mapping[str, Any], axes: Sequence[Axis]) -> None:
        self._policy, self.axes = policy, axes
        self.size = math.prod(len(axis.values) for axis in axes)
        self._check_size()
        _check_apart(axes)
        self._check_fields()
        places = np.unravel_index(np.arange(self.size), [len(axis.values) for axis in axes])
        self.columns = [Labels(codes, axis.values) for codes, axis in zip(places, axes, strict=True)]
        """Of each axis."""

    def book(self, library: Names) -> tuple[Book, Faults]:
        """Of policies at their entry."""
        reader = FieldReader(self.size, ())
        for name in self._fields:
            reader.add_values(name, self._values_of(name))
        reader.require("product", True, "`product` is required. Add it.")
        if "state" in reader.others:
            others = reader.others["state"].column(lambda state: state not in (None, "active"))
            reader.refuse("state", others, "A policy is priced at its entry, when it is `active`.")
        return replace(book_of(reader, Terms(library), {}, {}), duration=0), reader.faults

    @property
    def _fields(self) -> list[str]:
        return list(dict.fromkeys([*self._policy, *(axis.path[0] for axis in self.axes)]))

    def _axes_of(self, name: str) -> list[int]:
        return [place for place, axis in enumerate(self.axes) if axis.path[0] == name]

    def _values_of(self, name: str) -> Labels[Any]:
        """Of one of the policy's own fields, with whatever is varied inside it."""
        places = self._axes_of(name)
        if not places:
            return Labels(0, [self._policy[name]])
        axes = [(self.axes[place], self.axes[place].path) for place in places]
        values = combinations([self.columns[place] for place in places], slice(None), self.size)
        return values.map(lambda own: _varied({name: self._policy.get(name)}, axes, own)[name])

    def _check_size(self) -> None:
        if self.size > MAX_RATE_BOOK_CELLS:
            detail = f"These make {self.size:,} cells, and a rate book has at most {MAX_RATE_BOOK_CELLS:,}."
            raise InputError(("vary",), f"{detail} Split it.")
        size = sum(axis.mean_bytes() for axis in self.axes) * self.size
        for name in {axis.path[0] for axis in self.axes}:
            count = math.prod(len(self.axes[place].values) for place in self._axes_of(name))
            size += count * len(json.dumps(self._policy.get(name)))
        if size > MAX_VARIED_BYTES:
            detail = f"Written out for each cell, the varied fields take over {in_words(MAX_VARIED_BYTES)}."
            raise InputError(("vary",), f"{detail} Split the rate book, or name stored bases by their ids.")

    def _check_fields(self) -> None:
        """By the first cell. A varied value, or a rule between it and its neighbours, faults cells only."""
        axes = [(axis, axis.path) for axis in self.axes]
        first = _varied(self._policy, axes, [axis.values[0] for axis in self.axes])
        try:
            Policy.model_validate_json(json.dumps(first))
        except ValidationError as error:
            faults = error.errors(include_url=False)[: 10 * MOST_ERRORS]
            if errors := [found for fault in faults if (found := self._of_the_request(fault))]:
                raise Refusal.of_fields(errors[:MOST_ERRORS]) from None

    def _of_the_request(self, fault: Mapping[str, Any]) -> InputError | None:
        error = input_errors([fault], Policy)[0]
        path, is_unknown = path_of(pointer_of(error)), fault["type"] == "extra_forbidden"
        for axis in self.axes:
            if path[: len(own := axis.path)] == own and not (is_unknown and path == own):
                return None
            if own[: len(path)] == path:
                if fault["type"] == "value_error" and len(path) == len(own) - 1 and _has_fields(path):
                    return None
                inside = f"{shown('.'.join(map(str, path)))} has no such part. "
                return axis.error(error.detail if is_unknown else inside + error.detail)
        return under(error, "/policy")


def _has_fields(path: Sequence[str | int]) -> bool:
    column = BY_PATH.get(tuple(map(str, path)))
    return column is None or column.takes_json


def _check_apart(axes: Sequence[Axis]) -> None:
    for place, axis in enumerate(axes):
        if len(own := axis.path) > _DEEPEST:
            raise axis.error("There is no such field. Give its path, such as `second_life.age`.")
        for earlier in axes[:place]:
            if own[: len(other := earlier.path)] == other[: len(own)]:
                raise axis.error(f"This field is already varied by {shown(earlier.name)}. Name it once.")


def _varied(policy: Any, axes: Iterable[tuple[Axis, Path]], values: Iterable[Any]) -> Any:
    for (axis, path), value in zip(axes, values, strict=True):
        policy = _with(policy, path, value, axis)
    return policy


def _with(holder: Any, path: Path, value: Any, axis: Axis, has_attributes: bool = False) -> Any:
    """A copy that has this value there."""
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(holder, list) and step.isdecimal():
        if (place := int(step)) >= len(holder):
            raise axis.error(f"The policy's list has {len(holder)} items, counted from 0. Name one of them.")
        return [*holder[:place], _with(holder[place], rest, value, axis), *holder[place + 1 :]]
    if not isinstance(holder, dict | None):
        remedy = "Name an item by its place, from 0." if isinstance(holder, list) else "Vary it as a whole."
        raise axis.error(f"The policy has no object here that could hold {shown(step)}. {remedy}")
    others = {
        name: part for name, part in (holder or {}).items() if not (has_attributes and folded(name) == step)
    }
    return others | {step: _with(others.get(step), rest, value, axis, step == "attributes")}
