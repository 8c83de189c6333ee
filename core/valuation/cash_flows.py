"""A policy's cash flows in money: how many times it holds each leg of its contract.

Every figure here is a number for one policy, or a column for a book.
"""

from collections.abc import Callable
from typing import NamedTuple

from thiele.core.basis.tariff import NO_CHARGE, Charge, Expenses
from thiele.core.contracts.contract import Contract, LegName
from thiele.core.vectors import Figure, any_of, choose

Mix = dict[LegName, Figure]
"""Legs, each so many times."""

LegValues = Callable[[LegName], Figure | None]
"""The value of each leg at some time, on some basis. None is a leg that no policy has."""


def mixed(*parts: tuple[Mix, Figure]) -> Mix:
    """The sum of mixes, each so many times."""
    mix: Mix = {}
    for part, times in parts:
        is_scaled = any_of(times != 1)
        for name, amount in part.items():
            amount = times * amount if is_scaled else amount
            mix[name] = mix[name] + amount if name in mix else amount
    return mix


def total(mix: Mix, worth: LegValues) -> Figure:
    value = None
    for name, times in mix.items():
        if any_of(times) and (unit := worth(name)) is not None:
            value = times * unit if value is None else value + times * unit
    return 0.0 if value is None else value


class Loadings(NamedTuple):
    """`Expenses` with nothing left open."""

    stated: Figure = False
    first_year: Charge = NO_CHARGE
    renewal: Charge = NO_CHARGE
    claim: Charge = NO_CHARGE
    paid_up: Charge = NO_CHARGE
    zillmer: Charge = NO_CHARGE
    has_zillmer: Figure = False

    @staticmethod
    def of(expenses: Expenses | None) -> "Loadings":
        if expenses is None:
            return _NO_LOADINGS
        yearly, zillmer = (expenses.first_year, expenses.renewal), expenses.zillmer
        paid_up = expenses.paid_up or expenses.renewal
        return Loadings(True, *yearly, expenses.claim, paid_up, zillmer or NO_CHARGE, zillmer is not None)

    def on_premiums(self, premiums: LegName, first_year: LegName, premium_sum: Figure) -> Mix:
        """The costs that go with gross `premiums`: a share of each, and at issue a share of their sum."""
        first, later = self.first_year, self.renewal
        more, at_issue = first.of_premium - later.of_premium, first.of_premium_sum * premium_sum
        return {premiums: later.of_premium, first_year: more, "issue": at_issue}


_NO_LOADINGS = Loadings()


class Terms(NamedTuple):
    """What the formulas need of a policy on a basis, beside its legs."""

    sum_insured: Figure
    premium_years: Figure
    instalments: Figure
    """Premiums a year, and 0 for continuous ones."""
    extra_sum: Figure = 0.0
    """The gross extra premiums, as far as they count for the premium sum."""

    @staticmethod
    def of(contract: Contract, loadings: Loadings) -> "Terms":
        extra_sum = contract.extra_sum(loadings.first_year.premium_sum_years)
        return Terms(contract.policy.sum_insured, contract.premium_years, contract.instalments, extra_sum)


class PaidUp(NamedTuple):
    """Whether the premiums have `stopped`, after how many `years`, and the sum since then."""

    stopped: Figure
    years: Figure
    sum_insured: Figure


class CashFlows(NamedTuple):
    """A policy as issued, or as it stands once paid-up. One that is then left with no sum has lapsed."""

    terms: Terms
    loadings: Loadings
    sum_insured: Figure
    paying: Figure = 1.0
    """1, and 0 once the premiums have stopped."""
    years_paid: Figure = None
    """The premiums that death returns once they have stopped."""

    @staticmethod
    def of(terms: Terms, loadings: Loadings, paid_up: PaidUp | None = None) -> "CashFlows":
        if paid_up is None:
            return CashFlows(terms, loadings, terms.sum_insured)
        stopped = paid_up.stopped
        sum_insured = choose(stopped, paid_up.sum_insured, terms.sum_insured)
        years_paid = choose(stopped & (sum_insured > 0), paid_up.years, 0)
        return CashFlows(terms, loadings, sum_insured, 1.0 - stopped, years_paid)

    @property
    def in_force(self) -> Figure:
        return True if self.years_paid is None else self.sum_insured > 0

    def refunds(self) -> Mix:
        """What death returns of a yearly premium of 1."""
        if self.years_paid is None:
            return {"refunds": 1.0}
        return {"refunds": self.paying, "refund_cover": self.years_paid}

    def benefits(self, charged: Figure) -> Mix:
        """With the return of a yearly premium that is `charged`."""
        returned = {name: times * charged for name, times in self.refunds().items()}
        return {"benefits": self.sum_insured, **returned}

    def premiums(self, yearly: Figure, gross: bool = False) -> Mix:
        """With any stated extra premium."""
        return {"premiums": self.paying * yearly, "gross_extras" if gross else "extras": self.paying}

    def premium_costs(self) -> Mix:
        """The costs that go with a yearly gross premium of 1."""
        if not any_of(self.loadings.stated):
            return {}
        premium_sum = self.loadings.first_year.counted_years(self.terms.premium_years)
        return mixed((self.loadings.on_premiums("premiums", "first_premiums", premium_sum), self.paying))

    def fixed_costs(self) -> Mix:
        """All the other costs."""
        loadings, sum_insured = self.loadings, self.sum_insured
        if not any_of(loadings.stated):
            return {}
        yearly = loadings.renewal.fixed(sum_insured)
        while_paying = loadings.on_premiums("gross_extras", "first_gross_extras", self.terms.extra_sum)
        while_paying["issue"] = while_paying["issue"] + loadings.first_year.fixed(sum_insured) - yearly
        if self.years_paid is not None:
            yearly = choose(self.paying, yearly, loadings.paid_up.fixed(sum_insured))
        always: Mix = {"years": yearly, "claims": loadings.claim.fixed(sum_insured)}
        return mixed((always, self.in_force), (while_paying, self.paying))

    def costs(self, charged: Figure) -> Mix:
        return mixed((self.fixed_costs(), 1.0), (self.premium_costs(), charged))
