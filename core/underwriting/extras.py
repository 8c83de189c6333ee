"""Extra premiums: single, level, and varying by year."""

from operator import add
from typing import NamedTuple

import numpy as np

from thiele.core.basis.tariff import Expenses
from thiele.core.contracts.rating import first_years, stacked
from thiele.core.engine.flows import Leg
from thiele.core.underwriting.case import Case
from thiele.core.valuation.cash_flows import Loadings
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.pricing import LEAST_MARGIN
from thiele.core.valuation.reserves import gross_flows
from thiele.core.vectors import Vector


class NetExtras(NamedTuple):
    single: float
    """L = Σ E′_t·loss_t, due at entry."""
    level: float
    """L/ä′_k."""
    varying: Vector | None
    """Each year's loss as a yearly amount, which keeps the standard reserves."""


class GrossExtras(NamedTuple):
    """Each bears the costs charged on premiums, and is None where those would take all of it."""

    loss: float
    """L with the costs that the rated life's premiums no longer recover."""
    single: float | None
    level: float | None
    level_yield: float
    """What a level extra of 1 is worth at entry, after its costs."""
    varying: Vector | None


def net_extras(case: Case, years: int) -> NetExtras:
    loss = case.total_at_entry(case.losses)
    if is_part_of_premium(case.rated, years):
        level = case.rated_premiums.net - case.premiums.net
    else:
        level = loss / _level_yield(case, years, None)
    if case.rated.policy.paying_frequency == 1:
        return NetExtras(loss, level, case.per_policy(case.losses))
    return NetExtras(loss, level, _varying(case, case.losses, _collected(case)))


def gross_extras(case: Case, expenses: Expenses, years: int) -> GrossExtras:
    losses, first = case.reserves_and_losses(gross_flows)[1], expenses.first_year
    loss, level_yield = case.total_at_entry(losses), _level_yield(case, years, expenses)
    kept = _collected(case) * (1 - expenses.renewal.of_premium)
    kept[0] = 1.0
    varying = _varying(case, losses, kept)
    if varying is not None:
        # The first year's extra also meets the charge on the sum of the later ones.
        on_later = first.of_premium_sum * varying[1 : first.premium_sum_years].sum()
        first_year = _paying_for(varying[0] + on_later, _level_yield(case, 1, expenses, returned=False))
        varying = None if first_year is None else np.append(first_year, varying[1:])
    single = _paying_for(loss, 1 - first.of_premium - first.of_premium_sum)
    return GrossExtras(loss, single, _paying_for(loss, level_yield), level_yield, varying)


def is_part_of_premium(valued: PresentValues, years: int) -> bool:
    """An extra for the premium term makes one level premium with it, and is returned where that is."""
    return min(years, valued.rates.years) == valued.contract.premium_years


def extra_flows(valued: PresentValues, years: int | None) -> Leg:
    """An extra of 1 a year, at the frequency of the premium."""
    return Leg({valued.contract.premium_timing: first_years(years, valued.rates.years)})


def _collected(case: Case) -> Vector:
    """The value of a yearly amount of 1 at the start of its year."""
    if case.rated.policy.paying_frequency == 1:
        return np.ones(case.years)
    return case.per_policy(case.rated.rates.payments(extra_flows(case.rated, None)))


def _level_yield(case: Case, years: int, expenses: Expenses | None, returned: bool = True) -> float:
    rated, extra = case.rated, extra_flows(case.rated, years)
    value = case.total_at_entry(rated.rates.payments(extra))
    if expenses is not None:
        loadings = Loadings.of(expenses)
        premium_sum = loadings.first_year.counted_years(min(years, case.years))
        costs = loadings.on_premiums("premiums", "first_premiums", premium_sum)
        first_year = case.total_at_entry(rated.rates.payments(extra.first_year()))
        value -= costs["premiums"] * value + costs["first_premiums"] * first_year + costs["issue"]
    if returned and is_part_of_premium(rated, years):
        value -= rated.at_entry("refunds") or 0.0
    return value


def _varying(case: Case, losses: Vector, kept: Vector) -> Vector | None:
    needed, collectable = case.per_policy(losses), kept > LEAST_MARGIN
    if needed[~collectable].any():
        return None
    return np.divide(needed, kept, out=np.zeros(case.years), where=collectable)


def _paying_for(loss: float, value_of_one: float) -> float | None:
    return float(loss / value_of_one) if value_of_one > LEAST_MARGIN else None


class Payments(NamedTuple):
    """Yearly amounts by policy year. Each total includes the premium and the flat extra."""

    premium: list[float]
    flat_extra: list[float]
    with_lien: list[float]
    with_level_extra: list[float] | None
    with_varying_extra: list[float] | None


def payments(case: Case, premium: float, extras: NetExtras | GrossExtras, extra_years: int) -> Payments:
    years, paying_years = case.years, case.rated.contract.premium_years
    totals = premiums = [premium] * paying_years + [0.0] * (years - paying_years)
    flat_extras, level, varying = [0.0] * years, None, None
    if flat := case.rating.flat_extras:
        flat_extras = (stacked(flat, years) * case.standard.policy.sum_insured).tolist()
        totals = list(map(add, premiums, flat_extras))
    if extras.level is not None:
        level = [total + extras.level for total in totals[:extra_years]] + totals[extra_years:]
    if extras.varying is not None:
        varying = list(map(add, totals, extras.varying.tolist()))
    return Payments(premiums, flat_extras, totals, level, varying)
