"""A rate book's cells, priced."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thiele.app.inputs.base import Names
from thiele.app.serving.validation import described
from thiele.core.basis.basis import Basis
from thiele.core.book.on_basis import Readings
from thiele.core.book.premiums import price
from thiele.core.book.summary import few_of_each
from thiele.core.errors import InputError, Notice
from thiele.core.vectors import Figure, Vector

if TYPE_CHECKING:
    from thiele.app.books.grid import Grid

_CELLS_AT_ONCE = 20_000


class Cells(NamedTuple):
    """A figure is NaN in the cells that have none."""

    premiums: dict[str, Vector]
    billed: dict[str, Vector]
    reasons: dict[int, str]
    """By the place of each cell that cannot be priced."""
    notices: list[Notice]


def priced_cells(grid: "Grid", basis: Basis, library: Names) -> Cells:
    (book, unread), readings, cells = grid.book(library), Readings(), Cells({}, {}, {}, [])
    for start in range(0, grid.size, _CELLS_AT_ONCE):
        part = slice(start, start + _CELLS_AT_ONCE)
        faults = unread.take(part)
        priced = price(basis, book.take(part) if faults.size < grid.size else book, faults, readings)
        _fill(cells.premiums, priced.premiums, part, faults.sound(), grid.size)
        _fill(cells.billed, priced.billed, part, faults.sound(), grid.size)
        reasons = faults.reasons(refused := faults.rows()).map(_reason)
        texts = map(reasons.values.__getitem__, reasons.codes.tolist())
        cells.reasons.update(zip((start + refused).tolist(), texts, strict=True))
        cells.notices.extend(priced.notices)
    notices = few_of_each(cells.notices)
    if cells.reasons:
        detail = f"{len(cells.reasons):,} of {grid.size:,} cells cannot be priced. Each has its `reason`."
        notices.append(Notice("cells_not_priced", detail))
    return cells._replace(notices=notices)


def _fill(
    columns: dict[str, Vector], figures: dict[str, Figure], part: slice, sound: Figure, size: int
) -> None:
    for name, figure in figures.items():
        columns.setdefault(name, np.full(size, np.nan))[part] = np.where(sound, figure, np.nan)


def _reason(error: InputError) -> str:
    """The reader of a book names a column, which here is a field of the policy."""
    is_column = isinstance(error.place, str) and error.place and not error.place.startswith("/")
    return described(InputError(("policy", *error.path), error.detail) if is_column else error)
