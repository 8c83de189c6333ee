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
        if (times if type(times) is float else any_of(times)) and (unit := worth(name)) is not None:
            value = times * unit if value is None else value + times * unit
    return 0.0 if value is None else value


class Loadings(NamedTuple):
    """`Expenses` with nothing left open."""

    stated: Figure = False
    first_year: Charge = NO_CHARGE
    renewal: Charge = NO_CHARGE
    claim: Charge = NO_CHARGE
    after_premiums: Charge = NO_CHARGE
    paid_up: Charge = NO_CHARGE
    zillmer: Charge = NO_CHARGE
    has_zillmer: Figure = False

    @staticmethod
    def of(expenses: Expenses | None) -> "Loadings":
        if expenses is None:
            return _NO_LOADINGS
        yearly, zillmer = (expenses.first_year, expenses.renewal), expenses.zillmer
        later = expenses.after_premiums or expenses.renewal
        unpaid = later, expenses.paid_up or later
        return Loadings(True, *yearly, expenses.claim, *unpaid, zillmer or NO_CHARGE, zillmer is not None)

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
    premium_sum: Figure
    """The yearly premiums that count for the first year's costs."""
    zillmer_sum: Figure
    """And for the Zillmer costs."""
    extra_sum: Figure = 0.0
    """The gross extra premiums, as far as they count for the premium sum."""

    @staticmethod
    def of(contract: Contract, loadings: Loadings) -> "Terms":
        first, zillmer, years = loadings.first_year, loadings.zillmer, contract.premium_years
        sums = first.counted_years(years), zillmer.counted_years(years)
        if contract.policy.premium_pattern is not None:
            sums = contract.premium_sum(sums[0]), contract.premium_sum(sums[1])
        extra_sum = contract.extra_sum(first.premium_sum_years)
        return Terms(contract.policy.sum_insured, years, contract.instalments, *sums, extra_sum)


class Standing(NamedTuple):
    """How a cover stands since it was altered or made paid-up. One that is left with no sum has lapsed."""

    stopped: Figure
    """Whether the premiums have stopped before their term."""
    sum_insured: Figure
    returned: Figure
    """What death returns of past premiums, beyond what the premium of today would have come to."""


LAPSED = Standing(True, 0.0, 0.0)


class CashFlows(NamedTuple):
    """A cover as issued, or as it stands."""

    terms: Terms
    loadings: Loadings
    sum_insured: Figure
    paying: Figure = 1.0
    """1, and 0 once the premiums have stopped."""
    returned: Figure = None

    @staticmethod
    def of(terms: Terms, loadings: Loadings, standing: Standing | None = None) -> "CashFlows":
        if standing is None:
            return CashFlows(terms, loadings, terms.sum_insured)
        stopped, sum_insured, returned = standing
        return CashFlows(terms, loadings, sum_insured, 1.0 - stopped, returned * (sum_insured > 0))

    @property
    def in_force(self) -> Figure:
        return True if self.returned is None else self.sum_insured > 0

    def refunds(self) -> Mix:
        """What death returns of a yearly premium of 1."""
        return {"refunds": self.paying}

    def benefits(self, charged: Figure) -> Mix:
        """With the return of a yearly premium that is `charged`."""
        mix: Mix = {"benefits": self.sum_insured, "refunds": self.paying * charged}
        return mix if self.returned is None else mix | {"refund_cover": self.returned}

    def paid(self, charged: Figure, years_paid: Figure) -> Figure:
        """The premiums so far, where so many of today's would have fallen due."""
        return self.paying * charged * years_paid + (0.0 if self.returned is None else self.returned)

    def premiums(self, yearly: Figure, gross: bool = False) -> Mix:
        """With any stated extra premium."""
        return {"premiums": self.paying * yearly, "gross_extras" if gross else "extras": self.paying}

    def premium_costs(self) -> Mix:
        """The costs that go with a yearly gross premium of 1."""
        if not any_of(self.loadings.stated):
            return {}
        costs = self.loadings.on_premiums("premiums", "first_premiums", self.terms.premium_sum)
        return mixed((costs, self.paying))

    def fixed_costs(self) -> Mix:
        """All the other costs."""
        loadings, sum_insured = self.loadings, self.sum_insured
        if not any_of(loadings.stated):
            return {}
        yearly = loadings.renewal.fixed(sum_insured)
        while_paying = loadings.on_premiums("gross_extras", "first_gross_extras", self.terms.extra_sum)
        while_paying["issue"] = while_paying["issue"] + loadings.first_year.fixed(sum_insured) - yearly
        if loadings.after_premiums is not loadings.renewal:
            while_paying["later_years"] = loadings.after_premiums.fixed(sum_insured) - yearly
        if self.returned is not None:
            yearly = choose(self.paying, yearly, loadings.paid_up.fixed(sum_insured))
        always: Mix = {"years": yearly, "claims": loadings.claim.fixed(sum_insured)}
        return mixed((always, self.in_force), (while_paying, self.paying))

    def costs(self, charged: Figure) -> Mix:
        return mixed((self.fixed_costs(), 1.0), (self.premium_costs(), charged))
