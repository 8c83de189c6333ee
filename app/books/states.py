"""A column `state` that holds no policy's state, such as that of a postal address, is the user's own."""

from collections.abc import Sequence
from typing import Any

from thiele.app.books.row import COLUMNS
from thiele.core.errors import Notice

NO_STATES = Notice(
    "ignored_columns",
    f"The column `state` holds none of {', '.join(COLUMNS['state'].choices)}, so its rows were valued as active.",
)


def is_users_own(values: Sequence[Any], is_totalled: bool) -> bool:
    """It must also be one to total by, or hold codes of two letters alone."""
    given = [value for value in values if value is not None]
    if not given or any(value in COLUMNS["state"].choices for value in given):
        return False
    return is_totalled or all(
        isinstance(value, str) and len(value) == 2 and value.isalpha() for value in given
    )
