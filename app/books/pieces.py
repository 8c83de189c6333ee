"""A book valued piece by piece, in this process or on a cluster.

The pieces and the order in which they add up do not depend on who values them, so neither does any digit.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial

from thiele.app.api.portfolio.request import PortfolioFileRequest
from thiele.app.books.chunk import Chunk
from thiele.app.books.partitions import Stretch
from thiele.app.books.tally import Results, Tally, tally_chunk
from thiele.app.serving.validation import MOST_ERRORS
from thiele.core.book.plan import Plan
from thiele.core.book.valuation import Valuer

Piece = Chunk | Stretch
"""Rows that have been read, or rows that whoever values them will read."""


@dataclass(slots=True)
class Outcome:
    tally: Tally
    results: list[Results] = field(default_factory=list)
    digest: bytes = b""


Task = Callable[[], Outcome]


@dataclass(frozen=True)
class Job:
    plan: Plan
    request: PortfolioFileRequest
    keeps_results: bool

    def tasks(self, pieces: Iterable[Piece]) -> Iterator[Task]:
        """Each can be pickled, and can be run twice."""
        return (partial(self._value, piece) for piece in pieces)

    @cached_property
    def _valuer(self) -> Valuer:
        return Valuer(self.plan)

    def _value(self, piece: Piece) -> Outcome:
        outcome = Outcome(Tally.empty(self.plan))
        every_reason = self.keeps_results and self.request.on_error == "skip"
        for chunk in piece.chunks(self.request) if isinstance(piece, Stretch) else [piece]:
            reasons = None if every_reason else MOST_ERRORS - len(outcome.tally.rejected)
            tally, results = tally_chunk(self._valuer, chunk, reasons)
            outcome.tally.add(tally)
            if self.keeps_results:
                outcome.results.append(results)
        if isinstance(piece, Stretch):
            outcome.digest = piece.digest()
            for row in outcome.tally.rejected:
                row["reason"] += f" It is row {piece.rows.start + row['row'] + 1} of {piece.name}."
        return outcome


def in_this_process(tasks: Iterable[Task]) -> Iterator[Outcome]:
    return (task() for task in tasks)


def added_up(
    plan: Plan, outcomes: Iterable[Outcome], write: Callable[[Results], None] | None
) -> tuple[Tally, bytes]:
    """The book's tally, and its pieces' digests in a row."""
    total, digests = Tally.empty(plan), []
    for outcome in outcomes:
        total.add(outcome.tally)
        digests.append(outcome.digest)
        if write is not None:
            for results in outcome.results:
                write(results)
    return total, b"".join(digests)
