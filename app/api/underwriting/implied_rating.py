"""The request and answer of /v1/substandard/implied-rating."""

from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from thiele.app.api.answers import Answer, Figure, figure, meta_of, warnings_of
from thiele.app.api.underwriting.quote import EXAMPLE_CASE
from thiele.app.inputs.base import Amount, Model, Years, with_example
from thiele.app.inputs.basis import BasisSpec
from thiele.app.inputs.policy import Policy
from thiele.app.inputs.rating import Lien
from thiele.core.contracts import rating
from thiele.core.errors import InputError, Notice
from thiele.core.underwriting import implied
from thiele.core.underwriting.application import Application
from thiele.core.underwriting.jecklin import Paper


class LevelExtra(Model):
    """An extra premium, paid at the frequency of the premium."""

    value: Amount = Field(description="The net amount a year.")
    years: Years = Field(description="For how many years it is paid.")


class ImpliedRatingRequest(Model):
    """Give the offer as `lien` or as `level_extra`. It also pays for any rating of the second life."""

    model_config = with_example(**EXAMPLE_CASE, grading_years=5, lien={"value": 0.5, "years": 5})

    basis: BasisSpec
    policy: Policy
    grading_years: Years | None = Field(
        None, description="The rating runs off linearly over so many years. Left out, it is constant."
    )
    lien: Lien | None = None
    level_extra: LevelExtra | None = None

    def offer(self, application: Application) -> rating.Lien | implied.LevelExtra:
        if self.lien is not None and self.level_extra is None:
            application.within_contract(self.lien.years, ("lien", "years"))
            return self.lien.resolve()
        if self.level_extra is not None and self.lien is None:
            years = application.within_contract(self.level_extra.years, ("level_extra", "years"))
            return implied.LevelExtra(self.level_extra.value, years)
        raise InputError("/lien", "Give the offer as `lien` or as `level_extra`, and only one of them.")


class PatternApproximation(TypedDict):
    value: Annotated[float, Field(description="By the approximation.")]
    error: Annotated[
        float | None, Field(description="The approximation less the exact value, if there is one.")
    ]


class ImpliedYear(TypedDict):
    """The extra mortality at which one year of the lien pays for itself."""

    t: Annotated[int, Field(description="The policy year, from 0.")]
    value: Annotated[
        float | None,
        Field(
            description="Null where not even certain death would use the lien up, or where the second life's "
            "rating alone takes more."
        ),
    ]
    approximations: Annotated[
        dict[str, PatternApproximation], Field(description="`jecklin`, the paper's hyperbola.")
    ]


class ImpliedRatingAnswer(Answer):
    feasible: Annotated[bool, Field(description="Whether any rating from 0 to 20 is worth just this offer.")]
    extra_mortality: Annotated[
        Figure | None,
        Field(description="The smallest such rating, in its first year. Null where there is none."),
    ]
    extra_mortality_by_year: Annotated[
        list[ImpliedYear] | None, Field(description="For each year of a lien. Null for an extra premium.")
    ]


def implied_rating_answer(
    application: Application, offer: rating.Lien | implied.LevelExtra, grading_years: int | None
) -> ImpliedRatingAnswer:
    ratings = implied.implied_ratings(application, offer, grading_years)
    paper = Paper.of(application, rating.Rating(1.0, grading_years=grading_years))
    if isinstance(offer, rating.Lien):
        near = paper.rating_of_lien(offer) if paper else {}
        by_year = _pattern(
            implied.pattern_paid_for(application, offer), paper.hyperbola(offer) if paper else None
        )
    else:
        near, by_year = paper.rating_of_extra(*offer) if paper else {}, None
    notices = [notice for case in application.cases for notice in case.standard.notices + case.rated.notices]
    return {
        "feasible": bool(ratings),
        "extra_mortality": figure(ratings[0], near) if ratings else None,
        "extra_mortality_by_year": by_year,
        "warnings": warnings_of(notices + _solution_notices(ratings, application)),
        "meta": meta_of(application.main.standard.basis),
    }


def _pattern(exact: list[float | None], hyperbola: list[float | None] | None) -> list[ImpliedYear]:
    years: list[ImpliedYear] = [
        {"t": t, "value": value, "approximations": {}} for t, value in enumerate(exact)
    ]
    for year, near in zip(years, hyperbola or (), strict=False):
        if near is not None:
            error = None if year["value"] is None else near - year["value"]
            year["approximations"]["jecklin"] = {"value": near, "error": error}
    return years


def _solution_notices(ratings: list[float], application: Application) -> list[Notice]:
    if not ratings:
        highest = rating.HIGHEST_EXTRA_MORTALITY
        detail = (
            f"There is no solution: the offer pays for more than any extra mortality from 0 to {highest}."
        )
        if application.ratings.rates_second_life:
            detail += " Or it does not even pay for the second life's rating."
        return [Notice("no_solution", detail)]
    return [
        Notice("second_solution", f"An extra mortality of {other:.10g} is worth the same offer.")
        for other in ratings[1:]
    ]
