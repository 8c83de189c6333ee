"""The request and answer of /v1/portfolio/t-method."""

from typing import Annotated, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from thiele.app.api.answers import Answer, meta_of, warnings_of
from thiele.app.api.portfolio.groups_request import CorrectionTable
from thiele.app.inputs.base import Duration, Model, with_example
from thiele.app.inputs.basis import BasisSpec
from thiele.app.serving.validation import under
from thiele.core.basis.basis import Basis
from thiele.core.basis.table import OLDEST_AGE
from thiele.core.classical.groups.columns import EntryColumns
from thiele.core.classical.groups.t_method import Totals
from thiele.core.errors import InputError

MOST_GROUPS = 1000

_Total = Annotated[float, Field(ge=0, le=1e24)]


class DurationTotals(Model):
    """The totals of the policies of one duration. Their premiums must be the basis's own net premiums."""

    duration: Duration = Field(description="The whole years that the policies have run.")
    death_benefits: _Total = Field(description="ΣS. A pure endowment adds 0.")
    net_premiums: _Total = Field(description="ΣP·S, the yearly net premiums.")
    weighted_q: _Total = Field(
        description="Σq·S, with q at the entry age. S is the death benefit or, in a group with none, the sum "
        "insured."
    )
    mean_age: float | None = Field(
        None,
        ge=0,
        le=OLDEST_AGE,
        description="The mean entry age, weighted by S. Needed where several ages have the mean q.",
    )
    sum_insured: _Total | None = Field(None, description="Their total. Needed where `death_benefits` is 0.")


class TMethodRequest(Model):
    model_config = with_example(
        basis={"mortality": "mw1-1883-unisex", "interest": 0.035},
        groups=[
            {
                "duration": 1,
                "death_benefits": 5800000,
                "net_premiums": 232000,
                "weighted_q": 69300,
            },
            {
                "duration": 5,
                "death_benefits": 4600000,
                "net_premiums": 183000,
                "weighted_q": 54500,
            },
        ],
    )

    basis: BasisSpec
    groups: list[DurationTotals] = Field(min_length=1, max_length=MOST_GROUPS, description="By duration.")
    correction: CorrectionTable | None = Field(None, description="From a portfolio's `calibration`.")


class DurationReserve(TypedDict):
    duration: Annotated[int, Field(description="As in the request.")]
    mean_age: Annotated[float, Field(description="The entry age ξ whose q is the group's mean q.")]
    age_shift: NotRequired[Annotated[float, Field(description="What the correction adds to it, k_t + l.")]]
    net_reserve: Annotated[float, Field(description="Retrospective, just before the premiums now due.")]


class TMethodAnswer(Answer):
    net_reserve: Annotated[float, Field(description="Of all groups. Totals alone cannot show its error.")]
    groups: Annotated[list[DurationReserve], Field(description="In the order of the request.")]


def t_method_answer(request: TMethodRequest, basis: Basis) -> TMethodAnswer:
    columns, notices = EntryColumns(basis), []
    correction = request.correction.resolve() if request.correction else None
    groups: list[DurationReserve] = []
    for place, given in enumerate(request.groups):
        totals = Totals(**dict(given))
        shift = correction.age_shift(given.duration) if correction else 0.0
        try:
            age, found = totals.technical_age(columns)
            reserve = totals.reserve(columns, age + shift)
        except InputError as error:
            raise under(error, f"/groups/{place}") from None
        notices += [*found, *columns.notices_at(age)]
        groups.append({"duration": given.duration, "mean_age": age, "net_reserve": reserve})
        if correction:
            groups[-1]["age_shift"] = shift
    return {
        "net_reserve": sum(group["net_reserve"] for group in groups),
        "groups": groups,
        "warnings": warnings_of(notices),
        "meta": meta_of(basis),
    }
