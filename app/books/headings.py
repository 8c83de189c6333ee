"""Which column of a file holds which field. Letter case, spaces and punctuation do not matter."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from thiele.app.books.chunk import is_totalled_by_value
from thiele.app.books.rejected import shown
from thiele.app.books.row import COLUMNS, SPELLINGS
from thiele.app.serving.validation import escaped
from thiele.core.errors import InputError, Notice

_NOT_A_LETTER = re.compile(r"[\W_]+")
_MOST_NAMED = 50


def plain(text: str) -> str:
    """`Whole Life` and `whole_life` are both `wholelife`."""
    text = unicodedata.normalize("NFKC", text).casefold()
    return _NOT_A_LETTER.sub("", text) or text.strip()


@dataclass(frozen=True, slots=True)
class Headings:
    width: int
    fields: Mapping[str, int]
    """By field, its column."""
    labels: Mapping[str, int]
    """Likewise for those of `group_by` that are read as text."""
    spellings: frozenset[str]
    """The fields again, each under the name that the file has for it."""
    unnamed: Sequence[int]
    notices: tuple[Notice, ...]

    @property
    def used(self) -> list[int]:
        return sorted({*self.fields.values(), *self.labels.values()})


class HeadingFinder:
    def __init__(self, columns: Mapping[str, str], group_by: Sequence[str]) -> None:
        self._columns, self._group_by = columns, group_by
        renamed = {SPELLINGS.get(name) for name in columns}
        self._spellings = {
            plain(spelling): spelling
            for spelling, name in SPELLINGS.items()
            if name not in renamed and "." not in spelling
        }
        mapped: dict[str, str] = {}
        for name, heading in columns.items():
            if name not in SPELLINGS:
                raise InputError(
                    f"/columns/{escaped(name)}",
                    f"There is no such field.{_guess(name)} Give the field first, and then its heading in "
                    'the file, as in `{"sum_insured": "VSumme"}`.',
                )
            if mapped.setdefault(plain(heading), name) != name:
                raise InputError(
                    f"/columns/{name}", f"{shown(heading)} is given for two fields. Give it for one."
                )
        self._spellings |= mapped
        self._fields = {key: SPELLINGS[spelling] for key, spelling in self._spellings.items()}

    def score(self, cells: Iterable[str]) -> int:
        """How many fields a row names."""
        return len({self._fields.get(plain(cell[:400])) for cell in cells} - {None})

    def read(self, cells: Sequence[str]) -> Headings:
        fields: dict[str, int] = {}
        keys = [plain(cell) for cell in cells]
        for index, key in enumerate(keys):
            if (name := self._fields.get(key)) is not None and fields.setdefault(name, index) != index:
                twice = f"{shown(cells[fields[name]])} and {shown(cells[index])}"
                raise InputError("/file", f"The columns {twice} both stand for `{name}`. Rename one.")
        self._require(fields, cells)
        labels = {}
        for place, name in enumerate(self._group_by):
            if is_totalled_by_value(name):
                continue
            if name not in fields and keys.count(plain(name)) != 1:
                count = "two such columns" if plain(name) in keys else "no such column"
                raise InputError(f"/group_by/{place}", f"The file has {count}. It has {_listed(cells)}.")
            labels[name] = fields[name] if name in fields else keys.index(plain(name))

        others = sorted(set(range(len(cells))) - {*fields.values(), *labels.values()})
        notices = []
        if ignored := [cells[index].strip() for index in others if keys[index]]:
            guesses = "".join(_guess(name, fields, f"By {shown(name)}, d") for name in ignored[:_MOST_NAMED])
            notices.append(
                Notice("ignored_columns", f"These columns were ignored: {_listed(ignored)}.{guesses}")
            )
        if "sum_insured" not in fields:
            notices.append(Notice("no_sum_insured", "There is no column `sum_insured`, so every sum is 1."))
        spellings = frozenset(self._spellings[keys[index]] for index in fields.values())
        unnamed = [index for index in others if not keys[index]]
        return Headings(len(cells), fields, labels, spellings, unnamed, tuple(notices))

    def _require(self, fields: Mapping[str, int], cells: Sequence[str]) -> None:
        for name, heading in self._columns.items():
            if SPELLINGS[name] not in fields:
                raise InputError(
                    f"/columns/{name}", f"The file has no column {shown(heading)}. It has {_listed(cells)}."
                )
        for names in (("product",), ("age", "birth_date"), ("duration", "issue_date", "duration_months")):
            if not any(name in fields for name in names):
                raise InputError(
                    "/file",
                    f"The file has no column {' or '.join(f'`{name}`' for name in names)}. Its headings are "
                    f"{_listed(cells)}. Add or rename the column, or name its heading in `columns`.",
                )


def _listed(cells: Sequence[str]) -> str:
    named = [shown(cell.strip()) for cell in cells if cell.strip()]
    more = f" and {len(named) - _MOST_NAMED} more" if len(named) > _MOST_NAMED else ""
    return ", ".join(named[:_MOST_NAMED]) + more if named else "none"


def _guess(heading: str, taken: Iterable[str] = (), opening: str = "D") -> str:
    free = {plain(name): name for name in COLUMNS if name not in taken}
    nearest = get_close_matches(plain(heading[:80]), free, n=1, cutoff=0.75)
    return f" {opening}id you mean `{free[nearest[0]]}`?" if nearest else ""
