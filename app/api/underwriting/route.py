"""Offers for a substandard life, and the rating behind an offer."""

from thiele.app.api.routing import CurrentLibrary, answered, router_for
from thiele.app.api.underwriting.implied_rating import (
    ImpliedRatingAnswer,
    ImpliedRatingRequest,
    implied_rating_answer,
)
from thiele.app.api.underwriting.quote import QuoteAnswer, QuoteRequest
from thiele.app.api.underwriting.shaping import quote_answer
from thiele.app.inputs.basis import resolve_basis
from thiele.app.inputs.policy import resolve_policy
from thiele.core.underwriting.age_rate_up import is_quick
from thiele.core.underwriting.application import Application
from thiele.core.underwriting.quote import Quote
from thiele.core.valuation.valuation import Bases

router = router_for("substandard")


@router.post("/substandard/quote", summary="Offers for a rated life")
async def quote_substandard(body: QuoteRequest, library: CurrentLibrary) -> QuoteAnswer:
    """Every offer that pays for a rating: extra premiums, liens, a mix of both, and an age rate-up."""
    agreement, basis, premium_basis = body.resolve(library)
    application = Application(agreement, Bases(basis, premium_basis), body.resolved_rating())
    # The age rate-up reads the basis at many entry ages, and each offer's bill is a valuation of each cover.
    is_brief = not (agreement.riders or application.is_billed) and is_quick(application)
    return await answered(lambda: quote_answer(Quote(application, body.terms())), is_brief)


@router.post("/substandard/implied-rating", summary="The rating behind an offer")
def find_implied_rating(body: ImpliedRatingRequest, library: CurrentLibrary) -> ImpliedRatingAnswer:
    """The constant or graded extra mortality that a lien or an extra premium pays for."""
    application = Application(resolve_policy(body.policy, library), Bases(resolve_basis(body.basis, library)))
    return implied_rating_answer(application, body.offer(application), body.grading_years)
