"""One policy on many mortalities of its first life at once."""

import numpy as np

from thiele.core.contracts.contract import Contract
from thiele.core.engine.passes import survivorship
from thiele.core.engine.rates import Leg, Rates, combined, statuses
from thiele.core.valuation.present_values import LEAST_MARGIN
from thiele.core.vectors import Vector


class Variants:
    """`q` has a row of the first life's rates for each variant. The rest is as in `rates`."""

    def __init__(self, rates: Rates, q: Vector) -> None:
        self._rates = with_first_life(rates, q)
        self._survival = survivorship(self._rates.carry)

    def value(self, leg: Leg | None) -> Vector:
        """At entry, for each variant."""
        if leg is None:
            return np.zeros(self._survival.shape[1])
        by_status = np.vecdot(self._survival[..., :-1], self._rates.payments(leg))
        return combined(by_status + leg.final * self._survival[..., -1] if leg.final else by_status)

    def net_premiums(self, contract: Contract) -> Vector:
        """As `Projection.premiums`, and infinite where no premium is enough."""
        benefits, annuity = self.value(contract.benefits), self.value(contract.premiums)
        if contract.refunds is None:
            return _quotient(benefits, annuity)
        refunds = self.value(contract.refunds)
        outgo = benefits + self.value(contract.costs)
        charged = _quotient(outgo, annuity - refunds - self.value(contract.premium_costs))
        return _quotient(benefits + np.where(refunds > 0, charged, 0) * refunds, annuity)


def with_first_life(rates: Rates, q: Vector, years: slice = slice(None)) -> Rates:
    """The rates of these `years` with another q for the first life. The statuses stay on the first axis."""
    lives = (q,) if len(rates.lives) == 1 else (q, np.broadcast_to(rates.lives[1][years], q.shape))
    return Rates(statuses(lives, len(rates.q) > 1), rates.interest[years], rates.fractional_ages, lives)


def _quotient(outgo: Vector, income: Vector) -> Vector:
    if income.min() > LEAST_MARGIN:
        return outgo / income
    return np.where(income > LEAST_MARGIN, outgo / np.maximum(income, LEAST_MARGIN), np.inf)
