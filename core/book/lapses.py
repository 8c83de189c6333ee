"""The lapses of a book's rows on their bases. Each different set is read once, as for a single policy."""

from collections.abc import Callable

import numpy as np

from thiele.core.basis.lapses import Lapses, lapsing_years
from thiele.core.book.labels import Labels
from thiele.core.book.rows import Rows
from thiele.core.engine.states import Lapsing
from thiele.core.vectors import Figure, Indices, any_of, column_of, extended, pick, stretches_of

_NONE, _ANNIVERSARY, _MONTHLY = range(3)


class BookLapses:
    def __init__(self, rows: Rows, lapses: Labels[Lapses | None]) -> None:
        self.labels = lapses
        self.kind = lapses.column(lambda own: _NONE if own is None else _ANNIVERSARY + own.is_monthly)
        self.pay_surrenders = lapses.column(lambda own: own is not None and own.pays_surrender_value)
        self._rows = rows

    def lapsing_years(self, years: Figure) -> Figure:
        """Of contracts for so many `years`."""
        if not any_of(self.kind):
            return 0
        pays_income = self._rows.policies.column(lambda policy: policy.product.pays_income)
        return lapsing_years(years, self._rows.deferral, pays_income, self.kind == _MONTHLY)

    def is_monthly(self, row: int) -> bool:
        return bool(pick(self.kind, row) == _MONTHLY)

    def reader(self, start: Figure, years: Figure, reach: int) -> Callable[[Indices, int], Lapsing | None]:
        """Gives the rates of some rows of one `kind`, for so many years from `start`, within `reach`."""
        table = np.array([extended(own.rates if own else (0.0,), reach) for own in self.labels.values])

        left = self.lapsing_years(years) - start

        def read(rows: Indices, count: int) -> Lapsing | None:
            if pick(self.kind, rows[0]) == _NONE:
                return None
            rates = stretches_of(table, column_of(self.labels.codes, rows), count, pick(start, rows))
            rates *= np.arange(count) < pick(left, rows[:, None])
            return Lapsing(rates, self.is_monthly(rows[0]))

        return read
