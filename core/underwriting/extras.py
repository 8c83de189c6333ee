"""Extra premiums: single, level, and varying by year."""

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
    """L/ä′_k. As a part of the premium it follows that one's pattern, and is for a multiple of 1."""
    varying: Vector | None
    """Each year's loss as a yearly amount, which keeps the standard reserves.

    A cover without a death benefit can state no such extra, and has its level one here.
    """


class GrossExtras(NamedTuple):
    """Each bears the costs charged on premiums, and is None where those would take all of it."""

    single: float | None
    level: float | None
    varying: Vector | None


def net_extras(case: Case, years: int) -> NetExtras:
    loss = case.total_at_entry(case.losses)
    if is_part_of_premium(case.rated, years):
        level = case.rated_premiums.net - case.premiums.net
    else:
        level = loss / _level_yield(case, years, None, as_premium=False)
    if not case.covers_death:
        return NetExtras(loss, level, level * case.rated.contract.premium_multiples)
    if case.rated.policy.paying_frequency == 1:
        return NetExtras(loss, level, case.per_policy(case.losses))
    return NetExtras(loss, level, _varying(case, case.losses, _collected(case)))


def gross_extras(case: Case, expenses: Expenses, years: int) -> tuple[GrossExtras, float, float]:
    """With L, now also of the costs left unpaid, and the value of a level extra of 1 after its own costs."""
    losses, first = case.reserves_and_losses(gross_flows)[1], expenses.first_year
    loss = case.total_at_entry(losses)
    level_yield = _level_yield(case, years, expenses, is_part_of_premium(case.rated, years))
    single = _paying_for(loss, 1 - first.of_premium - first.of_premium_sum)
    level = _paying_for(loss, level_yield)
    if case.covers_death:
        varying = _gross_varying(case, losses, expenses)
    else:
        varying = None if level is None else level * case.rated.contract.premium_multiples
    return GrossExtras(single, level, varying), loss, level_yield


def _gross_varying(case: Case, losses: Vector, expenses: Expenses) -> Vector | None:
    kept = _collected(case) * (1 - expenses.renewal.of_premium)
    kept[0] = 1.0
    if (varying := _varying(case, losses, kept)) is None:
        return None
    # The first year's extra also meets the charge on the sum of the later ones.
    first = expenses.first_year
    on_later = first.of_premium_sum * varying[1 : first.premium_sum_years].sum()
    first_year = _paying_for(varying[0] + on_later, _level_yield(case, 1, expenses, as_premium=False))
    return None if first_year is None else np.append(first_year, varying[1:])


def is_part_of_premium(valued: PresentValues, years: int) -> bool:
    """An extra for the premium term makes one premium with it, and is returned where that is."""
    return min(years, valued.rates.years) == valued.contract.premium_years


def extra_flows(valued: PresentValues, years: int | None) -> Leg:
    """An extra of 1 a year, at the frequency of the premium."""
    return Leg({valued.contract.premium_timing: first_years(years, valued.rates.years)})


def _collected(case: Case) -> Vector:
    """The value of a yearly amount of 1 at the start of its year."""
    if case.rated.policy.paying_frequency == 1:
        return np.ones(case.years)
    return case.per_policy(case.rated.rates.payments(extra_flows(case.rated, None)))


def _level_yield(case: Case, years: int, expenses: Expenses | None, as_premium: bool) -> float:
    """One that is paid `as_premium` follows its pattern, and is returned with it."""
    rated = case.rated
    extra = rated.leg({"premiums": 1.0}) if as_premium else extra_flows(rated, years)
    value = case.total_at_entry(rated.rates.payments(extra))
    if expenses is not None:
        loadings = Loadings.of(expenses)
        counted = loadings.first_year.counted_years(min(years, case.years))
        premium_sum = rated.flows.terms.premium_sum if as_premium else counted
        costs = loadings.on_premiums("premiums", "first_premiums", premium_sum)
        first_year = case.total_at_entry(rated.rates.payments(extra.first_year()))
        value -= costs["premiums"] * value + costs["first_premiums"] * first_year + costs["issue"]
    if as_premium:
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
    years, multiples = case.years, case.rated.contract.premium_multiples
    totals = premiums = premium * multiples
    flat_extras, level, varying = [0.0] * years, None, None
    if case.flat_extras:
        flat = stacked(case.flat_extras, years) * case.standard.policy.sum_insured
        totals, flat_extras = premiums + flat, flat.tolist()
    if extras.level is not None:
        paying = multiples if is_part_of_premium(case.rated, extra_years) else first_years(extra_years, years)
        level = (totals + extras.level * paying).tolist()
    if extras.varying is not None:
        varying = (totals + extras.varying).tolist()
    with_lien = totals.tolist() if case.covers_death or level is None else level
    return Payments(premiums.tolist(), flat_extras, with_lien, level, varying)
