"""One more alteration of a policy."""

from thiele.app.api.alteration.schemas import AlterationAnswer, AlterationRequest, alteration_answer
from thiele.app.api.routing import CurrentLibrary, router_for

router = router_for("policies")


@router.post("/alteration", summary="Alter a policy")
def alter_policy(body: AlterationRequest, library: CurrentLibrary) -> AlterationAnswer:
    """An increase, a holiday, a partial surrender or any other change of terms, and the policy to store."""
    return alteration_answer(body, library)
