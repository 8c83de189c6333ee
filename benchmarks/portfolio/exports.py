"""A system's own export, read with all the options for that, beside a clean file."""

from collections.abc import Iterator

from benchmarks.portfolio import books
from benchmarks.portfolio.figures import Figure, Run, in_turns, require_equal
from benchmarks.portfolio.uploads import CSV, JSON, Upload, warm_server
from tests.servers import Server
from thiele.app.books.made_up import BookKind


def against_clean_files(run: Run) -> Iterator[Figure]:
    """The plain book is quick to value, so slow reading shows."""
    with warm_server(run.folder) as server:
        yield _against_the_clean_file(run, server, "year_end", books.RESERVES, JSON)
        yield _against_the_clean_file(run, server, "plain", books.PLAIN, JSON)
        yield _against_the_clean_file(run, server, "plain", books.PLAIN, CSV)


def _against_the_clean_file(
    run: Run, server: Server, kind: BookKind, request: books.Request, accept: str
) -> Figure:
    book = books.csv_file(run.folder, kind, run.size)
    export, options = books.as_exported(book)
    clean, coded = in_turns(
        run.rounds,
        lambda: Upload(server, book, request, accept).finished(run.size),
        lambda: Upload(server, export, request | options, accept).finished(run.size),
    )
    if accept == JSON:
        totals = clean.result["totals"]
        require_equal(export.name, coded.result["totals"], totals, totals["sum_insured"], run.size)
    name = f"The {kind.replace('_', '-')} book as an export{', results as CSV' * (accept == CSV)}"
    return Figure(
        name,
        coded.seconds / clean.seconds,
        "times as long",
        f"{coded.seconds:.3g} s and {clean.seconds:.3g} s",
    )
