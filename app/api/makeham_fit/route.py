"""Makeham's law for a table."""

from thiele.app.api.makeham_fit.schemas import MakehamFitAnswer, MakehamFitRequest, makeham_fit_answer
from thiele.app.api.routing import CurrentLibrary, router_for
from thiele.app.inputs.mortality import resolve_mortality
from thiele.core.basis.basis import Basis
from thiele.core.classical.makeham_fit import TableFit

router = router_for("tables")


@router.post("/tables/fit", summary="Fit Makeham's law")
def fit_makeham_law(body: MakehamFitRequest, library: CurrentLibrary) -> MakehamFitAnswer:
    """Makeham's constants in both notations, and how far the law is from the table at each age."""
    basis = Basis(resolve_mortality(body.mortality, library, "/mortality"), 0.0)
    return makeham_fit_answer(TableFit(basis, body.from_age, body.to_age, body.entry_year), basis)
