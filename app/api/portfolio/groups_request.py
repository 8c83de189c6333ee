"""The group methods in a portfolio's request, and the t-method's correction table."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Field

from thiele.app.inputs.base import MOST_YEARS, Age, Model, Years, by_shape, shape
from thiele.app.serving.validation import path_of
from thiele.core.basis.basis import Basis
from thiele.core.basis.table import OLDEST_AGE
from thiele.core.classical.groups import correction
from thiele.core.classical.groups.grouping import Grouping, GroupMethod
from thiele.core.classical.groups.t_method import Correction
from thiele.core.errors import InputError

_AgeShift = Annotated[float, Field(ge=-2 * OLDEST_AGE, le=2 * OLDEST_AGE)]
_LapseRates = Annotated[
    list[Annotated[float, Field(ge=0, le=0.9)]], Field(min_length=1, max_length=MOST_YEARS)
]


class CorrectionTable(Model):
    """Jecklin's correction: a group of duration t is valued at its mean age plus k_t plus l."""

    k: list[_AgeShift] = Field(
        min_length=1, max_length=MOST_YEARS + 1, description="Years, by duration from 0. The last repeats."
    )
    l: _AgeShift = Field(0.0, description="Years, added at every duration.")  # noqa: E741

    def resolve(self) -> Correction:
        return Correction(tuple(self.k), self.l)


class LapseBand(Model):
    from_age: Age = Field(
        description="The youngest entry age with these rates. Below the first band none lapse."
    )
    rates: _LapseRates = Field(description="By policy year, the last repeating.")


def _lapse_form(given: Any) -> str | None:
    if not isinstance(given, list):
        return None
    return "bands" if not given or isinstance(given[0], dict | LapseBand) else "rates"


_Lapses = Annotated[
    Annotated[_LapseRates, shape("rates")]
    | Annotated[list[LapseBand], Field(max_length=OLDEST_AGE + 1), shape("bands")],
    by_shape(_lapse_form, "Give a list of rates by policy year, or a list of {from_age, rates}."),
]


class CalibrationModel(Model):
    """Makes a correction table from this book's business of duration 1, or else of its lowest duration."""

    model_term: Years = Field(20, description="The term of the model contract, an endowment.")
    lapses: _Lapses = Field(
        default_factory=list,
        description="The share of survivors who leave at each policy year's end, the last rate repeating; "
        "or such rates for bands of entry ages. They move the sum distribution, and no reserve.",
    )

    def resolve(self, pointer: str) -> correction.Model:
        bands = [
            correction.Lapses(tuple(band.rates), band.from_age)
            for band in self.lapses
            if isinstance(band, LapseBand)
        ]
        if any(later.from_age <= band.from_age for band, later in pairwise(bands)):
            raise InputError(
                f"{pointer}/lapses", "Give the bands in the order of their `from_age`, each once."
            )
        if rates := tuple(rate for rate in self.lapses if not isinstance(rate, LapseBand)):
            bands = [correction.Lapses(rates)]
        return correction.Model(self.model_term, tuple(bands), path_of(pointer))


class GroupOptions(Model):
    """How the `group_methods` find their mean ages."""

    correction: CorrectionTable | None = Field(None, description="For `t_method`: a table to apply.")
    calibration: CalibrationModel | None = Field(
        None, description="For `t_method`: make a table from this book, apply it, and return it."
    )
    lidstone_ages: Literal["z", "q"] = Field(
        "z", description="For `lidstone`: mean ages from Z = S·c^(maturity age), or from q at that age."
    )
    makeham_c: float | None = Field(
        None, ge=1.001, le=3, description="The c in Z. By default it is fitted to the table's ages 35 to 80."
    )


def resolve_grouping(
    methods: Sequence[GroupMethod],
    options: GroupOptions | None,
    bases: Mapping[str | None, Basis | None],
) -> Grouping | None:
    options = options or GroupOptions.model_validate({})
    used: dict[str, tuple[GroupMethod, bool]] = {
        "correction": ("t_method", options.correction is not None),
        "calibration": ("t_method", options.calibration is not None),
        "lidstone_ages": ("lidstone", options.lidstone_ages != "z"),
        "makeham_c": ("lidstone", options.makeham_c is not None),
    }
    for name, (method, given) in used.items():
        if given and method not in methods:
            raise InputError(
                f"/group_options/{name}", f"Add `{method}` to `group_methods`, or leave this out."
            )
    if options.correction and options.calibration:
        raise InputError("/group_options/calibration", "Give a `correction` or a `calibration`, not both.")
    if options.makeham_c and options.lidstone_ages == "q":
        raise InputError("/group_options/makeham_c", "Mean ages from q use no c. Leave one of the two out.")
    if not methods:
        return None
    table = options.correction.resolve() if options.correction else None
    model = options.calibration.resolve("/group_options/calibration") if options.calibration else None
    makeham_c: float | Literal["fitted"] = options.makeham_c or "fitted"
    return Grouping(
        tuple(dict.fromkeys(methods)),
        {name: basis.for_any_life() for name, basis in bases.items() if basis is not None},
        table or model,
        makeham_c if options.lidstone_ages == "z" else None,
    )
