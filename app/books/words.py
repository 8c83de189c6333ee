"""The words that a cell may have for one of a field's choices, or for one of an attribute's cases."""

import re
from collections.abc import Collection
from typing import Any

from thiele.app.books.row import COLUMNS
from thiele.app.books.texts import BLANKS, as_code
from thiele.app.books.vocabulary import plain
from thiele.core.basis.cases import folded

_WHOLE = re.compile(r"([0-9]{1,2})(?:[.,]0*)?")

_FREQUENCY_WORDS = {
    **dict.fromkeys(("annual", "annually", "yearly", "jährlich", "annuel", "annuelle"), 1),
    **dict.fromkeys(("halfyearly", "semiannual", "semiannually", "halbjährlich"), 2),
    **dict.fromkeys(("semestriel", "semestrielle"), 2),
    **dict.fromkeys(("quarterly", "vierteljährlich", "trimestriel", "trimestrielle"), 4),
    **dict.fromkeys(("monthly", "monatlich", "mensuel", "mensuelle"), 12),
}
_TRUTH_WORDS = {
    **dict.fromkeys(("1", "yes", "y", "t", "wahr", "ja", "vrai", "oui", "vero"), True),
    **dict.fromkeys(("0", "no", "n", "f", "falsch", "nein", "faux", "non", "falso"), False),
}
_WORDS: dict[str, dict[str, Any]] = {
    name: {plain(str(choice)): choice for choice in column.choices}
    | (_FREQUENCY_WORDS if 12 in column.choices else _TRUTH_WORDS if bool in column.kinds else {})
    for name, column in COLUMNS.items()
}


def choice_meant(name: str, text: str) -> Any:
    """Or the text as it is."""
    number = _WHOLE.fullmatch(text)
    if name == "rating_table":
        return str(int(number[1])) if number else text
    word = str(int(number[1])) if number else text if any(map(str.isdigit, text)) else plain(text)
    return _WORDS.get(name, {}).get(word, text)


def case_meant(text: str | None, cases: Collection[str]) -> str | None:
    """Of a file's cell. One that is a case stays, though it be `none` or `1.0`."""
    if text is None or folded(text) in cases:
        return text
    if text.lower() in BLANKS:
        return None
    code = as_code(text)
    truth = str(_TRUTH_WORDS.get(plain(code))).lower()
    return truth if code not in cases and truth in {"true", "false"}.intersection(cases) else code
