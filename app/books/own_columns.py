"""A column `state` or `rating` may be the user's own, such as a part of an address or a class of risk."""

from collections.abc import Sequence
from typing import Any

from thiele.app.books.row import COLUMNS
from thiele.core.errors import Notice

_STATES = COLUMNS["state"].choices

NO_STATES = Notice(
    "ignored_columns",
    f"The column `state` holds none of {', '.join(_STATES)}, so its rows were valued as active.",
)
NO_RATINGS = Notice(
    "ignored_columns",
    "The plain values of `rating` were totalled by, and rate no policy. Give a table rating as "
    "`rating_table`.",
)
WAY_OUT = "If the column is your own, rename it or name it in `group_by`."


def is_own_state(values: Sequence[Any], is_totalled: bool) -> bool:
    """It holds no policy's state, and is one to total by or holds codes of two letters alone."""
    given = [value for value in values if value is not None]
    if not given or any(value in _STATES for value in given):
        return False
    return is_totalled or all(isinstance(code, str) and len(code) == 2 and code.isalpha() for code in given)
