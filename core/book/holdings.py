"""A reserve as a sum of legs, and how much of each a policy holds."""

from collections.abc import Callable, Iterable

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.book.book import Book, Column
from thiele.core.book.flows import Amounts, Leg
from thiele.core.book.plan import BookMethod
from thiele.core.vectors import Vector

Holdings = dict[Leg, Amounts]


def legs_for(book: Book, basis: Basis, methods: Iterable[BookMethod]) -> list[Leg]:
    """The legs that these reserves of the book's rows are made of."""
    legs: list[Leg] = ["benefits", "premiums"]
    if "return_of_premiums" in book:
        legs += ["refunds", "refund_cover"] if "paid_up_at" in book else ["refunds"]
    if "gross" in methods and basis.expenses is not None:
        legs += ["costs_per_sum", "costs_per_policy", "costs_per_premium"]
        legs += ["paid_up_costs_per_sum", "paid_up_costs_per_policy"] if "paid_up_at" in book else []
    return legs


def as_issued(priced: Book, basis: Basis, method: BookMethod) -> Holdings:
    """The premium leg is held as income, and so counts against the others."""
    sum_insured = priced["sum_insured"]
    held: Holdings = {"benefits": sum_insured, "premiums": priced[f"{method}_premium"]}
    if "return_of_premiums" in priced:
        held["refunds"] = priced["gross_premium"]
    if method == "gross" and basis.expenses is not None:
        held |= {
            "costs_per_sum": sum_insured,
            "costs_per_policy": 1.0,
            "costs_per_premium": priced["gross_premium"],
        }
    return held


def in_year(priced: Book, basis: Basis, method: BookMethod, year: Column) -> Holdings:
    """From `paid_up_at` on, a policy holds its paid-up sum. One that is left with no sum has lapsed."""
    held = as_issued(priced, basis, method)
    if "paid_up_at" not in priced:
        return held
    stopped = priced.states("paid_up_at") & (year >= priced["paid_up_at"])
    paid_up_sum = np.where(stopped, priced["paid_up_sum"], 0.0)
    held = {leg: np.where(stopped, 0.0, amounts) for leg, amounts in held.items()}
    held["benefits"] = held["benefits"] + paid_up_sum
    if "refunds" in held:
        held["refund_cover"] = (paid_up_sum > 0) * priced["gross_premium"] * priced["paid_up_at"]
    if "costs_per_sum" in held:
        held |= {"paid_up_costs_per_sum": paid_up_sum, "paid_up_costs_per_policy": paid_up_sum > 0}
    return held


def total(held: Holdings, value_of: Callable[[Leg], Vector]) -> Vector:
    """Outgo less income."""
    result: Vector = held["benefits"] * value_of("benefits")
    for leg, amounts in held.items():
        if leg == "premiums":
            result -= amounts * value_of(leg)
        elif leg != "benefits":
            result += amounts * value_of(leg)
    return result
