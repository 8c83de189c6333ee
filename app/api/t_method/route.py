"""The t-method from totals alone."""

from thiele.app.api.routing import CurrentLibrary, router_for
from thiele.app.api.t_method.schemas import TMethodAnswer, TMethodRequest, t_method_answer
from thiele.app.inputs.basis import resolve_basis

router = router_for("portfolios")


@router.post("/portfolio/t-method", summary="t-method from totals")
def value_by_t_method(body: TMethodRequest, library: CurrentLibrary) -> TMethodAnswer:
    """Jecklin's group reserve from three totals for each duration, without any policy.

    It is an approximation for large books. To see its error, value the policies with `group_methods`.
    """
    return t_method_answer(body, resolve_basis(body.basis, library).for_any_life())
