"""Rows in batches, each with the different contracts that its rows hold, longest first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from thiele.core.book.book import Book, Column, Indices, Mask
from thiele.core.book.distinct import distinct, is_varied
from thiele.core.book.paths import Lives, Paths
from thiele.core.book.refusals import unsound_terms
from thiele.core.errors import Notice

# Contracts times years. A batch's curves should stay in the processor's cache.
_CELLS_IN_A_BATCH = 600_000

_TERMS = (
    *("product", "age", "term", "deferral", "premium_term", "return_of_premiums"),
    *("premium_frequency", "annuity_frequency", "death_timing", "annuity_timing"),
    *("maturity_benefit", "benefit_step", "benefit_growth", "lien", "lien_years", "lien_kind"),
    *("extra_mortality", "rating_years", "grading_years", "extra_deaths_per_mille", "extra_deaths_years"),
    "age_shift",
)


@dataclass(frozen=True, slots=True)
class Batch:
    rows: Indices | slice
    terms: Book
    """The contracts, with their `years` and `paying_years`, and the premium frequency in effect."""
    contracts: Indices | None
    """For each row, its place in `terms`. None where each row has its own."""
    lives: Sequence[Lives]
    refused: Mask
    """By contract."""
    notices: tuple[Notice, ...]

    def per_row(self, by_contract: Column) -> Column:
        return by_contract if self.contracts is None else by_contract.take(self.contracts, mode="clip")


def batches(book: Book, *views: Paths) -> Iterator[Batch]:
    """Lifelong contracts run to the latest end on any of the `views`."""
    terms, kinds, lives = _contracts(book, views, any(view.moves for view in views))
    if any(
        view.basis.counts_from_valuation and not found.lengths.all()
        for view, found in zip(views, lives, strict=True)
    ):
        terms, kinds, lives = _contracts(book, views, by_duration=True)
    terms, refused = with_years(terms, lives)
    notices = notices_of(lives[0], terms["years"], refused)

    order = np.argsort(-terms["years"], kind="stable")
    counts = np.bincount(terms["years"])
    edges = _edges(counts[::-1], np.arange(len(counts))[::-1])
    for contracts, rows, places in _shares(order, edges, kinds):
        own_lives = [found.take(contracts) for found in lives]
        yield Batch(rows, terms.take(contracts), places, own_lives, refused[contracts], notices)


def _contracts(
    book: Book, views: Sequence[Paths], by_duration: bool
) -> tuple[Book, Indices | None, list[Lives]]:
    names = list(_TERMS)
    names += ["interest"] if any(view.own_interest for view in views) else []
    names += ["entry_year"] if any(view.is_generational for view in views) else []
    names += ["duration", "share"] if by_duration else []
    terms, kinds = book.only(names), None
    if not any(map(is_varied, terms.columns.values())):
        kinds, examples = distinct(terms.columns.values(), terms.size)
        terms = terms.take(examples)
    return terms, kinds, [view.lives(terms) for view in views]


def with_years(terms: Book, lives: Sequence[Lives]) -> tuple[Book, Mask]:
    """`Policy.years`, `premium_years` and `paying_frequency`. A refused contract gets a harmless length."""
    shortest, longest = lives[0].years_known()
    for other in lives[1:]:
        longest = np.maximum(longest, other.years_known()[1])
    deferral = terms["deferral"]
    years = terms["term"] + deferral if "deferral" in terms else terms["term"]
    refused = (years > shortest) | (deferral >= shortest)
    years = years + ~terms.states("term") * (longest - years)

    paying_years, found = years, {}
    if (annuities := terms.has("product", "annuity")).any():
        paying_years = np.where(annuities, np.maximum(deferral, 1), years)
    if "premium_frequency" in terms:
        single = (annuities & (deferral == 0) & ~terms.states("premium_term")) | (terms["premium_term"] == 1)
        found["premium_frequency"] = terms["premium_frequency"] * ~single
    if "premium_term" in terms:
        paying_years = np.where(terms.states("premium_term"), terms["premium_term"], paying_years)
    refused |= unsound_terms(terms, years, paying_years)
    if refused.any():
        years, paying_years = np.where(refused, 1, years), np.where(refused, 1, paying_years)
    return terms.with_columns(years=years, paying_years=paying_years, **found), refused


def notices_of(lives: Lives, years: Column, refused: Mask) -> tuple[Notice, ...]:
    if not lives.notices:
        return ()
    longest = np.zeros(len(lives.lengths), dtype=years.dtype)
    np.maximum.at(longest, lives.now, years * ~refused)
    return tuple(notice for column, year, notice in lives.notices if year < longest[column])


def _edges(counts: Column, years: Column) -> list[int]:
    """Where batches begin and end, among `counts` contracts of so many `years`."""
    contracts, cells = (np.append(0, np.cumsum(sizes)) for sizes in (counts, counts * (years + 1)))
    parts = -(-cells[-1] // _CELLS_IN_A_BATCH)
    edges: list[int] = (
        np.rint(np.interp(np.linspace(0, cells[-1], parts + 1), cells, contracts)).astype(int).tolist()
    )
    return edges


def _shares(
    order: Indices, edges: list[int], kinds: Indices | None
) -> Iterator[tuple[Indices, Indices | slice, Indices | None]]:
    """For each batch: its contracts, its rows, and each row's place among those contracts."""
    parts = np.split(order, edges[1:-1])
    if kinds is None:
        yield from ((part, part, None) for part in parts)
        return
    place, number = np.empty(len(order), dtype=np.intp), np.empty(len(order), dtype=np.uint16)
    for index, part in enumerate(parts):
        place[part], number[part] = np.arange(len(part)), index
    if len(parts) == 1:
        yield order, slice(None), place.take(kinds, mode="clip")
        return
    numbers = number.take(kinds, mode="clip")
    row_parts = np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])
    for part, rows in zip(parts, row_parts, strict=True):
        yield part, rows, place.take(kinds.take(rows, mode="clip"), mode="clip")
