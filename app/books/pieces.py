"""A book valued piece by piece, in this process or on a cluster.

The pieces and the order in which they add up do not depend on who values them, so neither does any digit.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from thiele.app.books.chunk import Chunk
from thiele.app.books.options import ReadingOptions
from thiele.app.books.partitions import Stretch
from thiele.app.books.tally import Outcome, outcomes_of
from thiele.core.book.on_basis import Readings
from thiele.core.book.plan import Plan

Piece = Chunk | Stretch
"""Rows that have been read, or rows that whoever values them will read."""


class Done(NamedTuple):
    outcomes: list[Outcome]
    digest: bytes = b""


Task = Callable[[], Done]


@dataclass(frozen=True)
class Job:
    plan: Plan
    options: ReadingOptions
    keeps_results: bool

    def tasks(self, pieces: Iterable[Piece]) -> Iterator[Task]:
        """Each can be pickled, and can be run twice."""
        return (partial(self._value, piece) for piece in pieces)

    @cached_property
    def _readings(self) -> Readings:
        return Readings()

    def _value(self, piece: Piece) -> Done:
        chunks = piece.chunks(self.options) if isinstance(piece, Stretch) else [piece]
        outcomes = [
            each
            for chunk in chunks
            for each in outcomes_of(self.plan, chunk, self._readings, self.keeps_results)
        ]
        if not isinstance(piece, Stretch):
            return Done(outcomes)
        before = piece.rows.start
        for outcome in outcomes:
            for row in outcome.rejected:
                row["reason"] += f" It is row {before + row['row'] + 1} of {piece.name}."
            before += outcome.summary.count + outcome.rejected_count + outcome.excluded
        return Done(outcomes, piece.digest())


def in_this_process(tasks: Iterable[Task]) -> Iterator[Done]:
    return (task() for task in tasks)
