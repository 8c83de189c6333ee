"""The value of each leg at every anniversary, for all the contracts of a batch.

It is Thiele's recursion on a block of contracts at a time. Nothing is divided, so q = 1, high ages and high
rates lose no digits, as commutation columns would.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from thiele.core.book.batches import Batch
from thiele.core.book.book import Book, Column, Indices
from thiele.core.book.flows import Amounts, Flows, Leg, Worth
from thiele.core.book.paths import Paths, Years
from thiele.core.engine.within_year import START_OF_YEAR, Timing
from thiele.core.valuation.mid_year import Stub
from thiele.core.vectors import Vector

Rate = Literal["q", "interest", "to_the_end"]

_BLOCK_WIDTH = 2048


class Block(NamedTuple):
    contracts: slice
    years: slice
    """Its lines in the array of a batch's curves, from t = 0 to the longest contract's end."""
    rates: Years
    flows: Flows


class Curves:
    """Blocks stand one below the other, so that a contract's value at t is t lines below its value at entry.

    With `keep_rates`, the rates are kept in the same way, for work within a year.
    """

    def __init__(
        self, batch: Batch, paths: Paths, legs: Sequence[Leg], keep_rates: bool, view: int = 0
    ) -> None:
        self.batch, self.paths, self.legs, self._view = batch, paths, legs, view
        self.refused = batch.refused.copy()
        """By contract."""
        self.width = width = min(_BLOCK_WIDTH, batch.terms.size)
        self._tops = np.append(0, np.cumsum(batch.terms["years"][::width] + 1))
        self.starts = (self._tops[:-1, None] * width + np.arange(width)).ravel()[: batch.terms.size]
        self.values = np.empty((len(legs), self._tops[-1], width))
        self.rates: dict[Rate, Vector] = {}
        self._keeps_rates = keep_rates
        for block in self.blocks():
            worth, values = Worth(block.rates), self.part(self.values, block)
            for leg, plane in zip(legs, values, strict=True):
                worth(block.flows.during(leg), out=plane[:-1])
            roll_back(values, block, [block.flows.final(leg) for leg in legs])
            if keep_rates:
                self._keep("q", block.years, block.rates.q)
                interest = block.rates.by_contract(block.rates.interest)
                self._keep("interest", block.years, np.broadcast_to(interest, block.rates.q.shape))

    def blocks(self) -> Iterator[Block]:
        for index, (top, bottom) in enumerate(
            zip(self._tops[:-1].tolist(), self._tops[1:].tolist(), strict=True)
        ):
            yield self._block(slice(index * self.width, (index + 1) * self.width), slice(top, bottom))

    def part(self, planes: Vector, block: Block) -> Vector:
        return planes[..., block.years, : block.flows.terms.size]

    def plane(self, leg: Leg) -> Vector:
        plane: Vector = self.values[self.legs.index(leg)]
        return plane

    def at_entry(self, leg: Leg) -> Vector:
        """By contract."""
        values: Vector = self.plane(leg).take(self.starts, mode="clip")
        return values

    def _block(self, contracts: slice, lines: slice) -> Block:
        terms, count = self.batch.terms.take(contracts), lines.stop - lines.start - 1
        rates, refused = self.paths.years(terms, self.batch.lives[self._view].take(contracts), count)
        if refused is not None:
            self.refused[contracts] |= refused
        t = np.arange(count, dtype=np.int16)[:, None]

        def to_the_end() -> Vector:
            later = np.where(t < terms["years"], rates.discount, 1.0)[:0:-1]
            factors: Vector = np.concatenate([np.cumprod(later, axis=0)[::-1], np.ones((1, terms.size))])
            self._keep("to_the_end", lines, factors)
            return factors

        return Block(contracts, lines, rates, Flows(terms, t, self.paths.basis.expenses, to_the_end))

    def _keep(self, name: Rate, lines: slice, rates: Vector) -> None:
        if self._keeps_rates:
            if name not in self.rates:
                self.rates[name] = np.zeros(self.values.shape[1:])
            self.rates[name][lines][:-1, : rates.shape[1]] = rates


def roll_back(values: Vector, block: Block, finals: Sequence[Amounts]) -> None:
    """Turns each leg's payments a_t into V_t = a_t + c_t·V_{t+1}, in place.

    A contract that ends before its block does has its final amount as its payment there, and a carry of 0.
    """
    carry, years = block.rates.carry, block.flows.terms["years"]
    for plane, final in zip(values, finals, strict=True):
        plane[-1] = final
    if years[-1] < len(carry):
        short = np.flatnonzero(years < len(carry))
        carry[years[short], short] = 0
        values[:, years[short], short] = values[:, -1, short]
    carried = np.empty((len(values), len(years)))
    lines = list(values.transpose(1, 0, 2))
    for t in reversed(range(len(carry))):
        np.multiply(lines[t + 1], carry[t], out=carried)
        np.add(lines[t], carried, out=lines[t])


class RestOfYear:
    """A `Stub` for each row, as a `Step`."""

    def __init__(self, stub: Stub) -> None:
        self.stub, self.q = stub, stub.q

    def take(self, contracts: Indices) -> "RestOfYear":
        q, interest, elapsed, months_begun, rule, _ = self.stub
        return RestOfYear(
            Stub(q[contracts], interest[contracts], elapsed[contracts], months_begun[contracts], rule)
        )

    def factor(self, timing: Timing) -> Vector | float:
        return (
            (self.stub.elapsed == 0).astype(np.float64)
            if timing == START_OF_YEAR
            else self.stub.factor(timing)
        )


class Moment:
    """The curves as some rows see them: in policy year `year`, of which the book's `share` has passed."""

    def __init__(self, curves: Curves, book: Book, year: Column, contracts: Indices | None) -> None:
        self.curves, self.book, self.year, self.contracts = curves, book, year, contracts
        self.places = np.multiply(year, curves.width, dtype=np.intp)
        self.places += curves.starts if contracts is None else curves.starts.take(contracts, mode="clip")
        self._values: dict[Leg, Vector] = {}

    def value(self, leg: Leg) -> Vector:
        if leg not in self._values:
            plane = self.curves.plane(leg)
            dated = "share" in self.book
            self._values[leg] = (
                self.between(plane, self.worth(self.flows.during(leg))) if dated else self.last(plane)
            )
        return self._values[leg]

    def last(self, plane: Vector) -> Vector:
        """At the last anniversary."""
        return plane.take(self.places, mode="clip")

    def next(self, plane: Vector) -> Vector:
        """At the next anniversary."""
        return plane.ravel()[self.curves.width :].take(self.places, mode="clip")

    def between(self, plane: Vector, payments: Vector) -> Vector:
        """One step back from the next anniversary. A row that is on an anniversary reads the curve itself."""
        values = payments + self.carry * self.next(plane)
        values[self._on_anniversary] = plane.take(self.places[self._on_anniversary], mode="clip")
        return values

    def rate(self, name: Rate) -> Vector:
        return self.last(self.curves.rates[name])

    def rest_of_year(self, q: Vector, interest: Vector) -> Stub:
        rule = self.curves.paths.basis.fractional_ages
        return Stub.of(rule, q, interest, self.book["share"], self.book["months_begun"])

    @cached_property
    def flows(self) -> Flows:
        terms = self.curves.batch.terms
        terms = terms if self.contracts is None else terms.take(self.contracts)
        # With `self` in the function, a cycle would keep every batch's curves until the collector runs.
        rates, places = self.curves.rates, self.places
        return Flows(
            terms,
            self.year,
            self.curves.paths.basis.expenses,
            lambda: rates["to_the_end"].take(places, mode="clip"),
        )

    @cached_property
    def stub(self) -> Stub:
        return self.rest_of_year(self.rate("q"), self.rate("interest"))

    @cached_property
    def worth(self) -> Worth:
        return Worth(RestOfYear(self.stub))

    @cached_property
    def carry(self) -> Vector:
        return self.stub.carry

    @cached_property
    def _on_anniversary(self) -> Indices:
        return np.flatnonzero(self.book["share"] == 0)
