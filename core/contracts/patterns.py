"""How a benefit or a premium moves from year to year."""

from dataclasses import dataclass

import numpy as np

from thiele.core.errors import InputError
from thiele.core.vectors import Vector, extended


@dataclass(frozen=True, slots=True)
class Pattern:
    """Multiples by year: `values`, whose last goes on by `step` or by `growth` a year."""

    values: tuple[float, ...]
    step: float = 0.0
    growth: float = 0.0

    def by_year(self, years: int, kind: str = "benefit") -> Vector:
        beyond = np.maximum(np.arange(years) - (len(self.values) - 1), 0)
        multiples = extended(self.values, years) * (1 + self.growth) ** beyond + self.step * beyond
        # 1 − 10 × 0.1 is 0 to its author, whatever the rounding.
        multiples[np.abs(multiples) < 1e-12 * abs(self.step)] = 0
        if multiples.min() < 0:
            year = int(np.argmax(multiples < 0))
            raise InputError(
                ("policy", f"{kind}_pattern"),
                f"The {kind} falls below 0 after {year} years{' of cover' * (kind == 'benefit')}. "
                "Give a smaller step, a shorter term, or a list that ends in 0.",
            )
        return multiples


@dataclass(frozen=True, slots=True)
class Loan:
    """The balance at each year's start of a loan of 1, repaid in level yearly payments in arrears."""

    rate: float

    def by_year(self, years: int) -> Vector:
        """a_{n−t}/a_n."""
        annuities = np.cumsum((1 + self.rate) ** -np.arange(1.0, years + 1))
        balances: Vector = annuities[::-1] / annuities[-1]
        return balances
