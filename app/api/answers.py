"""What the answers of all calculations share: warnings, meta, figures and rows."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat, zip_longest
from typing import Annotated, Any, Literal, NotRequired, cast

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from thiele.app import __version__
from thiele.core.basis.basis import Basis
from thiele.core.basis.cases import every_case
from thiele.core.basis.lapses import LapseTiming
from thiele.core.engine.within_year import FractionalAges
from thiele.core.errors import Notice, too_large
from thiele.core.valuation.valuation import PremiumSource
from thiele.core.vectors import Vector


class Caveat(TypedDict):
    """The result stands, but its reader should know this."""

    code: Annotated[str, Field(description="A fixed name, for programs.")]
    detail: Annotated[str, Field(description="The same for people.")]


class Conventions(TypedDict):
    fractional_ages: Annotated[FractionalAges, Field(description="How deaths fall within a year of age.")]
    reserve_timing: Annotated[Literal["before_payments_due"], Field(description="When a reserve is taken.")]
    lapses: Annotated[
        Literal["none", LapseTiming, "by_case"], Field(description="When the basis's lapses leave.")
    ]


class Meta(TypedDict):
    """What is needed to reproduce the answer."""

    version: Annotated[str, Field(description="The version of thiele.")]
    conventions: Conventions
    basis_fingerprint: Annotated[str, Field(description="A hash of the resolved basis, tables included.")]
    premium_source: NotRequired[
        Annotated[PremiumSource, Field(description="Where the net premium came from.")]
    ]
    gross_premium_source: NotRequired[Annotated[PremiumSource, Field(description="And the gross premium.")]]
    premium_basis_fingerprint: NotRequired[
        Annotated[str, Field(description="Likewise, of the premium basis.")]
    ]


class Answer(TypedDict):
    warnings: list[Caveat]
    meta: Meta


class Approximation(TypedDict):
    value: Annotated[float, Field(description="By the approximation.")]
    error: Annotated[float, Field(description="The approximation less the exact value.")]


class Figure(TypedDict):
    """An exact value, with the classical approximations that apply to it."""

    value: Annotated[float, Field(description="Exact.")]
    approximations: dict[str, Approximation]


def warnings_of(notices: Iterable[Notice]) -> list[Caveat]:
    return [{"code": notice.code, "detail": notice.detail} for notice in dict.fromkeys(notices)]


def meta_of(
    basis: Basis, premium_source: PremiumSource | None = None, premium_basis: Basis | None = None
) -> Meta:
    meta: Meta = {
        "version": __version__,
        "conventions": {
            "fractional_ages": basis.fractional_ages,
            "reserve_timing": "before_payments_due",
            "lapses": _lapse_timing(basis) if basis.lapses else "none",
        },
        "basis_fingerprint": basis.fingerprint,
    }
    if premium_source is not None:
        meta["premium_source"] = premium_source
    if premium_basis is not None and premium_basis is not basis:
        meta["premium_basis_fingerprint"] = premium_basis.fingerprint
    return meta


def _lapse_timing(basis: Basis) -> Literal[LapseTiming, "by_case"]:
    timing, *others = {each.timing for each in every_case(basis.lapses)}
    return "by_case" if others else cast(LapseTiming, timing)


def figure(value: float, approximations: Mapping[str, float | None]) -> Figure:
    """An approximation of None does not apply, and is left out."""
    return {
        "value": value,
        "approximations": {
            name: {"value": near, "error": near - value}
            for name, near in approximations.items()
            if near is not None
        },
    }


def rows(columns: Mapping[str, Vector | range | list[Any]]) -> list[Any]:
    """Columns as rows. A shorter column, such as a year's figure, ends in nulls."""
    lists = [numbers(column) if isinstance(column, np.ndarray) else column for column in columns.values()]
    return records(list(columns), zip_longest(*lists))


def records(names: Sequence[str], values: Iterable[Sequence[Any]]) -> list[Any]:
    return list(map(dict, map(zip, repeat(names), values)))


def numbers(column: Vector) -> list[float]:
    """Checked, as the JSON writer would turn a NaN into a null."""
    values: list[float] = column.tolist()
    if not math.isfinite(sum(values)):
        raise too_large()
    return values
