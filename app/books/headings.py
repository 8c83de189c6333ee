"""Which column of a file holds which field. Letter case, spaces and punctuation do not matter."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from thiele.app.books.attributes import attribute_spellings, path_in_heading
from thiele.app.books.codes import fields_set_by
from thiele.app.books.options import ColumnOption, ColumnReading, ReadingOptions
from thiele.app.books.rejected import listed, shown
from thiele.app.books.row import SPELLINGS, nearest_field
from thiele.app.books.vocabulary import fields_meant, plain
from thiele.core.errors import FieldPath, InputError

REQUIRED = (("product",), ("age", "birth_date"), ("duration", "issue_date", "duration_months"))
"""A row needs one field of each."""
_ESSENTIAL = (*REQUIRED, ("term",), ("sum_insured",))
_NUMBER_OR_DATE = re.compile(r"\s*[+-]?[0-9][0-9 .,'/:-]*%?\s*")


@dataclass(frozen=True)
class Headings:
    cells: Sequence[str]
    fields: Mapping[str, int]
    """By field, its column."""
    guessed: frozenset[str]
    """The fields that have a common heading, and not their own name."""
    spellings: Mapping[str, str]
    """The fields again, each by the name that the file has for it."""
    labels: Mapping[str, int]
    """The columns of `group_by` that are read as text."""
    named: Mapping[str, int]
    """Those of `values`, `where` and `keep`, by the names that they have there."""
    uses: Mapping[int, list[ColumnOption]]
    supplied: frozenset[str]
    """The fields that `defaults` or `values` can set."""
    reads_all: bool = False

    @property
    def width(self) -> int:
        return len(self.cells)

    @cached_property
    def used(self) -> list[int]:
        every = [index for index, cell in enumerate(self.cells) if self.reads_all and cell.strip()]
        return sorted({*self.fields.values(), *self.uses, *every})

    @cached_property
    def unnamed(self) -> list[int]:
        return [index for index, cell in enumerate(self.cells) if not cell.strip()]

    def field_at(self, index: int) -> str | None:
        return next((name for name, place in self.fields.items() if place == index), None)

    def described(self) -> list[ColumnReading]:
        return [
            ColumnReading(
                heading=cell.strip()[:200],
                field=(field := self.field_at(index)),
                guessed=field in self.guessed,
                used_by=self.uses.get(index, []),
            )
            for index, cell in enumerate(self.cells)
            if cell.strip()
        ]

    def lacking(self) -> list[InputError]:
        """What no row can be valued without."""
        lacks = [
            InputError(
                "/file",
                f"The file has no column {' or '.join(f'`{name}`' for name in names)}. Its headings are "
                f"{listed(self.cells)}. Name its heading in `columns`, or give it in `defaults` or `values`.",
            )
            for names in REQUIRED
            if not any(name in self.fields or name in self.supplied for name in names)
        ]
        if lacks and 2 * _count_numbers(self.cells) >= max(self.width, 1):
            return [InputError("/file", "The file has no row of headings. Add one above the policies.")]
        return lacks


class HeadingFinder:
    """It `reads_all` columns for a look at the file, and else those that are needed."""

    def __init__(self, options: ReadingOptions, reads_all: bool = False) -> None:
        self._options, self._reads_all = options, reads_all
        self._settled = set(map(options.field_of, options.columns))
        # A field's own name comes last, and so wins over an attribute's.
        known = [*attribute_spellings(options.attributes), *(name for name in SPELLINGS if "." not in name)]
        self._spellings = {
            key: spelling
            for key, spelling in zip(map(plain, known), known, strict=True)
            if options.field_of(spelling) not in self._settled
        }
        mapped: dict[str, str] = {}
        for name, heading in options.columns.items():
            if options.field_of(name) is None:
                raise InputError(
                    ("columns", name),
                    f"There is no such field.{nearest_field(name)} Give the field first, and then its "
                    'heading in the file, as in `{"sum_insured": "VSumme"}`.',
                )
            if heading is not None and mapped.setdefault(plain(heading), name) != name:
                raise InputError(
                    ("columns", name), f"{shown(heading)} is given for two fields. Give it for one."
                )
        self._spellings |= mapped
        self._known = {*self._spellings, *(plain(name) for name, _ in options.named_columns())}

    def score(self, cells: Sequence[str]) -> tuple[int, int, int]:
        """A row's known headings, its words and its cells. A single known word may be a policy's."""
        texts = {cell[:400] for cell in cells if cell.strip()}
        known = {plain(text) for text in texts if plain(text) in self._known or _is_common(text)}
        return len(known) * (len(known) > 1), len(texts) - _count_numbers(texts), len(texts)

    def read(self, cells: Sequence[str]) -> Headings:
        options, keys = self._options, [plain(cell) for cell in cells]
        spelt = list(map(self._spelling, cells))
        fields = self._by_name(cells, spelt)
        spellings = {spelt[index]: name for name, index in fields.items()}
        supplied = fields_set_by(options)
        guesses = self._guesses(cells, fields)
        fields |= guesses

        def located(name: str, place: FieldPath) -> int:
            if (field := options.field_of(name)) in fields:
                return fields[field]
            found = [index for index, key in enumerate(keys) if key == plain(name)]
            found = [index for index in found if cells[index].strip() == name.strip()] or found
            if len(found) != 1:
                count = "two such columns" if found else "no such column"
                raise InputError(place, f"The file has {count}. It has {listed(cells)}.")
            return found[0]

        labels = {
            name: located(name, ("group_by", place))
            for place, name in enumerate(options.group_by)
            if name not in options.totalled_by_value
        }
        uses: dict[int, list[ColumnOption]] = {index: ["group_by"] for index in labels.values()}
        named = {}
        for name, place in options.named_columns():
            named[name] = index = located(name, place)
            if place[0] in uses.setdefault(index, []):
                raise InputError(place, f"The column {shown(cells[index])} is named twice. Name it once.")
            uses[index].append(place[0])
        guessed, spellings = frozenset(guesses), spellings | {name: name for name in guesses}
        return Headings(cells, fields, guessed, spellings, labels, named, uses, supplied, self._reads_all)

    def _spelling(self, heading: str) -> str:
        """Of the field that it names, or empty."""
        path = path_in_heading(heading)
        return self._spellings.get(plain(heading)) or (path if path and path not in self._settled else "")

    def _by_name(self, cells: Sequence[str], spellings: Sequence[str]) -> dict[str, int]:
        fields: dict[str, int] = {}
        for index, name in enumerate(map(self._options.field_of, spellings)):
            if name and fields.setdefault(name, index) != index:
                twice = f"{shown(cells[fields[name]])} and {shown(cells[index])}"
                raise InputError("/file", f"The columns {twice} both stand for `{name}`. Rename one.")
        for name, heading in self._options.columns.items():
            if heading is not None and self._options.field_of(name) not in fields:
                raise InputError(
                    ("columns", name), f"The file has no column {shown(heading)}. It has {listed(cells)}."
                )
        return fields

    def _guesses(self, cells: Sequence[str], fields: Mapping[str, int]) -> dict[str, int]:
        """None for a file that has all that is essential under its own name: that one means what it says."""
        found, undecided = dict(fields), set[str]()
        for vaguely in (False, True):
            wanting: dict[str, list[int]] = {}
            for index, cell in enumerate(cells):
                free = [name for name in fields_meant(cell, vaguely) if name not in {*found, *self._settled}]
                if free and index not in found.values():
                    wanting.setdefault(free[0], []).append(index)
            undecided |= {name for name, columns in wanting.items() if len(columns) > 1 and name != "id"}
            found |= {name: columns[0] for name, columns in wanting.items() if name not in undecided}
        if has_required(fields):  # A date beside them could only contradict them.
            found = {name: index for name, index in found.items() if name not in chain(*REQUIRED)}
        helps = any(found.keys() & names and not fields.keys() & names for names in _ESSENTIAL)
        return {name: index for name, index in found.items() if helps and name not in fields}


def has_required(fields: Collection[str]) -> bool:
    return all(any(name in fields for name in names) for names in REQUIRED)


def _is_common(heading: str) -> bool:
    return any(map(str.isalpha, heading)) and bool(
        fields_meant(heading) or fields_meant(heading, vaguely=True)
    )


def _count_numbers(cells: Iterable[str]) -> int:
    return sum(_NUMBER_OR_DATE.fullmatch(cell[:400]) is not None for cell in cells)
