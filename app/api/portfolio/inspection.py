"""/v1/portfolio/inspect: how a book's file is understood."""

from typing import IO, Annotated, Any

from fastapi import Form, Response, UploadFile
from pydantic import Field, Json, SkipValidation
from typing_extensions import TypedDict

from thiele.app.api.answers import Caveat, warnings_of
from thiele.app.api.portfolio.request import PortfolioFileRequest, PortfolioForm
from thiele.app.api.routing import CurrentLibrary, json_response, parse_json
from thiele.app.books.options import Reading, ReadingOptions
from thiele.app.serving.limits import MAX_INSPECTED_CODES
from thiele.app.serving.problems import too_large_as_413

_EXAMPLE_FILE = """Policy No,Plan,Status,Issue age,Years in force,Face amount
001,T20,in force,40,5,100000
002,WL,in force,35,12,50000
003,T20,lapsed,52,3,250000
"""


class InspectionForm(PortfolioForm):
    request: SkipValidation[Json[PortfolioFileRequest]] = Field(  # type: ignore[assignment]
        "{}", description="A valuation's request, to see the file under its options. It needs no basis."
    )
    file: UploadFile = Field(description="As for a valuation.", examples=[_EXAMPLE_FILE])


class InspectedColumn(TypedDict):
    heading: Annotated[str, Field(description="As the file has it.")]
    field: Annotated[str | None, Field(description="The field that a valuation would take it for, if any.")]
    samples: Annotated[list[str], Field(description="Its first few different values.")]
    codes: Annotated[
        list[str] | None,
        Field(description=f"All its different values, sorted. Null for more than {MAX_INSPECTED_CODES}."),
    ]


class InspectionAnswer(TypedDict):
    rows: Annotated[int, Field(description="Those below the headings that are not empty.")]
    reading: Reading
    columns: Annotated[list[InspectedColumn], Field(description="Those with a heading, in the file's order.")]
    suggested: Annotated[
        dict[str, Any],
        Field(
            description="Options to check and add to a request. In `values`, each `{}` is to be filled in."
        ),
    ]
    warnings: list[Caveat]


def inspect_portfolio(
    form: Annotated[InspectionForm, Form(media_type="multipart/form-data")], library: CurrentLibrary
) -> Response:
    """How a valuation would read the file, what its columns hold, and the options that it seems to need."""
    with too_large_as_413():
        options = parse_json(PortfolioFileRequest, form.request_json())
        return json_response(inspection_answer(form.file.file, options.inspecting(library)))


def inspection_answer(file: IO[bytes], options: ReadingOptions) -> InspectionAnswer:
    from thiele.app.books.files import open_book
    from thiele.app.books.inspection import inspect

    with open_book(file, options, reads_all=True) as book:
        found = inspect(book, options)
    columns = [
        InspectedColumn(heading=read["heading"], field=read["field"], samples=held.samples, codes=held.codes)
        for read, held in zip(found.reading["columns"], found.contents, strict=True)
    ]
    return InspectionAnswer(
        rows=found.rows,
        reading=found.reading,
        columns=columns,
        suggested=found.suggested,
        warnings=warnings_of(found.notices),
    )
