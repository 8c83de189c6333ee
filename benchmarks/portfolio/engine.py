"""The engine alone: from columns in memory to each policy's premium and reserve, tables built included."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks.portfolio import books, peers
from benchmarks.portfolio.figures import Figure, quickest, require_equal
from thiele.core.basis.basis import Basis
from thiele.core.book.book import CHOICES, Book
from thiele.core.book.plan import Plan
from thiele.core.book.valuation import Valuer
from thiele.tables import catalogue

CASES = (("plain", "one basis", 30), ("rated", "own ratings and rates", 5))


def figures(size: int, sample: int, rounds: int) -> Iterator[Figure]:
    for kind, name, target in CASES:
        yield _compared(name, target, books.table(kind, size), size if kind == "plain" else sample, rounds)


def _compared(name: str, target: float, policies: pa.Table, sample: int, rounds: int) -> Figure:
    size, q, columns = len(policies), books.death_rates(), books.numbers(policies)
    book = Book.of(
        product=pc.index_in(policies["product"], pa.array(CHOICES["product"])).to_numpy(), **columns
    )
    plan = Plan(Basis(catalogue.load_table(books.TABLE), books.RATE))
    columns["pays_on_death"] = ~book.has("product", "pure_endowment")
    columns["matures"] = book.has("product", "endowment", "pure_endowment")
    # In turns, so that a slow spell of the machine falls on both.
    own_seconds = heavylight_seconds = float("inf")
    for _ in range(3 * rounds):
        seconds, valued = quickest(lambda: Valuer(plan).value(book), 2)
        own_seconds = min(own_seconds, seconds)
        seconds, theirs = quickest(lambda: peers.with_heavylight(columns, q, books.RATE), 2)
        heavylight_seconds = min(heavylight_seconds, seconds)
    ours = np.array([valued.figures["net_premium"], valued.figures["net_reserve"]])
    require_equal(f"heavylight, {name}", ours, theirs, columns["sum_insured"])

    names = ("product", "age", "term", "duration", "sum_insured", "extra_mortality", "interest")
    lists = policies.slice(0, sample).to_pydict()
    rows = list(zip(*(lists.get(name, [None] * sample) for name in names), strict=True))
    pyliferisk_seconds, theirs = quickest(lambda: list(peers.with_pyliferisk(rows, q, books.RATE)), rounds)
    require_equal(f"pyliferisk, {name}", ours[:, :sample], np.array(theirs).T, lists["sum_insured"])

    own, heavylight, pyliferisk = size / own_seconds, size / heavylight_seconds, sample / pyliferisk_seconds
    behind = (
        f"policies a second: thiele {own:,.0f}, heavylight {heavylight:,.0f}, pyliferisk {pyliferisk:,.0f}"
    )
    behind += f" (on the first {sample:,})" * (sample < size)
    ratio = own / max(heavylight, pyliferisk)
    return Figure(f"Engine, {name}, against the faster peer", ratio, "×", "at least", target, behind)
