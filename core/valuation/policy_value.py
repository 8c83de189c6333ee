"""A policy on one day."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Self

from thiele.core.basis.basis import Basis
from thiele.core.basis.tariff import ReserveMethod
from thiele.core.contracts.contract import extra_premiums
from thiele.core.contracts.dates import add_months
from thiele.core.contracts.policy import Policy
from thiele.core.engine.rates import Leg, combined
from thiele.core.engine.within_year import instalment_share
from thiele.core.errors import InputError
from thiele.core.valuation.mid_year import PolicyTime, unexpired_share, values_at
from thiele.core.valuation.valuation import Valuation, value_policy
from thiele.core.vectors import Vector


class Interpolations(NamedTuple):
    """The customary forms, with U the premium paid beyond the day, less any annuity paid beyond it."""

    linear: float
    """(1 − s)·V_t + s·V_{t+1}."""
    linear_with_unearned: float
    """The same plus U."""
    mean: float
    """(V_t + V_{t+1})/2 plus half an instalment, whatever the day."""


@dataclass(frozen=True, slots=True)
class PolicyValue:
    valuation: Valuation
    issue_date: date
    day: date
    time: PolicyTime

    @classmethod
    def on(
        cls, day: date, issue_date: date, policy: Policy, basis: Basis, premium_basis: Basis | None
    ) -> Self:
        if day < issue_date:
            raise InputError(
                ("date",), f"This is before the contract began on {issue_date}. Give a later date."
            )
        time = PolicyTime.on(issue_date, day)
        try:
            valuation = value_policy(policy, basis, premium_basis, time.year, elapsed=time.elapsed)
        except InputError as error:
            if error.path != ("valuation_duration",):
                raise
            raise _after_the_end(issue_date, policy.years) from None
        if time.year + time.elapsed > valuation.issued.rates.years:
            raise _after_the_end(issue_date, policy.years)
        return cls(valuation, issue_date, day, time)

    def reserve(self, method: ReserveMethod = "net") -> Vector:
        """By status: exact and prospective, before any payment due that day."""
        if not self.time.elapsed:
            return self.valuation.reserve(method)[:, self.time.year]
        flows = self.valuation.flows_in(self.time.year, method)
        return values_at(self.valuation.issued.rates, flows, self.time)[:, 0]

    def interpolations(self) -> Interpolations | None:
        """Of the net reserve. There are none on the contract's last day."""
        rates, (year, elapsed, _) = self.valuation.issued.rates, self.time
        if year == rates.years:
            return None
        flows = self.valuation.flows_in(year)
        before, after = combined(rates.values(flows))[year : year + 2].tolist()
        linear = (1 - elapsed) * before + elapsed * after
        instalments = sum(
            float(amounts[year]) * instalment_share(timing.frequency)
            for timing, amounts in flows.flows.items()
            if not timing.on_death
        )
        return Interpolations(linear, linear - self._paid_ahead(flows), (before + after - instalments) / 2)

    def unearned(self, yearly_premium: float, gross: bool = False) -> float:
        """The part of the last instalment, with any stated extra, that pays for days still to come."""
        current = self.valuation.current
        extras = extra_premiums(current.policy, current.rates.years)[gross]
        if current.policy.paid_up_at is not None:
            extras[current.policy.paid_up_at :] = 0
        due = Leg(dict.fromkeys(current.contract.premiums.flows, extras))
        return self._paid_ahead(due.plus(current.contract.premiums, yearly_premium))

    def next_premium_date(self) -> date | None:
        """The first due date from the day on, if any."""
        current = self.valuation.current
        frequency = current.policy.paying_frequency
        if frequency == "continuous":
            return None
        number = self.time.year * frequency + self.time.instalments_past(frequency)
        if number >= current.contract.premium_years * frequency:
            return None
        return add_months(self.issue_date, number * 12 // frequency)

    def _paid_ahead(self, leg: Leg) -> float:
        total = 0.0
        for (on_death, frequency), amounts in leg.flows.items():
            if self.time.elapsed and not on_death and frequency != "continuous":
                share = unexpired_share(self.issue_date, self.day, frequency)
                total += float(amounts[self.time.year]) / frequency * share
        return total


def _after_the_end(issue_date: date, years: int | None) -> InputError:
    end = (
        "the table's last age"
        if years is None
        else f"the contract ended on {add_months(issue_date, 12 * years)}"
    )
    return InputError(("date",), f"This is after {end}. Give an earlier date.")
