"""A policy on one day."""

from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.basis.tariff import ReserveMethod
from thiele.core.contracts.contract import Contract
from thiele.core.contracts.dates import PolicyTime, add_months, unexpired_share
from thiele.core.contracts.policy import Policy, State, engine_state
from thiele.core.engine.flows import Leg, instalment_share
from thiele.core.engine.rates import Rates
from thiele.core.engine.states import ALL_ALIVE, Lives
from thiele.core.errors import InputError, refuse_one
from thiele.core.valuation.cash_flows import total
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.reserves import rounding_at_entry
from thiele.core.valuation.valuation import value_policy
from thiele.core.vectors import Figure, Vector


class Interpolations(NamedTuple):
    """The customary forms, with U the premium paid beyond the day, less any annuity paid beyond it."""

    linear: float
    """(1 − s)·V_t + s·V_{t+1}."""
    linear_with_unearned: float
    """The same plus U."""
    mean: float
    """(V_t + V_{t+1})/2 plus half an instalment, whatever the day."""


class PolicyValue:
    def __init__(
        self,
        day: date,
        issue_date: date,
        policy: Policy,
        basis: Basis,
        premium_basis: Basis | None = None,
        state: State = "active",
    ) -> None:
        self.issue_date, self.day = issue_date.toordinal(), day.toordinal()
        self.state, self.is_dead = engine_state(state, policy.second_life), state == "dead"
        time = PolicyTime.on(self.issue_date, self.day, refuse_one)
        self.time = time = PolicyTime(*(figure.item() for figure in time))
        try:
            self.valuation = value_policy(policy, basis, premium_basis, time.year, elapsed=time.elapsed)
        except InputError as error:
            if error.path != ("valuation_duration",):
                raise
            raise after_the_end(last_day(self.issue_date, policy.years or 0)) from None
        self.valued = self._in_state(self.valuation.in_year(time.year))
        """What runs on that day, on the valuation basis."""

    def reserves(self, method: ReserveMethod = "net") -> Vector:
        """By state: exact and prospective, before any payment due that day."""
        valuation = self.valuation
        values = np.zeros(len(self.valued.rates.q))
        values += total(valuation.mix_in(self.time.year, method), partial(self.valued.at, self.time))
        noise = 0.0 if self.time.is_past_entry else rounding_at_entry(valuation.pricing, valuation.premiums)
        if abs(values[ALL_ALIVE]) < noise:
            values[ALL_ALIVE] = 0.0
        return values

    def reserve(self, method: ReserveMethod = "net") -> float:
        """In the policy's own state."""
        return float(self.reserves(method)[self.state])

    def cash_values(self) -> tuple[float, float]:
        """The surrender value, and the sum if premiums stop on that day."""
        tariff, time = self._in_state(self.valuation.long_tariff()), self.time
        surrender, paid_up_sum = self.valuation.cash_values(
            tariff, lambda name: None if (now := tariff.at(time, name)) is None else now[self.state], time
        )
        return float(surrender), self.valued.flows.sum_insured if self.is_dead else float(paid_up_sum)

    def interpolations(self) -> Interpolations | None:
        """Of the net reserve. There are none on the contract's last day."""
        year, elapsed, _ = self.time
        if year == self.valued.rates.years:
            return None
        mix = self.valuation.mix_in(year)
        flows = self.valued.leg(mix)
        before, after = self.valued.values(mix)[self.state, year : year + 2].tolist()
        linear = (1 - elapsed) * before + elapsed * after
        instalments = sum(
            float(amounts[year]) * instalment_share(timing.frequency)
            for timing, amounts in flows.flows.items()
            if not timing.on_death
        )
        return Interpolations(linear, linear - self._paid_ahead(flows), (before + after - instalments) / 2)

    def unearned(self, yearly_premium: float, gross: bool = False) -> float:
        """The part of the last instalment, with any stated extra, that pays for days still to come."""
        return self._paid_ahead(self.valued.leg(self.valued.flows.premiums(yearly_premium, gross)))

    def next_premium_date(self) -> date | None:
        """The first due date from the day on, if any."""
        policy = self.valued.policy
        if (frequency := policy.paying_frequency) == "continuous" or self.is_dead:
            return None
        number = self.time.year * frequency + self.time.instalments_past(frequency)
        years = self.valued.contract.premium_years if policy.paid_up_at is None else policy.paid_up_at
        if number >= years * frequency:
            return None
        return date.fromordinal(add_months(self.issue_date, number * 12 // frequency))

    def _in_state(self, valued: PresentValues) -> PresentValues:
        if not self.is_dead:
            return valued
        rates = Rates(Lives((np.zeros(valued.rates.years),)), valued.rates.steps)
        return PresentValues(Contract(valued.policy, rates.years, True), valued.basis, rates, valued.flows)

    def _paid_ahead(self, leg: Leg) -> float:
        ahead = 0.0
        for (on_death, frequency, _), amounts in leg.flows.items():
            if self.time.elapsed and not on_death and frequency != "continuous":
                share = unexpired_share(self.issue_date, self.day, frequency)
                ahead += float(amounts[self.time.year]) / frequency * share
        return ahead


def last_day(issue_date: Figure, years: Figure) -> Figure:
    """Of a contract for so many years. One for life has 0 of both."""
    return add_months(issue_date, 12 * years) * (years > 0)


def after_the_end(day: int) -> InputError:
    end = f"the contract ended on {date.fromordinal(day)}" if day else "the table's last age"
    return InputError(("date",), f"This is after {end}. Give an earlier date.")
