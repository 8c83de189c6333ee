"""A file's decimal mark. Only 1.234 and 1,234 need it, and the weight of the other numbers decides."""

from collections import Counter, defaultdict

import pyarrow as pa
import pyarrow.compute as pc

from thiele.app.books.texts import holds
from thiele.tables.sheets.numbers import DecimalMark, mark_votes

_SAMPLE = 200
_ENOUGH = 5
"""So many cells that agree are no slip of the hand."""


def ambiguous_cells(column: pa.Array, marks: str = ".,") -> pa.Array:
    return pc.match_substring_regex(column, rf"^[^0-9.,]*[1-9][0-9]{{0,2}}[{marks}][0-9]{{3}}[^0-9]*$")


class DecimalMarks:
    """The evidence of one file's columns so far. Among typed cells, a number's point shows nothing."""

    def __init__(self, stated: DecimalMark | None, has_typed_cells: bool) -> None:
        self._stated, self._telling = stated, "," if has_typed_cells else ".,"
        self._votes: dict[str, Counter[DecimalMark]] = defaultdict(Counter)
        self._ambiguous: dict[str, Counter[str]] = defaultdict(Counter)
        """By column and by the mark that they hold."""
        self._settled: dict[str, DecimalMark] = {}

    def weigh(self, name: str, column: pa.Array) -> None:
        if self._stated or name in self._settled or not holds(column, b".,"):
            return
        marked = column.filter(pc.match_substring_regex(column, "[.,]"))
        for mark in ".,":
            doubtful = ambiguous_cells(marked, mark)
            self._ambiguous[name][mark] += doubtful.true_count
            marked = marked.filter(pc.invert(doubtful))
        clear = marked.filter(pc.match_substring_regex(marked, f"[{self._telling}]"))
        step = len(clear) // _SAMPLE + 1
        for mark, votes in mark_votes(clear[::step].to_pylist()).items():
            self._votes[name][mark] += votes * step

    def of_file(self) -> DecimalMark | None:
        return self._stated or _most(self._all_votes())

    def of_column(self, name: str) -> DecimalMark | None:
        """The file's, unless most of the column's own marks show the other. None where that is still open."""
        if known := self._stated or self._settled.get(name):
            return known
        votes, ambiguous = self._votes[name], self._ambiguous[name]
        own = _most(votes)
        is_its_own = own is not None and 2 * votes[own] > votes.total() + ambiguous.total()
        if (mark := own if is_its_own else self.of_file() or own) is None:
            return None
        # An amount seldom has three decimals, so one mistyped cell must not make many a thousand times less.
        support = self._all_votes()[mark]
        if support < _ENOUGH and 2 * support <= ambiguous[mark]:
            return None
        if ambiguous.total() or votes[mark] >= _SAMPLE:
            self._settled[name] = mark
        return mark

    def _all_votes(self) -> Counter[DecimalMark]:
        return sum(self._votes.values(), Counter())


def _most(votes: Counter[DecimalMark]) -> DecimalMark | None:
    return None if votes["."] == votes[","] else "." if votes["."] > votes[","] else ","
