"""A life's attributes as columns. Their names are the user's, so a request says which there are."""

import re
from collections.abc import Collection, Iterator, Mapping

from thiele.app.books.row import ATTRIBUTE_HOLDERS, COLUMNS, SPELLINGS, attribute_column, attribute_in
from thiele.core.basis.cases import folded

KnownCases = Mapping[str, Collection[str]]
"""By attribute, the cases that a request's bases have."""

_PATH = re.compile(r"(second_life[._])?(attributes[._])?(.+)", re.DOTALL)
_HEADING = re.compile(r"(second[\W_]*life[\W_]*)?attributes[\W_]+(.+)", re.DOTALL)


def field_spelt(spelling: str, known: KnownCases) -> str | None:
    """The column's own name. An attribute that is not `known`, or is named like a field, needs its path."""
    if spelling in SPELLINGS:
        return SPELLINGS[spelling]
    match = _PATH.fullmatch(name := folded(spelling))
    if match is None or name in SPELLINGS or not (match[2] or match[3] in known):
        return None
    column = attribute_column(ATTRIBUTE_HOLDERS[bool(match[1])], match[3])
    return column.name if column else None


def attribute_spellings(known: KnownCases) -> Iterator[str]:
    for name in known:
        for prefix in ("", "attributes_", "second_life_", "second_life_attributes_"):
            if prefix + name not in SPELLINGS:
                yield prefix + name


def path_in_heading(heading: str) -> str | None:
    """`Second life attributes: Smoker` is `second_life_attributes_smoker`."""
    match = _HEADING.fullmatch(folded(heading))
    column = match and attribute_column(ATTRIBUTE_HOLDERS[bool(match[1])], match[2])
    return column.name if column else None


def cases_of(field: str, known: KnownCases) -> Collection[str]:
    return known.get(attribute_in(COLUMNS[field].path) or "", ())
