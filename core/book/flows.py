"""The unit cash flows of many contracts: `thiele.core.contracts.contract`, over columns.

Every reserve is a sum of these legs, each times a sum insured, a premium or 1.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Literal, NamedTuple, Protocol, Self

import numpy as np

from thiele.core.basis.tariff import Charge, Expenses
from thiele.core.book.book import CHOICES, Book, Column, Indices, Mask
from thiele.core.book.paths import lasting, running_off
from thiele.core.contracts.policy import PAYING_AT_MATURITY, PAYING_ON_DEATH
from thiele.core.engine.within_year import Timing, instalment_share
from thiele.core.valuation.surrender import SPREADING_YEARS
from thiele.core.vectors import Vector

Leg = Literal[
    "benefits",
    "premiums",
    "refunds",
    "refund_cover",
    "costs_per_sum",
    "costs_per_policy",
    "costs_per_premium",
    "paid_up_costs_per_sum",
    "paid_up_costs_per_policy",
    "first_five_years",
]
Amounts = Column | float

_FREQUENCIES = CHOICES["premium_frequency"]
_YEARLY, _CONTINUOUS = _FREQUENCIES.index(1), _FREQUENCIES.index("continuous")
_INSTALMENT = np.array([instalment_share(frequency) for frequency in _FREQUENCIES])


class Flow(NamedTuple):
    amounts: Amounts
    on_death: bool = False
    frequencies: Column | None = None
    """By contract, the index of its `Timing`'s frequency. None is once a year for all."""


class Step(Protocol):
    """A stretch of time for each contract, along the last axis: whole years, or the rest of one."""

    @property
    def q(self) -> Vector: ...

    def take(self, contracts: Indices) -> Self: ...

    def factor(self, timing: Timing) -> Vector | float: ...


class Worth:
    """The value of flows at the start of a step."""

    def __init__(self, step: Step) -> None:
        self.step = step
        self._factors: dict[tuple[bool, int], tuple[Column | None, Amounts]] = {}

    def __call__(self, flows: list[Flow], out: Vector | None = None) -> Vector:
        out = np.empty(self.step.q.shape) if out is None else out
        if not flows:
            out.fill(0)
        for index, flow in enumerate(flows):
            if index:
                out += flow.amounts * self._factor(flow)
            else:
                np.multiply(flow.amounts, self._factor(flow), out=out)
        return out

    def _factor(self, flow: Flow) -> Amounts:
        key = (flow.on_death, id(flow.frequencies))
        if key not in self._factors:
            self._factors[key] = flow.frequencies, self._by_frequency(flow.on_death, flow.frequencies)
        return self._factors[key][1]

    def _by_frequency(self, on_death: bool, codes: Column | None) -> Amounts:
        present = [_YEARLY] if codes is None else np.flatnonzero(np.bincount(codes)).tolist()
        if len(present) == 1:
            return self.step.factor(Timing(on_death, _FREQUENCIES[present[0]]))
        factors = np.empty(self.step.q.shape)
        for code in present:
            contracts = np.flatnonzero(codes == code)
            factors[..., contracts] = self.step.take(contracts).factor(Timing(on_death, _FREQUENCIES[code]))
        return factors


class Flows:
    """The flows of policy year `t`: one for each contract, or a column of years for all.

    Past a contract's end they are finite, and mean nothing. `to_the_end` discounts a `fixed_term` benefit
    from the contract's end to the end of year t.
    """

    def __init__(
        self, terms: Book, t: Column, expenses: Expenses | None, to_the_end: Callable[[], Vector]
    ) -> None:
        self.terms, self.t, self.expenses, self._to_the_end = terms, t, expenses or Expenses(), to_the_end

    def during(self, leg: Leg) -> list[Flow]:
        expenses = self.expenses
        match leg:
            case "benefits":
                return [*self._on_death(self._multiples), *self._annuity()]
            case "premiums":
                return [Flow(self._paying, False, self._premium_frequencies)]
            case "refunds":
                unpaid = (1 - _INSTALMENT[self.terms["premium_frequency"]]) / 2
                paid = np.minimum(self.t + 1, self.terms["paying_years"]) - unpaid * self._paying
                return [Flow(paid * self._refundable, True, self._death_frequencies)]
            case "refund_cover":
                return [Flow(self._refundable, True, self._death_frequencies)]
            case "costs_per_premium":
                first = expenses.first_year
                shares = np.where(self.t == 0, first.of_premium, expenses.renewal.of_premium) * self._paying
                at_issue = per_yearly_premium(first, self.terms["paying_years"])
                flows = [Flow(shares, False, self._premium_frequencies)]
                return [*flows, Flow(at_issue * (self.t == 0))] if first.of_premium_sum else flows
            case "first_five_years":
                return [Flow(self.t < np.minimum(self.terms["paying_years"], SPREADING_YEARS))]
        first, later = (
            (expenses.once_paid_up,) * 2 if "paid_up" in leg else (expenses.first_year, expenses.renewal)
        )
        yearly = Flow(np.where(self.t == 0, _part(first, leg), _part(later, leg)))
        if not (per_claim := _part(expenses.claim, leg)):
            return [yearly]
        return [yearly, *(flow._replace(amounts=per_claim * flow.amounts) for flow in self._claims)]

    def final(self, leg: Leg) -> Amounts:
        """What is due on survival to the contract's end."""
        terms = self.terms
        if leg.endswith(("per_sum", "per_policy")):
            return _part(self.expenses.claim, leg) * (self._maturity > 0)
        if leg != "benefits":
            return 0.0
        if "annuity_timing" not in terms:
            return self._maturity
        last = self._pattern(terms["years"] - 1) * terms.states("term")
        total: Vector = self._maturity + self._instalment_in_arrears * last
        return total

    @cached_property
    def _maturity(self) -> Vector:
        amounts: Vector = self.terms["maturity_benefit"] * self.terms.has("product", *PAYING_AT_MATURITY)
        return amounts

    @cached_property
    def _paying(self) -> Amounts:
        paying_years = self.terms["paying_years"]
        return 1.0 if (paying_years == self.terms["years"]).all() else self.t < paying_years

    @cached_property
    def _premium_frequencies(self) -> Column | None:
        return self.terms.columns.get("premium_frequency")

    @cached_property
    def _death_frequencies(self) -> Column | None:
        return self.terms["death_timing"] * _CONTINUOUS if "death_timing" in self.terms else None

    @cached_property
    def _covers_death(self) -> Mask:
        return self.terms.has("product", *PAYING_ON_DEATH)

    @cached_property
    def _refundable(self) -> Mask:
        deferred = ~self.terms.has("product", "annuity") | (self.t < self.terms["deferral"])
        return self.terms.states("return_of_premiums") & deferred

    @cached_property
    def _multiples(self) -> Amounts:
        terms = self.terms
        shaped = any(name in terms for name in ("deferral", "benefit_step", "benefit_growth"))
        multiples = self._pattern(self.t) if shaped else 1.0
        if "lien" not in terms:
            return multiples
        years = terms["lien_years"]
        withheld = np.where(
            terms.has("lien_kind", "level"), lasting(years, self.t), running_off(years, self.t)
        )
        left: Vector = multiples * (1 - terms["lien"] * withheld)
        return left

    def _pattern(self, t: Column) -> Vector:
        terms = self.terms
        begun = t - terms["deferral"]
        multiples: Vector = (begun >= 0).astype(np.float64)
        if "benefit_growth" in terms:
            multiples *= (1 + terms["benefit_growth"]) ** np.maximum(begun, 0)
        if "benefit_step" in terms:
            multiples += terms["benefit_step"] * np.maximum(begun, 0)
            multiples[np.abs(multiples) < 1e-12 * np.abs(terms["benefit_step"])] = 0
        return multiples

    def _on_death(self, multiples: Amounts) -> list[Flow]:
        amounts, frequencies = multiples * self._covers_death.astype(np.float64), self._death_frequencies
        if (waiting := self.terms.has("product", "fixed_term")).any():
            amounts = amounts * np.where(waiting, self._to_the_end(), 1.0)
            frequencies = None if frequencies is None else frequencies * ~waiting
        return [Flow(amounts, True, frequencies)]

    def _annuity(self) -> Iterator[Flow]:
        terms = self.terms
        if (annuities := terms.has("product", "annuity")).any():
            yield Flow(self._multiples * annuities, False, terms.columns.get("annuity_frequency"))
            if "annuity_timing" in terms:
                yield Flow(self._instalment_in_arrears * (self._pattern(self.t - 1) - self._pattern(self.t)))

    @cached_property
    def _instalment_in_arrears(self) -> Vector:
        share: Vector = _INSTALMENT[self.terms["annuity_frequency"]] * self.terms.has(
            "annuity_timing", "arrears"
        )
        return share

    @cached_property
    def _claims(self) -> list[Flow]:
        covered = np.greater(self._multiples, 0) & self._covers_death
        claims = self._on_death(covered)
        if "return_of_premiums" in self.terms:
            claims.append(Flow(self._refundable & ~covered, True, self._death_frequencies))
        return claims


def per_yearly_premium(charge: Charge, paying_years: Column) -> Vector:
    """`Charge.per_yearly_premium`."""
    counted = (
        paying_years
        if charge.premium_sum_years is None
        else np.minimum(paying_years, charge.premium_sum_years)
    )
    return charge.of_premium_sum * counted


def _part(charge: Charge, leg: Leg) -> float:
    return charge.of_sum if leg.endswith("per_sum") else charge.amount
