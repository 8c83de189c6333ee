"""Books of four products with yearly premiums: beside pyliferisk, and with every row rejected."""

from collections.abc import Iterator

from benchmarks.portfolio import books, peers
from benchmarks.portfolio.figures import Figure, Run, in_turns, require_equal
from benchmarks.portfolio.uploads import CSV, JSON, Upload, latency, warm_server
from tests.servers import Server
from thiele.app.books.made_up import LAST_ISSUE_DATE, BookKind

_WRONG_DATES = {"not yet issued": "1986-12-31", "ended": "2126-12-31"}


def against_pyliferisk(run: Run) -> Iterator[Figure]:
    """On the rated book pyliferisk builds a table for each policy, so it values a part and is scaled up."""
    with warm_server(run.folder) as server:
        yield _against_the_script(run, server, "plain", run.size)
        yield _against_the_script(run, server, "rated", run.size // 50)


def rejected(run: Run) -> Iterator[Figure]:
    """The dated book on a wrong day. It is quick to value, so a slow refusal shows."""
    with warm_server(run.folder) as server:
        for cause, day in _WRONG_DATES.items():
            for form, accept in (("JSON", JSON), ("results as CSV", CSV)):
                yield from _all_rejected(run, server, f"rejected as {cause}, {form}", day, accept)


def _against_the_script(run: Run, server: Server, kind: BookKind, sample: int) -> Figure:
    book, part = (books.csv_file(run.folder, kind, size) for size in (run.size, sample))
    q = books.death_rates()
    ours, theirs = in_turns(
        run.rounds,
        lambda: Upload(server, book, books.PLAIN).finished(run.size),
        lambda: peers.pyliferisk_script(part, q, books.RATE),
    )
    totals = Upload(server, part, books.PLAIN).finished(sample)["totals"]
    expected = dict(zip(("net_premium", "net_reserve"), theirs.result, strict=True))
    require_equal(part.name, totals, expected, totals["sum_insured"])
    seconds = theirs.seconds * run.size / sample
    behind = f"thiele {ours.seconds:.3g} s, the script {seconds:.3g} s"
    behind += f" (scaled from the first {sample:,})" * (sample < run.size)
    name = f"The {kind} book against a script with csv and pyliferisk"
    return Figure(name, seconds / ours.seconds, "times as fast", behind)


def _all_rejected(run: Run, server: Server, name: str, day: str, accept: str) -> Iterator[Figure]:
    book = books.csv_file(run.folder, "dated", run.size)

    def upload(day: str) -> Upload:
        return Upload(server, book, books.PLAIN | {"valuation_date": day, "on_error": "skip"}, accept)

    valued, refused = in_turns(
        run.rounds,
        lambda: upload(LAST_ISSUE_DATE.isoformat()).finished(run.size),
        lambda: upload(day).finished(0, run.size),
    )
    behind = f"{refused.seconds:.3g} s and {valued.seconds:.3g} s"
    yield Figure(
        f"A dated book {name}", refused.seconds / valued.seconds, "times as long as valuing it", behind
    )
    under_way = upload(day)
    meanwhile = latency("meanwhile", server, under_way)
    under_way.finished(0, run.size)
    yield meanwhile
