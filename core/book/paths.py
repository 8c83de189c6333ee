"""A basis along many contracts at once: q and i with a row for each policy year and a column for each."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from thiele.core.basis.assumptions import death_rates, unchecked_interest_rates
from thiele.core.basis.basis import Basis, leaves_past_alone
from thiele.core.basis.changes import (
    EqualReserves,
    InterestShift,
    MortalityChange,
    NewInterest,
    NewTable,
    RateChange,
)
from thiele.core.basis.interest import Curve, is_in_range
from thiele.core.basis.mortality import Blend, Generational, Life, Lifetime, Mortality
from thiele.core.basis.table import OLDEST_AGE
from thiele.core.book.book import ABSENT, Book, Column, Indices, Mask
from thiele.core.book.distinct import distinct
from thiele.core.engine.within_year import Timing, factor
from thiele.core.errors import InputError, Notice
from thiele.core.vectors import Vector

LAST_DURATION = OLDEST_AGE + 2
LONGEST_CONTRACT = 2 * LAST_DURATION
_MOST_LIFETIMES_KEPT = 20_000


class Lives(NamedTuple):
    """The standard q of some contracts: each has a column of `table`, which ends in a row of ones."""

    table: Vector
    now: Indices
    later: Indices | None
    """Between anniversaries, the column as seen from the next one."""
    lengths: Column
    """By column, the years up to the closing 1. It is 0 where the basis has no rates for the life."""
    notices: tuple[tuple[int, int, Notice], ...]
    """Each with its column and its policy year."""

    def take(self, contracts: Indices | slice) -> "Lives":
        return self._replace(
            now=self.now[contracts], later=None if self.later is None else self.later[contracts]
        )

    def years_known(self) -> tuple[Column, Column]:
        """By contract, the shorter and the longer of its two lifetimes."""
        now = self.lengths.take(self.now, mode="clip")
        if self.later is None:
            return now, now
        return np.minimum(now, self.lengths[self.later]), np.maximum(now, self.lengths[self.later])


@dataclass(frozen=True)
class Years:
    """Whole policy years. Contracts share the columns of `interest`: by `spread`, or else by broadcasting."""

    q: Vector
    interest: Vector
    spread: Indices | None
    basis: Basis

    @cached_property
    def discount(self) -> Vector:
        return self.by_contract(1 / (1 + self.interest))

    @cached_property
    def dying(self) -> Vector:
        return self.q * self.discount

    @cached_property
    def carry(self) -> Vector:
        return self.discount - self.dying

    def by_contract(self, by_interest: Vector) -> Vector:
        return by_interest if self.spread is None else by_interest.take(self.spread, axis=-1, mode="clip")

    def with_deaths(self, q: Vector) -> "Years":
        return replace(self, q=q)

    def take(self, contracts: Indices) -> "Years":
        q = self.q.take(contracts, axis=-1)
        if self.spread is not None:
            return replace(self, q=q, spread=self.spread[contracts])
        shared = self.interest.shape[-1] == 1
        return replace(
            self, q=q, interest=self.interest if shared else self.interest.take(contracts, axis=-1)
        )

    def factor(self, timing: Timing) -> Vector | float:
        """`within_year.factor`. Where that is linear in q, it is worked out once for each interest."""
        if timing.frequency == 1:
            return self.dying if timing.on_death else 1.0
        rule = self.basis.fractional_ages
        if rule == "constant_force":
            return factor(timing, rule, self.q, self.by_contract(self.interest))
        ends = np.array([0.0, 1.0]).reshape(2, *(1,) * self.interest.ndim)
        surviving, dying = factor(timing, rule, ends, self.interest)
        return self.by_contract(surviving) + self.q * self.by_contract(dying - surviving)


class Paths:
    """Reads one basis. With `own_interest`, each contract's rate stands in for that of the basis."""

    def __init__(self, basis: Basis, own_interest: bool = False) -> None:
        self.basis = basis = replace(basis, interest=0.0) if own_interest else basis
        self.own_interest = own_interest
        changes = basis.changes
        of_mortality = [change for change in changes if isinstance(change, MortalityChange)]
        of_interest = [change for change in changes if isinstance(change, NewInterest | InterestShift)]
        tables = [basis.mortality, *(change.mortality for change in changes if isinstance(change, NewTable))]
        rates = [basis.interest, *(change.interest for change in changes if isinstance(change, NewInterest))]

        self.is_generational = any(map(_is_generational, tables))
        self.interest_is_changed = bool(of_interest)
        self._q_follows_interest = any(isinstance(change, EqualReserves) for change in changes)
        # A change of every year to come gives the same future from any duration. Only these do not.
        self._interest_moves = any(isinstance(rate, Curve) for rate in rates) and (
            replace(basis, changes=tuple(of_interest)).counts_from_valuation
        )
        self._q_moves = (self._q_follows_interest and self._interest_moves) or any(
            leaves_past_alone(change) and (change.is_confined_by_years or not isinstance(change, RateChange))
            for change in of_mortality
        )
        self._lifetimes: dict[tuple[float, ...], Lifetime | None] = {}

    @property
    def moves(self) -> bool:
        """Whether the rates of a policy year depend on the duration from which they are seen."""
        return self._interest_moves or self._q_moves

    def lives(self, terms: Book) -> Lives:
        lives = self._lives(terms, self._q_moves)
        if (
            "duration" in terms
            and not self._q_moves
            and self.basis.counts_from_valuation
            and not lives.lengths.all()
        ):
            # Today's table need not reach back to the age at entry.
            return self._lives(terms, by_duration=True)
        return lives

    def years(self, terms: Book, lives: Lives, count: int) -> tuple[Years, Mask | None]:
        """The first `count` years, rated, and any contracts whose interest a change takes out of range."""
        t = np.arange(count, dtype=np.int16)[:, None]
        table = lives.table.take(t[:, 0], axis=0, mode="clip")
        q = _rated(table.take(lives.now, axis=1, mode="clip"), terms, t)
        if lives.later is not None:
            q += _blend(terms, t) * (_rated(table.take(lives.later, axis=1), terms, t) - q)
        duration = terms["duration"].astype(np.intp) if self._interest_moves and "duration" in terms else None
        interest, spread, refused = self._interest(terms, t, duration)
        years = Years(q, interest, spread, self.basis)
        if duration is not None and "share" in terms:
            later, later_spread, also_refused = self._interest(terms, t, duration + (terms["share"] > 0))
            now = years.by_contract(np.log1p(interest))
            then = replace(years, spread=later_spread).by_contract(np.log1p(later))
            years = Years(q, np.expm1(now + _blend(terms, t) * (then - now)), None, self.basis)
            if also_refused is not None:
                refused = also_refused if refused is None else refused | also_refused
        return years, refused

    def _interest(
        self, terms: Book, t: Column, duration: Indices | None
    ) -> tuple[Vector, Indices | None, Mask | None]:
        rates, spread = _part(self._rates, len(t), duration), duration
        if self.own_interest:
            share = _part(self._own_share, len(t), duration)
            if duration is not None:
                rates, share, spread = rates[:, duration], share[:, duration], None
            rates = rates + share * terms["interest"]
        if not self.interest_is_changed or (sound := is_in_range(rates)).all():
            return rates, spread, None
        refused = ~(sound if spread is None else sound[:, spread]) & (t < terms["years"])
        return np.where(sound, rates, 0.0), spread, np.asarray(refused.any(axis=0))

    @cached_property
    def _rates(self) -> Vector:
        return self._rates_by_duration(self.basis)

    @cached_property
    def _own_share(self) -> Vector:
        """1 in the years that keep the contract's own rate, and 0 where a change replaces it."""
        return np.rint(self._rates_by_duration(replace(self.basis, interest=1.0)) - self._rates)

    def _rates_by_duration(self, basis: Basis) -> Vector:
        if not self._interest_moves and not isinstance(basis.interest, Curve):
            rates = unchecked_interest_rates(basis, LONGEST_CONTRACT)
            return rates[: 1 if (rates == rates[0]).all() else None, None]
        durations = range(LAST_DURATION + 2 if self._interest_moves else 1)
        return np.array([unchecked_interest_rates(basis, LONGEST_CONTRACT, t) for t in durations]).T

    def _lives(self, terms: Book, by_duration: bool) -> Lives:
        never = np.broadcast_to(np.int16(0), terms.size)
        duration = terms["duration"] if by_duration and "duration" in terms else never
        life = [
            terms["age"] + terms["age_shift"] if "age_shift" in terms else terms["age"],
            terms["entry_year"] if self.is_generational else never,
            terms["interest"] if self.own_interest and self._q_follows_interest else never,
            duration,
        ]
        views = [duration]
        if duration is not never and "share" in terms:
            views.append(duration + (terms["share"] > 0))
        lifetimes: list[Lifetime | None] = []
        columns = []
        for seen_from in views:
            key = [*life, seen_from]
            codes, examples = distinct([part for part in key if part is not never], terms.size)
            columns.append(codes + len(lifetimes) if lifetimes else codes)
            lifetimes += map(self._lifetime, zip(*(part[examples].tolist() for part in key), strict=True))

        lengths = np.array([0 if found is None else len(found.q) for found in lifetimes], dtype=np.int16)
        table = np.ones((lengths.max() + 1, len(lifetimes)))
        notices = []
        for column, found in enumerate(lifetimes):
            if found is not None:
                table[: len(found.q), column] = found.q
                notices += [(column, year, notice) for year, notice in found.notices]
        return Lives(table, columns[0], columns[1] if len(columns) > 1 else None, lengths, tuple(notices))

    def _lifetime(self, key: tuple[float, ...]) -> Lifetime | None:
        if key not in self._lifetimes:
            if len(self._lifetimes) >= _MOST_LIFETIMES_KEPT:
                self._lifetimes.clear()
            age, entry_year, interest, from_year, seen_from = key
            basis = replace(self.basis, interest=interest) if interest else self.basis
            life = Life(int(age), None if entry_year == ABSENT else int(entry_year), from_year=int(from_year))
            try:
                self._lifetimes[key] = death_rates(basis, life, int(seen_from))
            except InputError:
                self._lifetimes[key] = None
        return self._lifetimes[key]


def lasting(years: Column, t: Column) -> Mask:
    """Whether year t is among the first `years`. Where those are absent, every year is."""
    found: Mask = t < np.where(years == ABSENT, np.int16(LONGEST_CONTRACT), years)
    return found


def running_off(years: Column, t: Column) -> Vector:
    """(m − t)/m until m. Where m is absent, 1."""
    share: Vector = np.maximum(1 - t * np.where(years > 0, 1 / np.maximum(years, 1), 0), 0) * lasting(
        years, t
    )
    return share


def _rated(q: Vector, terms: Book, t: Column) -> Vector:
    """`Rating.applied_to`, in place. A closing 1 stays, as no rating lowers q."""
    if "extra_mortality" in terms:
        extra = terms["extra_mortality"]
        if "rating_years" in terms:
            extra = extra * lasting(terms["rating_years"], t)
        if "grading_years" in terms:
            extra = extra * running_off(terms["grading_years"], t)
        q *= 1 + extra
    if "extra_deaths_per_mille" in terms:
        q += terms["extra_deaths_per_mille"] / 1000 * lasting(terms["extra_deaths_years"], t)
    if ("extra_mortality" in terms or "extra_deaths_per_mille" in terms) and q.max() > 1:
        np.minimum(q, 1, out=q)
    return q


def _blend(terms: Book, t: Column) -> Vector:
    """The weight of the view from the next anniversary, as in `mid_year.rates_seen_from`."""
    weight: Vector = terms["share"] * (t > terms["duration"])
    return weight


def _part(by_duration: Vector, years: int, duration: Indices | None) -> Vector:
    return by_duration[:years, : 1 if duration is None else duration.max() + 1]


def _is_generational(mortality: Mortality) -> bool:
    parts = mortality.parts if isinstance(mortality, Blend) else (mortality,)
    return any(isinstance(part, Generational) for part in parts)
