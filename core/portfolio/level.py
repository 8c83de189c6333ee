"""A quicker way for the commonest book: level sums and yearly premiums throughout, at one rate each.

Two numbers value such a contract over any stretch of years: the annuity ä = Σ E_t, and the pure endowment E
at its end. The cover on death is then 1 − d·ä − E. Neither needs a division, or a curve to be kept.
"""

from typing import NamedTuple

import numpy as np

from thiele.core.errors import Notice
from thiele.core.interest import Curve
from thiele.core.portfolio.batches import notices_of, with_years
from thiele.core.portfolio.book import CHOICES, Book, Column, Mask
from thiele.core.portfolio.distinct import distinct, is_varied, stretches
from thiele.core.portfolio.paths import Paths
from thiele.core.vectors import Vector, read_only

_TERMS = ("product", "age", "term", "duration", "extra_mortality", "interest", "age_shift")
_OF_NO_EFFECT = ("sum_insured", "basis", "birth_date", "issue_date", "age_rule", "entry_year")
_LAST_PRODUCT = CHOICES["product"].index("pure_endowment")

# Rows that are sorted together, and those that then go through the years together, in the processor's cache.
_PART = 1 << 16
_BLOCK = 8192
# numpy compares with an array three times as fast as with a number.
_ZEROS = read_only([0.0] * _BLOCK)


class LevelValues(NamedTuple):
    premium: Vector
    reserve: Vector
    refused: Mask
    notices: list[Notice]


def is_level(book: Book, paths: Paths) -> bool:
    """For a book whose one basis both prices and values it."""
    basis = paths.basis
    return (
        book.columns.keys() <= {*_TERMS, *_OF_NO_EFFECT}
        and book["product"].max() <= _LAST_PRODUCT
        and basis.expenses is None
        and not isinstance(basis.interest, Curve)
        and not paths.interest_is_changed
    )


def value_level(book: Book, paths: Paths) -> LevelValues:
    terms, kinds = book.only([*_TERMS, "entry_year"] if paths.is_generational else _TERMS), None
    if not any(map(is_varied, terms.columns.values())):
        kinds, examples = distinct(terms.columns.values(), terms.size)
        terms = terms.take(examples)
    premium, reserve = np.empty(terms.size), np.empty(terms.size)
    refused, notices = np.empty(terms.size, dtype=np.bool_), []
    for part in stretches(terms.size, _PART):
        premium[part], reserve[part], refused[part], found = _unit_values(terms.take(part), paths)
        notices += found
    if kinds is not None:
        refused = refused[kinds] if refused.any() else np.zeros(book.size, dtype=np.bool_)
    figures = np.empty((2, book.size))
    for part in stretches(book.size):
        for unit, figure in zip((premium, reserve), figures, strict=True):
            by_row = unit[part] if kinds is None else unit.take(kinds[part], mode="wrap")
            np.multiply(by_row, book["sum_insured"][part], out=figure[part])
    return LevelValues(figures[0], figures[1], refused, notices)


def _unit_values(terms: Book, paths: Paths) -> LevelValues:
    lives = paths.lives(terms)
    terms, refused = with_years(terms, [lives])
    years = terms["years"]
    refused |= terms["duration"] > years
    duration = np.minimum(terms["duration"], years)

    rate = terms["interest"] if paths.own_interest else np.full(terms.size, paths.basis.interest)
    discount = 1 / (1 + rate)
    rated = discount * (1 + terms["extra_mortality"])
    # In so many years from entry, no rating takes any life's q to 1.
    safe_years = int(np.argmax(lives.table.max(axis=1) * (1 + terms["extra_mortality"].max()) >= 1))
    q, entry = lives.table.T.ravel(), lives.now * len(lives.table)
    past_annuity, past_survival = _over(q, entry, duration, discount, rated, safe_years)
    annuity, survival = _over(q, entry + duration, years - duration, discount, rated, 0)

    covered = (~terms.has("product", "pure_endowment")).astype(np.float64)
    at_the_end = terms.has("product", "endowment", "pure_endowment").astype(np.float64) - covered
    in_advance = (1 - discount) * covered

    def benefits(annuity: Vector, survival: Vector) -> Vector:
        """Where nobody dies, rounding must not leave cover below 0."""
        values: Vector = np.abs(covered - in_advance * annuity + at_the_end * survival)
        return values

    at_entry = past_annuity + past_survival * annuity
    premium = benefits(at_entry, past_survival * survival) / at_entry
    reserve = benefits(annuity, survival) - premium * annuity
    reserve[np.flatnonzero(duration == 0)] = 0  # What stood here was rounding.
    return LevelValues(premium, reserve, refused, list(notices_of(lives, years, refused)))


def _over(
    q: Vector, first: Column, years: Column, discount: Vector, rated: Vector, safe_years: int
) -> tuple[Vector, Vector]:
    """ä and E over so many `years`, from the place `first` in the lives' rates `q`.

    A year's factor is v·p = v − v·(1 + α)·q, or 0. Rows go longest first, so the running ones stay in front.
    """
    order = np.argsort(~years.astype(np.uint8) if years.max() < 256 else -years, kind="stable")
    running = len(order) - np.searchsorted(
        years.take(order[::-1], mode="wrap"), np.arange(years[order[0]], dtype=years.dtype), "right"
    )
    annuities, survivals = np.zeros(len(order)), np.ones(len(order))
    for start in range(0, np.count_nonzero(years), _BLOCK):
        rows = order[start : start + _BLOCK]
        places = first.take(rows, mode="wrap")
        v, dying = discount.take(rows, mode="wrap"), rated.take(rows, mode="wrap")
        whole = annuity, survival, carry = np.zeros(len(rows)), np.ones(len(rows)), np.empty(len(rows))
        for year, count in enumerate(np.minimum(running[running > start] - start, _BLOCK).tolist()):
            if count < len(carry):
                places, v, dying = places[:count], v[:count], dying[:count]
                annuity, survival, carry = annuity[:count], survival[:count], carry[:count]
            q[year:].take(places, out=carry, mode="wrap")
            carry *= dying
            np.subtract(v, carry, out=carry)
            if year >= safe_years:
                np.maximum(carry, _ZEROS[:count], out=carry)
            annuity += survival
            survival *= carry
        annuities[rows], survivals[rows] = whole[:2]
    return annuities, survivals
