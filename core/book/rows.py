"""A book's rows once their terms, ages and valuation points are known to be sound."""

from datetime import date
from typing import NamedTuple, Self, TypeVar

from thiele.core.book.book import Book
from thiele.core.book.calendar import When, entry_ages, valuation_points
from thiele.core.book.faults import Faults
from thiele.core.book.labels import Labels
from thiele.core.contracts.dates import stated_entry_year
from thiele.core.contracts.policy import Policy, SecondLife
from thiele.core.contracts.products import PRODUCTS
from thiele.core.contracts.rating import Rating
from thiele.core.contracts.state import engine_state
from thiele.core.errors import InputError
from thiele.core.vectors import ABSENT, Figure, any_of

_Value = TypeVar("_Value")

HARMLESS_POLICY = Policy(PRODUCTS["term"], 0, 1)
"""Stands in a refused row, so that the columns keep their length."""


class Rows(NamedTuple):
    book: Book
    policies: Labels[Policy]
    deferral: Figure
    stated_years: Figure
    """0 for a lifelong contract."""
    ratings: Labels[Rating | None]
    second_lives: Labels[SecondLife | None]
    age: Figure
    second_life_age: Figure
    entry_year: Figure
    now: When
    state: Figure
    """The engine's."""
    is_dead: Figure
    is_dated: bool

    @classmethod
    def of(cls, book: Book, valuation_date: date | None, faults: Faults) -> Self:
        entry_year = stated_entry_year(book.entry_year, book.issue_date, faults.refuse)
        age = entry_ages(book, book.age, book.birth_date, ("policy",), True, faults)
        ratings, seconds = _sound(book.ratings, None, faults), _sound(book.second_lives, None, faults)
        second_age = ABSENT
        if any_of(two := seconds.column(bool)):
            stated = book.second_life_age, book.second_life_birth_date
            second_age = entry_ages(book, *stated, ("policy", "second_life"), two, faults)
        policies = _sound(book.policies, HARMLESS_POLICY, faults)
        lengths = (
            policies.column(lambda policy: policy.deferral),
            policies.column(lambda policy: policy.years or 0),
        )
        states = book.state.map(lambda state: state or "active").merged()
        state = faults.each(engine_state, states, seconds, otherwise=0).column(int)
        now, is_dead = valuation_points(book, valuation_date, faults), states.column("dead".__eq__)
        return cls(
            book,
            policies,
            *lengths,
            ratings,
            seconds,
            age,
            second_age,
            entry_year,
            now,
            state,
            is_dead,
            valuation_date is not None,
        )


def _sound(labels: Labels[_Value | InputError], otherwise: _Value, faults: Faults) -> Labels[_Value]:
    faults.add(labels)
    return labels.map(lambda value: otherwise if isinstance(value, InputError) else value)
