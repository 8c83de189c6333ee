"""A tariff's premiums for every combination of some of a policy's fields."""

import tempfile
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from fastapi import Response

from thiele.app.api.answers import Answer, meta_of, warnings_of
from thiele.app.api.downloads import Accept, Download, file_contents, file_format
from thiele.app.api.rate_book import shaping
from thiele.app.api.rate_book.cells import priced_cells
from thiele.app.api.rate_book.schemas import RateBookAnswer, RateBookRequest
from thiele.app.api.routing import CurrentLibrary, json_response, router_for
from thiele.app.inputs.basis import resolve_basis

if TYPE_CHECKING:
    from thiele.app.books.results import FileFormat

_FORMATS: tuple["FileFormat", ...] = ("csv", "xlsx")
_ANSWERS: dict[int | str, dict[str, Any]] = {
    200: {
        "description": "The cells. By the Accept header, instead a file with a line for each.",
        "content": file_contents(_FORMATS),
        "headers": {
            "X-Warnings": {
                "description": "With a file, the codes of any warnings. The JSON answer spells them out.",
                "schema": {"type": "string"},
            }
        },
    }
}

router = router_for("policies")


@router.post("/rate-book", summary="Rate book", response_model=RateBookAnswer, responses=_ANSWERS)
def calculate_rate_book(body: RateBookRequest, library: CurrentLibrary, accept: Accept = "") -> Response:
    """The premiums of /v1/premium for every combination of the values in `vary`."""
    from thiele.app.books.grid import Axis, Grid

    basis = resolve_basis(body.basis, library)
    grid = Grid(body.policy, [Axis(str(name), values) for name, values in body.vary.items()])
    cells = priced_cells(grid, basis, library)
    notes = Answer(warnings=warnings_of(cells.notices), meta=meta_of(basis))
    if (kind := file_format(accept, _FORMATS)) is None:
        return json_response(RateBookAnswer(rows=shaping.json_rows(grid, cells), **notes))
    with ExitStack() as until_answered:
        file = until_answered.enter_context(tempfile.TemporaryFile())
        if kind == "csv":
            shaping.write_csv(file, grid, cells)
        else:
            shaping.write_workbook(file, grid, cells, notes)
        until_answered.pop_all()
    codes = ", ".join(dict.fromkeys(notice.code for notice in cells.notices))
    return Download(file, "rate-book", kind, {"X-Warnings": codes} if codes else {})
