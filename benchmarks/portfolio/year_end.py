"""The realistic year-end: dates, six tariffs, a spot curve, instalments, ratings and all products."""

import random
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

from benchmarks.portfolio import baseline, books
from benchmarks.portfolio.figures import Figure, Run, in_turns, require_equal
from benchmarks.portfolio.uploads import CSV, Upload, latency, warm_server
from tests.made_up_rows import sample_of, year_end_request
from tests.servers import Server
from thiele.app.books.made_up import MadeUpBook

MANY_TARIFFS = 200
PAIRED_BASES, PAIRED_ROWS = 20, 2_000

_RESERVES = "net, gross and Zillmer reserves"
_ANALYSIS = "the same with groups, two scenarios and the run-off"


def reserves(run: Run) -> Iterator[Figure]:
    book = books.comparable(run.folder, run.size)
    yield _against_the_baseline(run, f"Year-end, {_RESERVES}", book, books.RESERVES, run.size)


def analysis(run: Run) -> Iterator[Figure]:
    book = books.comparable(run.folder, run.size)
    yield _against_the_baseline(run, f"Year-end, {_ANALYSIS}", book, books.ANALYSIS, run.size)


def pairs(run: Run) -> Iterator[Figure]:
    name = f"{PAIRED_BASES} × {PAIRED_BASES} pairs of `basis` and `premium_basis` in {PAIRED_ROWS:,} rows"
    book, request = books.with_pairs(run.folder, PAIRED_ROWS, PAIRED_BASES)
    yield _against_the_baseline(run, name, book, request, PAIRED_ROWS)


def tariffs(run: Run) -> Iterator[Figure]:
    book, many = (
        books.comparable(run.folder, run.size),
        books.with_tariffs(run.folder, run.size, MANY_TARIFFS),
    )
    with warm_server(run.folder) as server:
        on_six, on_many = in_turns(
            run.rounds,
            lambda: Upload(server, book, books.RESERVES).finished(run.size),
            lambda: Upload(server, *many).finished(run.size),
        )
    behind = f"{on_many.seconds:.2f} s and {on_six.seconds:.2f} s"
    yield Figure(
        f"{MANY_TARIFFS} tariffs against 6", on_many.seconds / on_six.seconds, "times as long", behind
    )


def whole(run: Run) -> Iterator[Figure]:
    """With the two lives, states, lists of benefits and extra premiums that the baseline cannot read."""
    book = books.csv_file(run.folder, "year_end", run.size)
    with warm_server(run.folder) as server:
        checked = _check_singly(server, book, run.size)
        plain, analysed = in_turns(
            run.rounds,
            lambda: Upload(server, book, books.RESERVES).finished(run.size),
            lambda: Upload(server, book, books.ANALYSIS).finished(run.size),
        )
        behind = f"{book.stat().st_size / 1e6:,.0f} MB; {checked} rows checked against /v1/policy-value"
        yield Figure(f"The whole year-end, {_RESERVES}", plain.seconds, "s", behind)
        behind = f"{len(analysed.result['groups'])} groups, {len(analysed.result['run_off'])} years"
        yield Figure(f"The whole year-end, {_ANALYSIS}", analysed.seconds, "s", behind)
        upload = Upload(server, book, books.RESERVES)
        meanwhile = latency("while the whole year-end is valued", server, upload)
        upload.finished(run.size)
        yield meanwhile


def _against_the_baseline(run: Run, name: str, book: Path, request: books.Request, size: int) -> Figure:
    with warm_server(run.folder) as current, warm_server(run.folder, run.baseline) as earlier:
        ours, theirs = in_turns(
            run.rounds,
            lambda: Upload(current, book, request).finished(size),
            lambda: Upload(earlier, book, request).finished(size),
        )
    expected = {part: theirs.result.get(part) for part in ("totals", "groups", "scenarios", "run_off")}
    require_equal(name, ours.result, expected, expected["totals"]["sum_insured"], size)
    behind = f"now {ours.seconds:.3g} s, {baseline.NAME} {theirs.seconds:.3g} s"
    return Figure(name, theirs.seconds / ours.seconds, f"times as fast as {baseline.NAME}", behind)


def _check_singly(server: Server, book: Path, size: int) -> int:
    """Rows from all over the book, and a few of every rare sort."""
    policies = pa.Table.from_batches(MadeUpBook("year_end").batches(0, size))
    rows = sorted({*sample_of(policies, 5), *random.Random(1).sample(range(size), 200)})
    results = pyarrow.csv.read_csv(Upload(server, book, books.RESERVES, CSV).finished(size)).take(rows)
    for row, result in zip(policies.take(rows).to_pylist(), results.to_pylist(), strict=True):
        single = server.client.post("/v1/policy-value", json=year_end_request(row)).raise_for_status().json()
        expected = {name: single[name] for name in ("net_reserve", "gross_reserve", "zillmer_reserve")}
        require_equal(f"Policy {row['id']}", result, expected, row["sum_insured"])
    return len(rows)
