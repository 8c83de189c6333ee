"""A quicker way for the commonest book: level sums and yearly premiums throughout, at one rate each.

Two numbers value such a contract over any stretch of years: the annuity ä = Σ E_t, and the pure endowment E
at its end. The cover on death is then 1 − d·ä − E. Neither needs a division, or a curve to be kept.
"""

from typing import NamedTuple

import numpy as np

from thiele.core.basis.interest import Curve
from thiele.core.book.batches import notices_of, with_years
from thiele.core.book.book import CHOICES, Book, Column, Indices, Mask
from thiele.core.book.distinct import Kinds, is_varied, stretches
from thiele.core.book.paths import Paths
from thiele.core.errors import Notice
from thiele.core.vectors import Vector

_TERMS = ("product", "age", "term", "duration", "extra_mortality", "interest", "age_shift")
_OF_NO_EFFECT = ("sum_insured", "basis", "birth_date", "issue_date", "age_rule", "entry_year")
_LAST_PRODUCT = CHOICES["product"].index("pure_endowment")

# Rows that are sorted together, and those that then go through the years together, in the processor's cache.
_PART = 1 << 16
_BLOCK = 12_288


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
        kinds = Kinds.of(terms.columns.values(), terms.size)
        terms = terms.take(kinds.examples)
    figures = np.empty((2, book.size))
    units = figures if kinds is None else np.empty((2, terms.size))
    lives = paths.lives(terms)
    refused, notices = np.empty(terms.size, dtype=np.bool_), list[Notice]()
    q = lives.table.T.ravel()
    # In so many years from entry, no rating takes any life's q to 1.
    safe_years = int(np.argmax(lives.table.max(axis=1) * (1 + terms["extra_mortality"].max()) >= 1))
    for part in stretches(terms.size, _PART):
        own_lives = lives.take(part)
        own, unsound = with_years(terms.take(part), [own_lives])
        refused[part] = unsound | (own["duration"] > own["years"])
        notices += notices_of(own_lives, own["years"], refused[part])
        entry = own_lives.now * len(lives.table)
        units[0, part], units[1, part] = _unit_values(own, paths, q, entry, safe_years)
    if kinds is None:
        figures *= book["sum_insured"]
    else:
        refused = refused[kinds.codes()] if refused.any() else np.zeros(book.size, dtype=np.bool_)
        pairs = units.T.copy()
        for part in stretches(book.size):
            by_row = pairs.take(kinds.codes_in(part), axis=0, mode="wrap")
            for unit, figure in zip(by_row.T, figures, strict=True):
                np.multiply(unit, book["sum_insured"][part], out=figure[part])
    return LevelValues(figures[0], figures[1], refused, notices)


def _unit_values(
    terms: Book, paths: Paths, q: Vector, entry: Indices, safe_years: int
) -> tuple[Vector, Vector]:
    years = terms["years"]
    duration = np.minimum(terms["duration"], years)

    rate = terms["interest"] if paths.own_interest else np.full(terms.size, paths.basis.interest)
    discount = 1 / (1 + rate)
    rated = discount * (1 + terms["extra_mortality"])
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
    return premium, reserve


def _over(
    q: Vector, first: Column, years: Column, discount: Vector, rated: Vector, safe_years: int
) -> Vector:
    """ä and E over so many `years`, from the place `first` in the lives' rates `q`.

    A year's factor is v·p = v − v·(1 + α)·q, or 0. Rows go longest first, so the running ones stay in front.
    """
    order, lengths = _longest_first(years)
    running = np.searchsorted(-lengths, -np.arange(lengths[0], dtype=lengths.dtype))
    found = np.empty((2, len(order)))
    scratch = _aligned(6, min(_BLOCK, len(order)))
    # numpy compares with an array three times as fast as with a number.
    zeros = scratch[5]
    zeros[:] = 0
    for start in range(0, len(order), _BLOCK):
        rows = order[start : start + _BLOCK]
        annuity, survival, carry, v, dying = block = scratch[:5, : len(rows)]
        annuity[:], survival[:] = 0, 1
        places = first.take(rows, mode="wrap")
        discount.take(rows, out=v, mode="wrap")
        rated.take(rows, out=dying, mode="wrap")
        for year, count in enumerate(np.minimum(running[running > start] - start, _BLOCK).tolist()):
            if count < len(carry):
                places, v, dying = places[:count], v[:count], dying[:count]
                annuity, survival, carry = annuity[:count], survival[:count], carry[:count]
            q[year:].take(places, out=carry, mode="wrap")
            carry *= dying
            np.subtract(v, carry, out=carry)
            if year >= safe_years:
                np.maximum(carry, zeros[:count], out=carry)
            annuity += survival
            survival *= carry
        found[0][rows], found[1][rows] = block[:2]
    return found


def _longest_first(years: Column) -> tuple[Indices, Column]:
    """The order, and the years in it. Packed with its place into one number, each sorts twice as fast."""
    packed, bits = np.arange(len(years), dtype=np.int32), len(years).bit_length()
    packed -= years * np.int32(1 << bits)
    packed.sort()
    return (packed & ((1 << bits) - 1)).astype(np.intp), -(packed >> bits).astype(np.int16)


def _aligned(rows: int, length: int) -> Vector:
    """Rows that begin on the processor's cache lines, which its widest instructions need for full speed."""
    memory = np.empty(rows * length + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + rows * length].reshape(rows, length)
