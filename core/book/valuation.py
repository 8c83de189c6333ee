"""One chunk of a book, valued."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.basis.interest import UNUSUAL_RATE
from thiele.core.book import holdings
from thiele.core.book.batches import Batch, batches
from thiele.core.book.book import ABSENT, Book, Column, Faults, Indices, Mask
from thiele.core.book.calendar import with_calendar
from thiele.core.book.curves import Curves, Moment
from thiele.core.book.distinct import distinct
from thiele.core.book.level import is_level, value_level
from thiele.core.book.paths import LAST_DURATION, Paths
from thiele.core.book.plan import BookMethod, Plan
from thiele.core.book.pricing import PRICES, price, pricing_legs, refused_rows
from thiele.core.book.refusals import explained, valued_singly
from thiele.core.errors import InputError, Notice
from thiele.core.valuation.cautions import method_notices
from thiele.core.vectors import Vector

# What a row brings to its contract's curves.
OWN_COLUMNS = (
    "sum_insured",
    "duration",
    "share",
    "months_begun",
    "paid_up_at",
    "return_of_premiums",
    *PRICES,
)

_MOST_READERS_KEPT = 64


@dataclass(frozen=True, slots=True)
class Valued:
    book: Book
    """The sound rows, each with its age and duration."""
    figures: Mapping[str, Vector]
    """For those rows: `sum_insured`, the premiums, and the plan's reserves before any floor."""
    rows: Indices | slice
    """Their places in the chunk."""
    faults: Faults
    notices: tuple[Notice, ...]

    @property
    def priced(self) -> Book:
        return self.book.with_columns(**{name: self.figures[name] for name in PRICES if name in self.figures})


class Valuer:
    """Values chunk after chunk to one plan, and keeps the death rates that it has read."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._readers: dict[tuple[int, bool], Paths] = {}

    def value(self, book: Book, most_reasons: int | None = None) -> Valued:
        """Refused rows past the first `most_reasons` get no reason of their own, which takes far longer."""
        dated, refused = with_calendar(book, self.plan.valuation_date)
        if dated["duration"].max(initial=0) > LAST_DURATION:
            refused |= dated["duration"] > LAST_DURATION
            dated = dated.with_columns(duration=np.minimum(dated["duration"], LAST_DURATION))
        found = _Findings(book.size, refused)
        examples: list[int] = []
        with np.errstate(all="ignore"):
            for rows, valuing, tariff in self.parts(dated):
                if valuing is None:
                    refused[rows] = True
                    continue
                part = dated.take(rows)
                result = self._value_part(part, valuing, tariff)
                found.put(rows, result.figures, result.refused, result.notices)
                noteworthy = _noteworthy(part, ~refused[rows])
                examples += noteworthy if isinstance(rows, slice) else rows[noteworthy].tolist()
            figures = found.figures or {name: np.zeros(book.size) for name in self.plan.figures}
            for name in self.plan.figures:
                if not np.isfinite(figures[name].sum()):
                    refused |= ~np.isfinite(figures[name])
            notices = found.notices + [notice for row in examples for notice in self._notices(book, row)]

        faults = explained(book, self.plan, np.flatnonzero(refused), most_reasons)
        sound = faults.sound_rows()
        figures = {
            name: values[sound] for name, values in (figures | {"sum_insured": book["sum_insured"]}).items()
        }
        return Valued(dated.take(sound), figures, sound, faults, tuple(dict.fromkeys(notices)))

    def parts(self, book: Book) -> Iterator[tuple[Indices | slice, Paths | None, Paths | None]]:
        """The rows that share a basis and a premium basis, with the readers of both."""
        key = [book["basis"], book["premium_basis"], book.states("interest")]
        stated = [
            column
            for name, column in zip(("basis", "premium_basis", "interest"), key, strict=True)
            if name in book
        ]
        varied = [column for column in stated if book.size and column.min() != column.max()]
        parts: list[tuple[Indices | slice, int]] = [(slice(None), 0)] if book.size else []
        if varied:
            kinds, examples = distinct(varied, book.size)
            parts = [(np.flatnonzero(kinds == kind), row) for kind, row in enumerate(examples)]
        for rows, row in parts:
            basis, tariff = self.plan.bases_of(int(key[0][row]), int(key[1][row]))
            own_interest = bool(key[2][row])
            yield (
                rows,
                self._reader(basis, own_interest and tariff is None),
                self._reader(tariff, own_interest),
            )

    def _reader(self, basis: Basis | None, own_interest: bool) -> Paths | None:
        if basis is None:
            return None
        key = (id(basis), own_interest)
        if key not in self._readers:
            if len(self._readers) >= _MOST_READERS_KEPT:
                self._readers.clear()
            self._readers[key] = Paths(basis, own_interest)
        return self._readers[key]

    def _value_part(self, book: Book, valuing: Paths, tariff: Paths | None) -> "_Findings":
        found, methods = _Findings(book.size), self.plan.reserves
        at_once = tariff is None and not valuing.basis.counts_from_valuation
        if at_once and is_level(book, valuing):
            premium, reserve, found.refused, found.notices = value_level(book, valuing)
            # Without expenses, the three premiums and the three reserves are the same.
            found.figures = dict.fromkeys(PRICES[:3], premium) | {
                f"{method}_reserve": reserve for method in methods
            }
            return found
        if at_once:
            legs = pricing_legs(book, valuing.basis)
        else:
            self._price(book, valuing, tariff, found)
            book, legs = book.with_columns(**found.figures), holdings.legs_for(book, valuing.basis, methods)
        own = book.only(OWN_COLUMNS)
        for batch in batches(book, valuing):
            curves = Curves(batch, valuing, legs, keep_rates="share" in book or "paid_up_at" in book)
            rows = own.take(batch.rows)
            if at_once:
                figures, refused = price(rows, curves, methods)
            else:
                figures, refused = {}, refused_rows(rows, curves, billed=tariff is None)
            now = Moment(curves, rows.with_columns(**figures), rows["duration"], batch.contracts)
            figures |= {f"{method}_reserve": reserves(now, method) for method in methods}
            found.put(batch.rows, figures, refused | _outside_contract(rows, batch), batch.notices)
        return found

    def _price(self, book: Book, valuing: Paths, tariff: Paths | None, found: "_Findings") -> None:
        """The rules of `value_policy` for a basis that is not the premium basis, or that forgets the past."""
        pricing, methods = tariff or valuing, self.plan.reserves
        past_entry = (book["duration"] > 0) | (book["share"] > 0)
        unpriced = past_entry & pricing.basis.counts_from_valuation
        rows = np.flatnonzero(~unpriced) if unpriced.any() else slice(None)
        kept = [name for name in book.columns if name not in ("duration", "share")]
        at_entry, priced = book.only(kept).take(rows), _Findings(book.size - int(unpriced.sum()))
        own, legs = at_entry.only(OWN_COLUMNS), pricing_legs(book, pricing.basis)
        for batch in batches(at_entry, pricing) if at_entry.size else ():
            curves = Curves(batch, pricing, legs, keep_rates="paid_up_at" in book)
            priced.put(batch.rows, *price(own.take(batch.rows), curves, methods), batch.notices)
        found.put(rows, priced.figures, priced.refused, priced.notices)

        own_gross, has_costs = book.states("gross_premium"), valuing.basis.expenses is not None
        if "gross" in methods and has_costs:
            lacking = ~own_gross & (unpriced | (pricing.basis.expenses is None))
            if "share" in book and "paid_up_sum" in found.figures:
                # Between anniversaries, the engine asks nothing of a policy that has lapsed.
                stopped = book.states("paid_up_at") & (book["paid_up_at"] <= book["duration"])
                lacking &= ~(stopped & (book["share"] > 0) & (found.figures["paid_up_sum"] == 0))
            found.refused |= lacking
        if unpriced.any():
            needs_tariff = ~book.states("net_premium") | book.states("paid_up_at")
            needs_tariff |= book.states("return_of_premiums") & ~own_gross & has_costs
            needs_tariff |= tariff is not None or "zillmer" in methods
            rows = np.flatnonzero(unpriced)
            net = book["net_premium"][rows]
            stated = dict.fromkeys(PRICES[:3], net) | {"paid_up_sum": np.zeros(len(rows))}
            stated["gross_premium"] = np.where(own_gross[rows], book["gross_premium"][rows], net)
            found.put(rows, stated, needs_tariff[rows], ())

    def _notices(self, book: Book, row: int) -> list[Notice]:
        try:
            valuation = valued_singly(book, row, self.plan)
        except InputError:
            return []
        return [*valuation.notices, *method_notices(valuation, self.plan.methods)]


def reserves(now: Moment, method: BookMethod) -> Vector:
    values = holdings.total(holdings.in_year(now.book, now.curves.paths.basis, method, now.year), now.value)
    # A premium by the equivalence principle leaves 0 at entry, but for rounding.
    new = np.flatnonzero(now.year == 0)
    values[new[np.abs(values[new]) < 1e-13 * now.book["sum_insured"][new]]] = 0
    return values


class _Findings:
    """Figures of rows, put in their places as the batches come."""

    def __init__(self, size: int, refused: Mask | None = None) -> None:
        self.size = size
        self.figures: dict[str, Vector] = {}
        self.refused = np.zeros(size, dtype=np.bool_) if refused is None else refused
        self.notices: list[Notice] = []

    def put(
        self, rows: Indices | slice, figures: Mapping[str, Vector], refused: Mask, notices: Iterable[Notice]
    ) -> None:
        for name, values in figures.items():
            if isinstance(rows, slice):
                self.figures[name] = values
            else:
                if name not in self.figures:
                    self.figures[name] = np.zeros(self.size)
                self.figures[name][rows] = values
        if refused.any():
            self.refused[rows] |= refused
        self.notices = list(dict.fromkeys([*self.notices, *notices]))


def _outside_contract(rows: Book, batch: Batch) -> Mask:
    begun: Column = rows["duration"] + (rows["share"] > 0) if "share" in rows else rows["duration"]
    outside: Mask = begun > batch.per_row(batch.terms["years"])
    if "paid_up_at" in rows:
        outside |= rows["paid_up_at"] >= batch.per_row(batch.terms["paying_years"])
    return outside


def _noteworthy(book: Book, sound: Mask) -> list[int]:
    """A few rows that between them draw every warning that the single-policy engine has for the terms."""
    marks: list[Column] = [book["term"], book.has("product", "whole_life"), book["term"] == ABSENT]
    if "premium_term" in book:
        marks[1] &= ~book.states("premium_term")
    if "interest" in book:
        marks.append(book["interest"] > UNUSUAL_RATE)
    if "premium_frequency" in book:
        immediate = book.has("product", "annuity") & (book["deferral"] == 0) & ~book.states("premium_term")
        marks.append((immediate | (book["premium_term"] == 1)) & book.states("premium_frequency"))
    if "death_timing" in book:
        unused = ~book.has("product", "endowment", "term", "whole_life") & ~book.states("return_of_premiums")
        marks.append(unused & book.states("death_timing"))
    every = sound.all()
    return sorted({int(np.argmax(mark if every else np.where(sound, mark, -2))) for mark in marks})
