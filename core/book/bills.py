"""The first bills of a book's policies, by the rule of a single one."""

from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.basis.tariff import Billing
from thiele.core.book.faults import Faults
from thiele.core.book.labels import Labels, combinations, part_of
from thiele.core.book.rows import Rows
from thiele.core.book.valuation import BookValuation
from thiele.core.book.whole import Part, WholeBook
from thiele.core.contracts.contract import Contract
from thiele.core.contracts.policy import Policy
from thiele.core.contracts.rating import PerMille, Rating
from thiele.core.errors import Notice
from thiele.core.valuation.cautions import tariff_notices
from thiele.core.valuation.instalments import (
    OWN_PREMIUM,
    Due,
    amounts_by_year,
    amounts_in,
    billed_figures,
    flat_extras_end,
    is_the_tariffs,
    modal_factor,
    paid_annually,
)
from thiele.core.vectors import ABSENT, Figure, any_of, choose

_FlatExtras = tuple[PerMille, ...]


def bills_at_issue(whole: WholeBook, tariff: Basis) -> tuple[dict[str, Figure], list[Notice]]:
    """The figures are NaN where a row has no bill."""
    faults, flat_extras = whole.faults, _flat_extras(whole.rows)

    def notices_of(policy: Policy, flat_extras: _FlatExtras) -> list[Notice]:
        return list(tariff_notices(replace(policy, rating=Rating(flat_extras=flat_extras)), tariff, tariff))

    continuous = whole.main.basis.terms.instalments == 0
    notices = faults.notices(notices_of, whole.rows.policies, flat_extras, where=continuous)
    extras = whole.at_issue(lambda covers: covers.rows.policies.column(_has_extra) * 1.0)
    has_terms = (tariff.billing is not None) | flat_extras.column(bool) | (extras > 0)
    if not any_of(wanted := has_terms & (whole.rows.book.paid_up_at == ABSENT) & faults.sound()):
        return {}, notices

    parts = [_CoverDues(part, flat_extras, tariff, faults, wanted) for part in whole.issued]
    end = flat_extras.column(flat_extras_end)
    first = [due for part in parts for due in part.in_year(0)]
    later = [due for part in parts if any_of(end) for due in part.in_year(end, end > 0)]
    is_billed, figures, _ = billed_figures(first, 0, later, tariff.billing or Billing())
    is_billed = is_billed & wanted & faults.sound()
    notices += [OWN_PREMIUM] * any(any_of(part.is_own & part.of_owners(is_billed)) for part in parts)
    billed = {name: choose(is_billed, figure, np.nan) for name, figure in figures._asdict().items()}
    return billed if any_of(is_billed) else {}, notices


class _CoverDues:
    """What the main covers cost, or the riders."""

    def __init__(
        self, part: Part, flat_extras: Labels[_FlatExtras], tariff: Basis, faults: Faults, wanted: Figure
    ) -> None:
        self._covers, self._owners, self._size = part.valuation, part.owners, faults.size
        self._flat_extras, self._wanted = self.of_owners(flat_extras), self.of_owners(wanted)
        self._instalments = part.valuation.basis.terms.instalments
        self._factor: Figure = 0.0
        for (count,) in combinations([self._instalments], slice(None), part.valuation.faults.size).values:
            chosen = (self._instalments == count) & self._wanted
            policies = sum(self._by_policy(chosen)) > 0
            factor = faults.each(modal_factor, Labels(0, [tariff]), count, otherwise=None, where=policies)
            self._factor = choose(chosen, max(each or 0.0 for each in factor.values), self._factor)
        self._premium, self.is_own = part.valuation.premiums.charged, np.False_
        if any_of(modal := self._factor > 0):
            annual = _as_annual(part.valuation)
            self.is_own = modal & np.isnan(annual)
            self._premium = choose(modal & ~self.is_own, annual, self._premium)

    def of_owners(self, figure: Any) -> Any:
        return figure if self._owners is None else part_of(figure, self._owners)

    def in_year(self, year: Figure, where: Figure = True) -> list[Due]:
        """Of each policy's first such cover, of its second, and so on. Nothing is due but `where` so."""
        covers, is_main = self._covers, self._owners is None

        def amounts(contract: Contract, flat_extras: _FlatExtras, year: int) -> list[float]:
            return amounts_in(year, amounts_by_year(contract, flat_extras, is_main))

        contracts = Labels(covers.basis.shapes, covers.basis.readings.shapes.contracts)
        figures, where = (contracts, self._flat_extras, self.of_owners(year)), self.of_owners(where)
        found = covers.faults.each(amounts, *figures, otherwise=[0.0] * 3, where=self._wanted & where)
        multiple, flat_extra, extra = np.array(found.values).T[:, found.codes]
        flat_extra = flat_extra * covers.rows.book.sum_insured
        columns = self._instalments, self._factor, self._premium, multiple, flat_extra, extra
        return [Due(*each) for each in zip(*map(self._by_policy, columns), strict=True)]

    def _by_policy(self, figure: Figure) -> list[Figure]:
        if (owners := self._owners) is None:
            return [figure]
        places = np.arange(len(owners)) - np.searchsorted(owners, owners)
        table = np.zeros((places.max() + 1, self._size), np.result_type(figure))
        table[places, owners] = figure
        return list(table)


def _as_annual(covers: BookValuation) -> Figure:
    """NaN for a cover with another premium than the tariff's."""
    trial, charged, rows = covers.faults.trial(), covers.premiums.charged, copy(covers.rows)
    true = covers.pricing._replace(refuse=trial.refuse).premiums().charged
    rows.policies = rows.policies.merged(id).map(lambda policy: replace(policy, premium_frequency=1)).merged()
    rows.book = replace(rows.book, net_premium=np.nan, gross_premium=np.nan, paid_up_at=ABSENT)
    annual = BookValuation(covers.plan, rows, trial, covers.basis.readings, are_riders=True).premiums.charged
    return choose(trial.sound() & is_the_tariffs(charged, true), paid_annually(charged, true, annual), np.nan)


def _flat_extras(rows: Rows) -> Labels[_FlatExtras]:
    """Of both lives."""
    ratings = rows.ratings, rows.second_lives.map(lambda life: life and life.rating)
    own = [each.map(lambda rating: rating.flat_extras if rating else ()).merged() for each in ratings]
    return combinations(own, slice(None), rows.book.size).map(lambda both: both[0] + both[1])


def _has_extra(policy: Policy) -> bool:
    return policy.extra_premium is not None
