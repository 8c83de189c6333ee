"""The request and answer of /v1/payg/rate."""

from dataclasses import asdict
from typing import Annotated, cast

from pydantic import AfterValidator, Field
from typing_extensions import TypedDict

from thiele.app.api.answers import Answer, meta_of, warnings_of
from thiele.app.inputs.base import MOST_YEARS, Age, CalendarYear, Model, Rate, with_example
from thiele.app.inputs.mortality import ExpectanciesTable, MortalitySpec, resolve_mortality
from thiele.app.library.library import Library
from thiele.core.basis.basis import Basis
from thiele.core.basis.mortality import Mortality
from thiele.core.basis.table import OLDEST_AGE, ExpectancyKind
from thiele.core.classical.payg import Scheme, finance
from thiele.core.classical.population import Expectancies
from thiele.core.errors import InputError


def _decimal(lowest: float, highest: float) -> object:
    def check(given: float) -> float:
        if not lowest <= given <= highest:
            raise ValueError(f"Give a decimal from {lowest} to {highest}: {given:g} % is {given / 100:g}.")
        return given

    return AfterValidator(check)


_Replacement = Annotated[float, Field(json_schema_extra={"minimum": 0, "maximum": 2}), _decimal(0, 2)]
_Growth = Annotated[float, Field(json_schema_extra={"minimum": -0.1, "maximum": 0.1}), _decimal(-0.1, 0.1)]


class LifeExpectancies(Model):
    """Published life expectancies. Those of the working ages are enough for the pay-as-you-go rate."""

    min_age: Age = Field(description="The age of the first value.")
    values: list[Annotated[float, Field(ge=0, le=1000)]] = Field(
        min_length=2, max_length=MOST_YEARS, description="The life expectancy at each age."
    )
    kind: ExpectancyKind = Field(description="`complete`, as statistical offices publish it, or `curtate`.")


class PaygRequest(Model):
    """A pension scheme, with either `mortality` or `life_expectancies`."""

    model_config = with_example(
        mortality="ch-1968-73-male", entry_age=25, retirement_age=65, interest=0.03, longevity_gain=1
    )

    mortality: MortalitySpec | None = Field(None, description="A select table gives its ultimate rates.")
    life_expectancies: LifeExpectancies | None = None
    entry_age: Age = Field(description="The age of the first contribution.")
    retirement_age: float = Field(
        gt=0, le=OLDEST_AGE, description="The age of the first pension. It may have a fraction."
    )
    interest: Rate | None = Field(None, description="For the funded rate, net of any growth in wages.")
    longevity_gain: float | None = Field(
        None, ge=-100, le=100, description="A gain in life expectancy, in years. It may have a fraction."
    )
    replacement_rate: _Replacement = Field(1.0, description="The pension as a share of the wage.")
    population_growth: _Growth = Field(0.0, description="The yearly growth in the number of entrants.")
    entry_year: CalendarYear | None = Field(
        None, description="For generational mortality: the year in which the cohort is of the entry age."
    )


_PaygRate = Annotated[float, Field(description="The pay-as-you-go contribution, as a share of the wage.")]
_FundedRate = Annotated[
    float | None,
    Field(description="The same if each cohort saves for itself. Null without `interest` or the old ages."),
]


class RateAtAge(TypedDict):
    retirement_age: Annotated[int, Field(description="In whole years.")]
    rate: _PaygRate
    funded_rate: _FundedRate


class RateAfterGain(TypedDict):
    """The rates once every age has the life expectancy of one `longevity_gain` years younger."""

    rate: _PaygRate
    factor: Annotated[float, Field(description="That rate over the one before the gain.")]
    funded_rate: _FundedRate
    steady_retirement_age: Annotated[
        float | None,
        Field(description="The age that brings the rate back to what it was. Null if the data end first."),
    ]


class PaygAnswer(Answer):
    rate: _PaygRate
    funded_rate: _FundedRate
    after_gain: Annotated[RateAfterGain | None, Field(description="Null without `longevity_gain`.")]
    by_retirement_age: Annotated[
        list[RateAtAge], Field(description="Before any gain, for up to ten years on either side.")
    ]


def payg_answer(request: PaygRequest, library: Library) -> PaygAnswer:
    longevity = _longevity(request, library)
    scheme = Scheme(**{name: value for name, value in request if name in Scheme.__slots__})
    financing = finance(scheme, longevity)
    mortality = longevity.continued() if isinstance(longevity, Expectancies) else longevity
    return {
        "rate": financing.rate,
        "funded_rate": financing.funded_rate,
        "after_gain": cast(RateAfterGain, asdict(financing.after_gain)) if financing.after_gain else None,
        "by_retirement_age": [cast(RateAtAge, asdict(row)) for row in financing.by_retirement_age],
        "warnings": warnings_of(financing.notices),
        "meta": meta_of(Basis(mortality, request.interest or 0.0)),
    }


def _longevity(request: PaygRequest, library: Library) -> Mortality | Expectancies:
    mortality, published = request.mortality, request.life_expectancies
    if published is not None and mortality is None:
        return Expectancies(
            published.min_age, published.values, published.kind, ("life_expectancies", "values")
        )
    if mortality is None or published is not None:
        raise InputError("/mortality", "Give either `mortality` or `life_expectancies`.")
    if isinstance(mortality, ExpectanciesTable):
        # As a table it would be closed at its last age, and lose the years that the last expectancy tells of.
        return Expectancies(mortality.min_age, mortality.ex, mortality.kind, ("mortality", "ex"))
    return resolve_mortality(mortality, library, "/mortality")
