"""A book's rows, each on one basis: their lives, interest and contracts, refused as a single policy is."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.basis.changes import FOREVER
from thiele.core.basis.tariff import Charge
from thiele.core.book.faults import Faults
from thiele.core.book.interest import BookInterest
from thiele.core.book.labels import Labels, combinations
from thiele.core.book.lives import BookLives, Lifetimes
from thiele.core.book.rows import HARMLESS_POLICY, Rows
from thiele.core.book.shapes import Shapes
from thiele.core.contracts.policy import Policy
from thiele.core.errors import InputError, Notice
from thiele.core.valuation.along import contract_years, interest_notices
from thiele.core.valuation.cash_flows import Loadings, Terms, extra_sum_of, instalments_of
from thiele.core.valuation.cautions import premium_sum_notices
from thiele.core.valuation.policy_value import after_the_end
from thiele.core.valuation.reserves import on_the_tariff
from thiele.core.valuation.valuation import past_the_end
from thiele.core.vectors import Figure, any_of, choose, pick

_Result = TypeVar("_Result")


@dataclass(slots=True)
class Readings:
    """What one chunk of a book leaves for the next."""

    lifetimes: Lifetimes = field(default_factory=Lifetimes)
    shapes: Shapes = field(default_factory=Shapes)

    def trim(self) -> None:
        """Between chunks, so that a book whose rows all differ does not fill the memory."""
        if self.shapes.is_crowded:
            self.shapes = Shapes()


class OnBasis:
    """The rows `where` so. Where its `own_rate` is not NaN, that replaces the interest of a row's basis.

    A basis that values is seen from each row's valuation point, and a tariff from entry.
    """

    def __init__(
        self,
        rows: Rows,
        bases: Labels[Basis],
        own_rate: Figure,
        faults: Faults,
        readings: Readings,
        is_tariff: bool = False,
        where: Figure = True,
    ) -> None:
        self.rows, self.faults, self.readings, self.where = rows, faults, readings, where
        self.own_rate, self._is_tariff = own_rate, is_tariff
        self.bases = bases = at_own_rates(bases, own_rate, faults.size)
        own_rate, time = choose(own_rate == own_rate, own_rate, 0.0), rows.now.time
        forgets = not is_tariff and bases.column(lambda basis: basis.counts_from_valuation)
        self.forgets_past = forgets = time.is_past_entry & forgets if any_of(forgets) else np.False_

        read, numbered = self._blamed(readings.lifetimes.of), readings.lifetimes.numbered(bases)
        self.lives = BookLives(rows, bases, own_rate, forgets, where, faults, read, numbered)
        self._stated_years = rows.policies.column(lambda policy: policy.years or FOREVER)
        self.years: Figure = 0
        for available in self.lives.available():
            lengths = self._lengths(available, self.years)
            self.years = lengths.column(lambda length: length[1])
        self.interest = BookInterest(bases, own_rate, rows.now, forgets, where)
        self._highest = self.interest.checked(self.years, faults, self._blamed)
        if not is_tariff:
            self._refuse_past_the_end()

        harmless = readings.shapes.number(HARMLESS_POLICY, 1)
        self.shapes = faults.each(
            lambda key: readings.shapes.number(*key), lengths, otherwise=harmless, where=where
        )
        self.contracts = self.shapes.map(readings.shapes.contracts.__getitem__)
        self.loadings = _loadings(bases)
        self.terms = self._terms()

    def shapes_for(self, horizon: Figure, is_dead: Figure) -> tuple[Figure, Figure]:
        """Each row's shape and its length, where lifelong contracts run on to a `horizon`."""
        shapes, years = self.shapes.column(int), self.years
        other = (is_dead | (horizon > years)) & self.where
        if not any_of(other):
            return shapes, years
        years, number = np.maximum(years, horizon), self.readings.shapes.number
        others = self.faults.each(number, self.rows.policies, years, is_dead, otherwise=0, where=other)
        return choose(other, others.column(int), shapes), years

    def has_terms_of(self, other: "OnBasis") -> bool:
        return bool(np.all(self.years == other.years))

    def notices(self) -> list[Notice]:
        """Those of the sound rows."""
        sound = self.faults.sound_rows(self.where)
        size = self.faults.size if isinstance(sound, slice) else len(sound)
        if not size:
            return []
        notices = self.lives.notices(self.years, sound)
        notices += interest_notices(np.max(pick(self._highest.column(float), sound)))
        contracts = [contract for (contract,) in combinations([self.contracts], sound, size).values]
        notices += [notice for contract in contracts for notice in contract.notices()]
        charged = self.bases.column(
            lambda basis: basis.expenses is not None and basis.expenses.has_open_premium_sum
        )
        if any_of(charged):
            lifelong = charged & (self._stated_years == FOREVER) & self.where
            bases = self.bases.merged(
                lambda basis: basis.expenses is not None and basis.expenses.has_open_premium_sum
            )
            found = self.faults.each(
                premium_sum_notices, self.contracts, bases, otherwise=list[Notice](), where=lifelong
            )
            notices += [notice for each in found.values for notice in each]
        return notices

    def _lengths(self, available: Figure, horizon: Figure) -> Labels[tuple[Policy, int]]:
        """Years of the table beyond a contract's term make no difference."""
        years = self._blamed(lambda policy, *limits: (policy, contract_years(policy, *limits)))
        limits = np.minimum(available, self._stated_years), horizon
        return self.faults.each(
            years, self.rows.policies, *limits, otherwise=(HARMLESS_POLICY, 1), where=self.where
        )

    def _refuse_past_the_end(self) -> None:
        book, time = self.rows.book, self.rows.now.time
        if any_of(past := time.year + (time.elapsed > 0) > self.years):
            terms = self.rows.policies.map(lambda policy: policy.years).merged()
            self.faults.refuse(past & self.rows.is_dated, after_the_end, book.issue_date, terms)
            self.faults.refuse(past, past_the_end, self.years)

    def _terms(self) -> Terms:
        extra_sum, contracts = 0.0, self.contracts
        if any_of(extra := contracts.column(lambda contract: contract.policy.extra_premium is not None)):
            counted = self.loadings.first_year.premium_sum_years
            extra_sum = self.faults.each(extra_sum_of, contracts, counted, otherwise=0.0, where=extra).column(
                float
            )
        premium_years = contracts.column(lambda contract: contract.premium_years)
        return Terms(self.rows.book.sum_insured, premium_years, contracts.column(instalments_of), extra_sum)

    def _blamed(self, function: Callable[..., _Result]) -> Callable[..., _Result]:
        def on_tariff(*figures: Any) -> _Result:
            try:
                return function(*figures)
            except InputError as error:
                raise on_the_tariff(error) from None

        return on_tariff if self._is_tariff else function


def at_own_rates(bases: Labels[Basis], own_rate: Figure, size: int) -> Labels[Basis]:
    """With an interest of 0 for the rows that bring their own."""
    if not any_of(has_own := own_rate == own_rate):
        return bases
    pairs = combinations([bases, has_own], slice(None), size)
    return pairs.map(lambda pair: replace(pair[0], interest=0.0) if pair[1] else pair[0])


def _loadings(bases: Labels[Basis]) -> Loadings:
    each = bases.map(lambda basis: Loadings.of(basis.expenses)).merged()
    if len(each.values) == 1:
        return each.values[0]

    def columns(part: Labels[Any]) -> Any:
        if not isinstance(part.values[0], Charge):
            return part.column(bool)
        charges = part.map(
            lambda charge: replace(charge, premium_sum_years=charge.premium_sum_years or FOREVER)
        )
        return Charge(*(charges.column(attrgetter(figure.name)) for figure in fields(Charge)))

    return Loadings._make(columns(each.map(attrgetter(name))) for name in Loadings._fields)
