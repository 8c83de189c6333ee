"""The gradients of a premium and its reserve. The premium follows from V_0 = 0, differentiated."""

from typing import NamedTuple

import numpy as np

from thiele.core.engine.within_year import END_OF_YEAR_OF_DEATH
from thiele.core.sensitivity.ledgers import Ledger
from thiele.core.sensitivity.slopes import Slopes, slopes_of
from thiele.core.valuation.present_values import Projection
from thiele.core.vectors import Vector


class Gradients(NamedTuple):
    """The premium has one entry, and the reserves one for each time."""

    premium: Slopes
    reserve: Slopes
    locked: Slopes


def gradients_of(
    ledger: Ledger, issued: Projection, times: tuple[int, ...], repriced: bool, gross: Gradients | None
) -> Gradients:
    """`times` begins with 0. `gross` has the gradients of the gross premium, for a return of premiums."""
    valued, rates = ledger.valued, ledger.valued.rates
    reserve = locked = slopes_of(ledger.flows(), ledger.values, rates, times, _waiting(ledger, issued))
    if ledger.refunds_gross_premiums:
        assert gross is not None and valued.contract.refunds is not None and valued.refunds is not None
        refunds = slopes_of(valued.contract.refunds, valued.refunds, rates, times)
        reserve = _moved(reserve, gross.premium, refunds, 1)

    value = np.array([ledger.premium])
    if not repriced:
        constant = Slopes(value, np.zeros(1), np.zeros(1), np.zeros_like(locked.by_year[:1]))
        return Gradients(constant, reserve, locked)
    income = slopes_of(ledger.income, ledger.income_values, rates, times)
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


def _waiting(ledger: Ledger, issued: Projection) -> Vector | None:
    """A `fixed_term` benefit waits for the end, and so do the costs of paying it. Refunds do not."""
    contract = ledger.valued.contract
    if issued.policy.product != "fixed_term":
        return None
    benefits = contract.benefits.flows[END_OF_YEAR_OF_DEATH]
    if ledger.kind == "net" or contract.costs is None:
        return benefits
    covered = issued.contract.benefits.flows[END_OF_YEAR_OF_DEATH] > 0
    return benefits + contract.costs.flows.get(END_OF_YEAR_OF_DEATH, 0.0) * covered
