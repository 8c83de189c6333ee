"""Premiums and paid-up sums on the premium basis: `Projection.premiums` and `surrender`, over columns."""

from collections.abc import Collection

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.basis.tariff import SurrenderTerms
from thiele.core.book import holdings
from thiele.core.book.book import Book, Column, Mask
from thiele.core.book.curves import Curves, Moment
from thiele.core.book.flows import Leg, per_yearly_premium
from thiele.core.book.plan import BookMethod
from thiele.core.valuation.present_values import LEAST_MARGIN
from thiele.core.vectors import Vector

PRICES = ("net_premium", "gross_premium", "zillmer_premium", "paid_up_sum")


def pricing_legs(book: Book, basis: Basis) -> list[Leg]:
    legs = holdings.legs_for(book, basis, ["gross"])
    floored = "paid_up_at" in book and basis.surrender is not None and basis.surrender.five_year_floor
    return [*legs, "first_five_years"] if floored else legs


def price(book: Book, curves: Curves, methods: Collection[BookMethod]) -> tuple[dict[str, Vector], Mask]:
    """Those of `PRICES` that are needed, and the refused rows. `gross_premium` is what is charged."""
    basis, batch, sum_insured = curves.paths.basis, curves.batch, book["sum_insured"]
    per_row, expenses = batch.per_row, basis.expenses
    benefits, annuity = curves.at_entry("benefits"), curves.at_entry("premiums")
    refunds = curves.at_entry("refunds") if "refunds" in curves.legs else 0.0
    refused = refused_rows(book, curves, billed=True)

    def left_of(needed: Mask | bool, *charges: Vector | float) -> Vector:
        """ä less the charges. Where no premium is enough, the rows that need one are refused."""
        left = annuity - sum(charges)
        if (lacking := (annuity <= LEAST_MARGIN) | (left <= LEAST_MARGIN * annuity)).any():
            refused[per_row(lacking) & needed] = True
            return np.where(lacking, 1.0, left)
        return left

    own_net, own_gross = (book.states(name) if name in book else False for name in PRICES[:2])
    has_gross = own_gross | (expenses is not None)
    gross = book["gross_premium"]
    if expenses is not None:
        left = left_of(np.logical_not(own_gross), refunds, curves.at_entry("costs_per_premium"))
        per_sum, per_policy = (
            (benefits + curves.at_entry("costs_per_sum")) / left,
            curves.at_entry("costs_per_policy") / left,
        )
        gross = _stated_or(book, "gross_premium", sum_insured * per_row(per_sum) + per_row(per_policy))
    if "refunds" in curves.legs and has_gross is not False:
        with_gross = (
            sum_insured * per_row(benefits) + gross * per_row(curves.at_entry("refunds"))
        ) / per_row(left_of(np.logical_not(own_net)))
        without = sum_insured * per_row(benefits / left_of(np.logical_not(own_net | has_gross), refunds))
        net = np.where(has_gross, with_gross, without)
    else:
        net = sum_insured * per_row(benefits / left_of(np.logical_not(own_net), refunds))
    net = _stated_or(book, "net_premium", net)
    charged = gross if expenses is not None else _stated_or(book, "gross_premium", net)

    prices = {"net_premium": net, "gross_premium": charged, "zillmer_premium": net}
    zillmer: Vector | float = 0.0
    if (
        expenses is not None
        and (charge := expenses.zillmer)
        and ("zillmer" in methods or "paid_up_at" in book)
    ):
        on_premiums = per_row(per_yearly_premium(charge, batch.terms["paying_years"]))
        zillmer = charge.amount + charge.of_sum * sum_insured + on_premiums * charged
        prices["zillmer_premium"] = net + zillmer / per_row(left_of(np.not_equal(zillmer, 0)))
    if "paid_up_at" in book:
        refused |= book["paid_up_at"] >= per_row(batch.terms["paying_years"])
        rows = np.flatnonzero(book.states("paid_up_at") & ~refused)
        stopping = (
            book.only(["sum_insured", "paid_up_at", "return_of_premiums"]).with_columns(**prices).take(rows)
        )
        contracts = rows if batch.contracts is None else batch.contracts[rows]
        prices["paid_up_sum"] = np.zeros(book.size)
        if len(rows):
            acquisition = np.broadcast_to(zillmer, book.size)[rows]
            prices["paid_up_sum"][rows] = _paid_up_sums(stopping, curves, contracts, acquisition)
    return prices, refused


def refused_rows(book: Book, curves: Curves, billed: bool) -> Mask:
    """Those of refused contracts and, on the basis that has `billed` them, those with no modal factor."""
    batch, billing = curves.batch, curves.paths.basis.billing
    refused = batch.per_row(curves.refused) if curves.refused.any() else np.zeros(book.size, dtype=np.bool_)
    if billed and billing is not None and billing.modal_factors is not None:
        billable = batch.terms.has("premium_frequency", 1, "continuous", *dict(billing.modal_factors))
        refused |= batch.per_row(~billable) & ~book.states("paid_up_at")
    return refused


def _stated_or(book: Book, name: str, calculated: Vector) -> Vector:
    return np.where(book.states(name), book[name], calculated) if name in book else calculated


def _paid_up_sums(priced: Book, curves: Curves, contracts: Column, zillmer: Vector) -> Vector:
    then = Moment(curves, priced, priced["paid_up_at"], contracts)
    entry = Moment(curves, priced, np.zeros(priced.size, dtype=np.int16), contracts)
    available, cost = _surrender_values(then, entry, zillmer), then.value("benefits")
    if curves.paths.basis.expenses is not None:
        available = available - then.value("paid_up_costs_per_policy")
        cost = cost + then.value("paid_up_costs_per_sum")
    if "return_of_premiums" in priced:
        available = available - priced["gross_premium"] * priced["paid_up_at"] * then.value("refund_cover")
    sums: Vector = np.divide(np.maximum(available, 0), cost, out=np.zeros(priced.size), where=cost > 0)
    return sums


def _surrender_values(then: Moment, entry: Moment, zillmer: Vector) -> Vector:
    priced, basis = then.book, then.curves.paths.basis
    terms, sum_insured = basis.surrender or SurrenderTerms(), priced["sum_insured"]
    net = holdings.total(holdings.as_issued(priced, basis, "net"), then.value)

    def deduction(by_duration: tuple[float, ...]) -> Vector:
        return np.array(by_duration).take(then.year, mode="clip")

    if terms.reserve == "fpt":
        chosen = net - _renewal_loading(entry) * then.value("premiums") * (then.year > 0)
    else:
        chosen = holdings.total(holdings.as_issued(priced, basis, terms.reserve), then.value)
    values = (
        chosen * (1 - deduction(terms.of_reserve))
        - sum_insured * deduction(terms.of_sum)
        - deduction(terms.amount)
    )
    if terms.five_year_floor:
        early, level = (then.value(leg) / entry.value(leg) for leg in ("first_five_years", "premiums"))
        values = np.maximum(values, net + _acquisition_costs(entry, zillmer) * (early - level))
    return np.where(values > 1e-13 * sum_insured, values, 0.0)


def _renewal_loading(entry: Moment) -> Vector:
    """The full-preliminary-term renewal premium less the net premium."""
    later = entry.carry * entry.next(entry.curves.plane("premiums"))
    held = holdings.as_issued(entry.book, entry.curves.paths.basis, "net")
    first_year = holdings.total(held, lambda leg: entry.worth(entry.flows.during(leg)))
    loading: Vector = np.divide(-first_year, later, out=np.zeros(len(later)), where=later > 0)
    return loading


def _acquisition_costs(entry: Moment, zillmer: Vector) -> Vector:
    expenses, priced = entry.curves.paths.basis.expenses, entry.book
    if expenses is None or expenses.zillmer is not None:
        return zillmer
    first, later = expenses.first_year, expenses.renewal
    shares = (first.of_premium - later.of_premium) * entry.worth(entry.flows.during("premiums"))
    shares += per_yearly_premium(first, entry.flows.terms["paying_years"])
    fixed = first.amount - later.amount + (first.of_sum - later.of_sum) * priced["sum_insured"]
    costs: Vector = np.maximum(fixed + shares * priced["gross_premium"], 0)
    return costs
