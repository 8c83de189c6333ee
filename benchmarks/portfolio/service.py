"""Files sent with curl to one worker with default settings: time, memory, and other requests meanwhile."""

import json
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import pyarrow.csv

from benchmarks import workload
from benchmarks.portfolio import books, peers
from benchmarks.portfolio.figures import Figure, quickest, require_equal
from tests.servers import Server, serving

MIB = 2**20
TICK_SECONDS = 0.01
CHECKED_SINGLY = 200


class Upload:
    """A file valuation under way. The answer goes to a file beside the book."""

    def __init__(self, server: Server, book: Path, kind: str, accept: str = "application/json") -> None:
        self.answer = book.with_name("answer")
        request = f"request={json.dumps(books.REQUESTS[kind])}"
        options = ["--silent", "--show-error", "--fail-with-body", "--noproxy", "*", "--output", self.answer]
        form = ["--header", f"Accept: {accept}", "--form-string", request, "--form", f"file=@{book}"]
        self.process = subprocess.Popen(
            ["curl", *options, *form, f"{server.url}/v1/portfolio/valuation/file"]
        )

    @property
    def running(self) -> bool:
        return self.process.poll() is None

    def finished(self) -> Path:
        if self.process.wait():
            sys.exit(f"The valuation failed: {self.answer.read_text()[:1000]}")
        return self.answer

    def totals(self, count: int) -> dict[str, float]:
        answer = json.loads(self.finished().read_bytes())
        if answer["count"] != count:
            sys.exit(f"{answer['count']:,} policies of {count:,} were valued.")
        return answer["totals"]


def speed(folder: Path, size: int, sample: int, rounds: int) -> Iterator[Figure]:
    with serving() as server:

        def timed(kind: str, count: int, rounds: int) -> tuple[float, Any]:
            book = books.csv_file(folder, kind, count)
            return quickest(lambda: Upload(server, book, kind).totals(count), rounds)

        seconds = {kind: timed(kind, size, 2 * rounds)[0] for kind in books.REQUESTS}
        yield Figure(
            f"CSV of {size:,} over HTTP, upload included", seconds["plain"], "s", "under", size / 1e6
        )

        for kind, name, count, target in (
            ("plain", "", size, 4),
            ("rated", ", own ratings and rates", sample, 200),
        ):
            script_seconds = _script(books.csv_file(folder, kind, count), timed(kind, count, 1)[1], rounds)
            script_seconds *= size / count
            behind = f"thiele {seconds[kind]:.2f} s, the script {script_seconds:.2f} s"
            behind += f" (scaled from the first {count:,})" * (count < size)
            name = f"CSV over HTTP{name}, against a csv and pyliferisk script"
            yield Figure(name, script_seconds / seconds[kind], "×", "at least", target, behind)

        _check_dated(server, books.csv_file(folder, "dated", size), size)
        name = "CSV over HTTP with dates, gross and Zillmer reserves, against the plain one"
        behind = f"{seconds['dated']:.2f} s; {CHECKED_SINGLY} rows checked against /v1/policy-value"
        yield Figure(name, seconds["dated"] / seconds["plain"], "×", "at most", 2, behind)

        large = timed("plain", 10 * size, rounds)[0]
        name = "Time a policy at ten times the size, against the plain one"
        yield Figure(name, large / 10 / seconds["plain"], "×", "at most", 1.25, f"{large:.2f} s")

        for kind, count in (("plain", 10 * size), ("rated", size)):
            yield _latency(server, books.csv_file(folder, kind, count), kind, count)


def memory(folder: Path, size: int) -> Iterator[Figure]:
    for count, limit, kinds in ((size, 600, list(books.REQUESTS)), (10 * size, 1024, ["plain"])):
        for kind in kinds:
            yield _peak(f"{count:,} {kind} policies as CSV", limit, books.csv_file(folder, kind, count), kind)
        name = f"{count:,} plain policies as CSV, each one's result as CSV"
        yield _peak(name, limit, books.csv_file(folder, "plain", count), "plain", "text/csv")
    yield _peak(f"{size:,} plain policies as xlsx", 600, books.workbook(folder, size), "plain")


def _script(book: Path, ours: dict[str, float], rounds: int) -> float:
    q = books.death_rates()
    seconds, theirs = quickest(lambda: peers.pyliferisk_script(book, q, books.RATE), rounds)
    require_equal(book.name, [ours["net_premium"], ours["net_reserve"]], theirs, ours["sum_insured"])
    return seconds


def _check_dated(server: Server, book: Path, size: int) -> None:
    """Neither peer knows dates or expenses, so these results are held against the single-policy route."""
    rows = random.Random(1).sample(range(size), CHECKED_SINGLY)
    results = pyarrow.csv.read_csv(Upload(server, book, "dated", "text/csv").finished()).take(rows)
    request = dict(books.REQUESTS["dated"])
    request["date"] = request.pop("valuation_date")
    names = ("net_reserve", "gross_reserve", "zillmer_reserve")
    for row, result in zip(
        pyarrow.csv.read_csv(book).take(rows).to_pylist(), results.to_pylist(), strict=True
    ):
        policy = {name: value for name, value in row.items() if name != "id" and value is not None}
        body = json.dumps(request | {"policy": policy}, default=str)
        single = server.client.post("/v1/policy-value", content=body).raise_for_status().json()
        ours, theirs = [result[name] for name in names], [single[name] for name in names]
        require_equal(f"Dated policy {row['id']}", ours, theirs, row["sum_insured"])


def _latency(server: Server, book: Path, kind: str, count: int) -> Figure:
    """A request is due at every tick and timed from then, so a stall counts for every tick in it."""
    policies, waits = random.Random(1), []
    upload, start = Upload(server, book, kind), time.perf_counter()
    due = start
    while upload.running or due < time.perf_counter() - TICK_SECONDS:
        time.sleep(max(due - time.perf_counter(), 0))
        server.client.post("/v1/premium", json=workload.policy(policies)).raise_for_status()
        waits.append(1000 * (time.perf_counter() - due))
        due += TICK_SECONDS
    upload.totals(count)
    behind = f"{len(waits):,} requests; median {np.median(waits):.1f} ms, longest {max(waits):.0f} ms"
    name = f"p99 of /v1/premium while {count:,} {kind} policies are valued"
    return Figure(name, float(np.percentile(waits, 99)), "ms", "under", 100, behind)


def _peak(name: str, limit: float, book: Path, kind: str, accept: str = "application/json") -> Figure:
    """On a new server: the most of its processes' memory together, or of its own high-water mark."""
    with serving() as server:
        process, peak = psutil.Process(server.process.pid), 0
        upload, start = Upload(server, book, kind, accept), time.perf_counter()
        while upload.running:
            with suppress(psutil.NoSuchProcess):
                peak = max(
                    peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)])
                )
            time.sleep(TICK_SECONDS)
        seconds = time.perf_counter() - start
        upload.finished()
        peak = max(peak, _high_water_mark(process.pid))
    return Figure(
        f"Peak memory, {name}", peak / MIB, "MiB", "under", limit, f"first request, {seconds:.1f} s"
    )


def _high_water_mark(pid: int) -> int:
    """Linux keeps it, and so sees a peak between two samples. Elsewhere 0."""
    status = Path(f"/proc/{pid}/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return sum(1024 * int(line.split()[1]) for line in lines if line.startswith("VmHWM:"))
