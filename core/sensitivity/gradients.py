"""The gradients of a premium and its reserve. The premium follows from V_0 = 0, differentiated."""

from typing import NamedTuple

import numpy as np

from thiele.core.sensitivity.ledgers import Ledger
from thiele.core.sensitivity.slopes import Derivatives, Slopes


class Gradients(NamedTuple):
    """The premium has one entry, and the reserves one for each time."""

    premium: Slopes
    reserve: Slopes
    locked: Slopes


def gradients_of(
    ledger: Ledger, derivatives: Derivatives, repriced: bool, gross: Gradients | None
) -> Gradients:
    """The times begin with 0. `gross` has the gradients of the gross premium, for a return of premiums."""
    reserve = locked = derivatives.of(ledger.flows, ledger.values)
    if gross is not None and (refunds := ledger.gross_refunds()):
        reserve = _moved(reserve, gross.premium, derivatives.of(*refunds), 1)

    value = np.array([ledger.premium])
    if not repriced:
        constant = Slopes(value, np.zeros(1), np.zeros(1), np.zeros_like(locked.by_year[:1]))
        return Gradients(constant, reserve, locked)
    income = derivatives.of(ledger.income, ledger.income_values)
    first = reserve.first[:1] / income.value[0]
    second = (reserve.second[:1] - 2 * first * income.first[0]) / income.value[0]
    premium = Slopes(value, first, second, reserve.by_year[:1] / income.value[0])
    return Gradients(premium, _moved(reserve, premium, income, -1), locked)


def _moved(reserve: Slopes, premium: Slopes, per_premium: Slopes, sign: int) -> Slopes:
    """The product rule, for a reserve that holds `sign`·premium·`per_premium`."""
    unit, unit_slope = sign * per_premium.value, sign * per_premium.first
    return Slopes(
        reserve.value,
        reserve.first + premium.first * unit,
        reserve.second + premium.second * unit + 2 * premium.first * unit_slope,
        reserve.by_year + premium.by_year * unit[:, None, None],
    )
