"""Premiums and reserves of one policy."""

from thiele.app.routing import CurrentLibrary, router_for
from thiele.app.schemas.basis import resolve_basis
from thiele.app.schemas.policy import resolve_policy
from thiele.app.schemas.premiums import PremiumAnswer, PremiumRequest, premium_answer
from thiele.app.schemas.reserves import ReservesAnswer, ReservesRequest, reserves_answer
from thiele.core.valuation import value_policy

router = router_for("policies")


@router.post("/premium", summary="Premium")
async def calculate_premium(body: PremiumRequest, library: CurrentLibrary) -> PremiumAnswer:
    """The net premium by the equivalence principle. With expenses, also the gross and Zillmer premiums."""
    basis = resolve_basis(body.basis, library)
    return premium_answer(value_policy(resolve_policy(body.policy, library), basis))


@router.post("/reserves", summary="Reserves")
async def calculate_reserves(body: ReservesRequest, library: CurrentLibrary) -> ReservesAnswer:
    """The premiums, and the reserves at each anniversary, with each premium split into risk and savings."""
    return reserves_answer(body.valuation(library), body.methods)
