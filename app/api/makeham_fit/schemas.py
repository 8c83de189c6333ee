"""The request and answer of /v1/tables/fit."""

from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import TypedDict

from thiele.app.api.answers import Answer, meta_of, rows, warnings_of
from thiele.app.inputs.base import Age, CalendarYear, Model, with_example
from thiele.app.inputs.mortality import MortalitySpec
from thiele.core.basis.basis import Basis
from thiele.core.classical.makeham_fit import USUAL_AGES, TableFit


class MakehamFitRequest(Model):
    model_config = with_example(mortality="ch-1968-73-male", from_age=30, to_age=90)

    mortality: MortalitySpec = Field(description="Any mortality. Of a select table, the ultimate rates.")
    from_age: Age | None = Field(
        None,
        description=f"The first age to fit: by default {USUAL_AGES[0]}, or the table's first after that.",
    )
    to_age: Age | None = Field(
        None, description=f"The last, inclusive: by default {USUAL_AGES[1]}, or the table's last before that."
    )
    entry_year: CalendarYear | None = Field(
        None, description="For generational mortality, the calendar year at `from_age`."
    )


class FittedLaw(TypedDict):
    """The law in the form that a request takes as `mortality`."""

    law: Annotated[Literal["makeham"], Field(description="Its name.")]
    a: Annotated[float, Field(description="As above.")]
    b: Annotated[float, Field(description="As above.")]
    c: Annotated[float, Field(description="As above.")]


class Misfit(TypedDict):
    """The relative errors of the ages that were fitted."""

    root_mean_square: Annotated[float, Field(description="Their typical size.")]
    largest: Annotated[float, Field(description="The one furthest from 0, with its sign.")]
    largest_at_age: Annotated[int, Field(description="Its age.")]


class FittedRow(TypedDict):
    age: Annotated[int, Field(description="In whole years.")]
    qx: Annotated[float, Field(description="The table's.")]
    fitted_qx: Annotated[float, Field(description="The law's.")]
    error: Annotated[float, Field(description="The law's less the table's.")]
    relative_error: Annotated[
        float | None,
        Field(description="As a share of the table's. Null for a rate of 0 or 1, which is not fitted."),
    ]


class MakehamFitAnswer(Answer):
    """μ = a + b·c^x, or l = k·s^x·g^(c^x)."""

    a: Annotated[float, Field(description="The part of the force that does not depend on age.")]
    b: Annotated[float, Field(description="The part that grows with age, at age 0.")]
    c: Annotated[float, Field(description="Its yearly growth factor.")]
    s: Annotated[float, Field(description="exp(−a).")]
    g: Annotated[float, Field(description="exp(−b / ln c).")]
    mortality: FittedLaw
    misfit: Misfit
    rows: Annotated[list[FittedRow], Field(description="By age, from `from_age` to `to_age`.")]


def makeham_fit_answer(fit: TableFit, basis: Basis) -> MakehamFitAnswer:
    law = fit.law
    return {
        "a": law.a,
        "b": law.b,
        "c": law.c,
        "s": law.s,
        "g": law.g,
        "mortality": {"law": "makeham", "a": law.a, "b": law.b, "c": law.c},
        "misfit": {
            "root_mean_square": fit.root_mean_square,
            "largest": fit.relative_errors[fit.worst_age],
            "largest_at_age": fit.worst_age,
        },
        "rows": rows(
            {
                "age": fit.ages,
                "qx": fit.q,
                "fitted_qx": fit.fitted_q,
                "error": fit.fitted_q - fit.q,
                "relative_error": [fit.relative_errors.get(age) for age in fit.ages],
            }
        ),
        "warnings": warnings_of(fit.notices),
        "meta": meta_of(basis),
    }
