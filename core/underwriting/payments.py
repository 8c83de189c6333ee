"""The total to pay in each policy year, under each kind of offer."""

from operator import add
from typing import NamedTuple

from thiele.core.underwriting.case import Case
from thiele.core.underwriting.extras import GrossExtras, NetExtras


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
    if (flat := case.rating.flat_extra) is not None:
        flat_extras = (flat.by_year(years) * case.standard.policy.sum_insured).tolist()
        totals = list(map(add, premiums, flat_extras))
    if extras.level is not None:
        level = [total + extras.level for total in totals[:extra_years]] + totals[extra_years:]
    if extras.varying is not None:
        varying = list(map(add, totals, extras.varying.tolist()))
    return Payments(premiums, flat_extras, totals, level, varying)
