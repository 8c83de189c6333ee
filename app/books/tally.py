"""A book valued chunk by chunk. Only sums are kept, so memory does not grow with the file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa

from thiele.app.api.portfolio.answer import RejectedRow
from thiele.app.books import ids
from thiele.app.books.chunk import Chunk
from thiele.app.books.fields import shown
from thiele.app.serving.limits import MAX_ANSWER_ROWS, MAX_PORTFOLIO_FILE_ROWS
from thiele.app.serving.validation import MOST_ERRORS, pointer_of
from thiele.core.book.book import Faults, Indices
from thiele.core.book.plan import Plan
from thiele.core.book.summary import Summary, few_of_each, results_of, summarise
from thiele.core.book.valuation import Valuer
from thiele.core.errors import InputError, Notice
from thiele.core.vectors import Vector
from thiele.tables.sheets.kinds import TooLargeError

_IDS_KEPT_FOR_EXAMPLES = 100_000


class Results(NamedTuple):
    """Of one chunk's rows."""

    ids: pa.Array
    valued: Indices | slice
    figures: dict[str, Vector]
    """Of the valued rows only."""
    faults: Faults


@dataclass(slots=True)
class Tally:
    """Can be pickled. Add those of a book's chunks in their order."""

    summary: Summary
    rejected_count: int = 0
    rejected: list[RejectedRow] = field(default_factory=list)
    id_hashes: list[ids.Hashes] = field(default_factory=list)
    first_ids: pa.Array | None = None

    @classmethod
    def empty(cls, plan: Plan) -> Self:
        return cls(Summary.empty(plan))

    @property
    def rows(self) -> int:
        return self.summary.count + self.rejected_count

    def add(self, other: "Tally") -> None:
        later = other.rejected[: MOST_ERRORS - len(self.rejected)]
        self.rejected += [row | {"row": row["row"] + self.rows} for row in later]
        self.rejected_count += other.rejected_count
        self.summary.add(other.summary)
        self.id_hashes += other.id_hashes
        self.first_ids = other.first_ids if self.first_ids is None else self.first_ids
        if len(self.summary.groups) > MAX_ANSWER_ROWS:
            raise InputError(
                "/group_by",
                f"There are more than {MAX_ANSWER_ROWS:,} groups. Total by fewer columns, or ask for each "
                "policy's results as CSV or Parquet.",
            )

    def notices(self) -> list[Notice]:
        notices = list(self.summary.notices)
        if self.first_ids is not None and len(again := ids.repeats(self.id_hashes)):
            known = self.first_ids.drop_null()
            found = known.filter(np.isin(ids.hashes(known), again)).unique()[:3].to_pylist()
            such = f", such as {', '.join(map(shown, found))}" if found else ""
            rows = "1 row has" if len(again) == 1 else f"{len(again):,} rows have"
            notices.append(
                Notice("duplicate_ids", f"{rows} the id of an earlier row{such}. Each row counts.")
            )
        if self.rejected_count:
            detail = f"{self.rejected_count:,} of {self.rows:,} rows were rejected, and are in no total."
            notices.append(Notice("rows_rejected", detail))
        return notices


def tally_chunk(
    valuer: Valuer, chunk: Chunk, most_reasons: int | None = MOST_ERRORS
) -> tuple[Tally, Results]:
    """Rejected rows past the first `most_reasons` may have no reason of their own. For all, give None."""
    faults, readable = chunk.faults, chunk.faults.sound_rows()
    valued = valuer.value(chunk.book.take(readable), most_reasons)
    faults.include(readable, valued.faults)
    summary = summarise(valuer, valued)
    summary.notices = few_of_each([*chunk.notices, *summary.notices])
    rejected = faults.rows()
    listed = [_rejected_row(chunk, row) for row in rejected[:MOST_ERRORS].tolist()]
    tally = Tally(summary, len(rejected), listed, [ids.hashes(chunk.ids)], chunk.ids[:_IDS_KEPT_FOR_EXAMPLES])
    return tally, Results(chunk.ids, faults.sound_rows(), results_of(valuer.plan, valued), faults)


def value_book(
    plan: Plan,
    chunks: Iterable[Chunk],
    write: Callable[[Results], None] | None = None,
    every_reason: bool = False,
) -> Tally:
    valuer, total = Valuer(plan), Tally.empty(plan)
    for chunk in chunks:
        if total.rows + chunk.book.size > MAX_PORTFOLIO_FILE_ROWS:
            raise TooLargeError(
                "/file", f"The book has more than {MAX_PORTFOLIO_FILE_ROWS:,} rows. Split it."
            )
        tally, results = tally_chunk(
            valuer, chunk, None if every_reason else MOST_ERRORS - len(total.rejected)
        )
        total.add(tally)
        if write is not None:
            write(results)
    return total


def column_of(fault: InputError) -> str | None:
    """None for a fault that lies in a basis, or in the row as a whole."""
    if pointer_of(fault).count("/") != 1:
        return None
    return pointer_of(fault)[1:].replace("~1", "/").replace("~0", "~")


def in_words(row: RejectedRow) -> str:
    """Such as: Line 7 (id '0042'), column `term`: …"""
    place = f"Row {row['row'] + 1}" if row["line"] is None else f"Line {row['line']}"
    place += "" if row["id"] is None else f" (id {shown(row['id'])})"
    place += "" if row["column"] is None else f", column `{row['column']}`"
    return f"{place}: {row['reason']}"


def _rejected_row(chunk: Chunk, row: int) -> RejectedRow:
    fault, line = chunk.faults.of(row), None if chunk.lines is None else int(chunk.lines[row])
    return RejectedRow(
        row=row, line=line, id=chunk.ids[row].as_py(), column=column_of(fault), reason=fault.detail
    )
