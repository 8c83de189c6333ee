"""Offers for a substandard life, and the rating behind an offer."""

from fastapi.concurrency import run_in_threadpool

from thiele.app.api.routing import CurrentLibrary, router_for
from thiele.app.api.underwriting.implied_rating import (
    ImpliedRatingAnswer,
    ImpliedRatingRequest,
    implied_rating_answer,
)
from thiele.app.api.underwriting.quote import QuoteAnswer, QuoteRequest
from thiele.app.api.underwriting.shaping import quote_answer
from thiele.app.inputs.basis import resolve_basis
from thiele.app.inputs.policy import resolve_policy
from thiele.core.underwriting.age_rate_up import plain_table
from thiele.core.underwriting.case import Case, standard_life
from thiele.core.underwriting.quote import Quote

router = router_for("substandard")


@router.post("/substandard/quote", summary="Offers for a rated life")
async def quote_substandard(body: QuoteRequest, library: CurrentLibrary) -> QuoteAnswer:
    """Every offer that pays for a rating: extra premiums, liens, a mix of both, and an age rate-up."""
    policy, basis, premium_basis = body.resolve(library)
    tariff, rating = premium_basis or basis, body.resolved_rating()

    def answer() -> QuoteAnswer:
        return quote_answer(Quote(Case(policy.policy, tariff, rating), body.terms()), basis)

    # The age rate-up reads the basis at many entry ages, which is quick only for a plain table.
    return answer() if plain_table(tariff) else await run_in_threadpool(answer)


@router.post("/substandard/implied-rating", summary="The rating behind an offer")
def find_implied_rating(body: ImpliedRatingRequest, library: CurrentLibrary) -> ImpliedRatingAnswer:
    """The constant or graded extra mortality that a lien or an extra premium pays for."""
    standard = standard_life(resolve_policy(body.policy, library).policy, resolve_basis(body.basis, library))
    return implied_rating_answer(standard, body.offer(standard.policy), body.grading_years)
