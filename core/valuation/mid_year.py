"""Values between anniversaries: the rest of the policy year is one more, shorter, step of the recursion."""

from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple, Self

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.contracts.dates import add_months, policy_time, whole_months
from thiele.core.contracts.policy import Policy
from thiele.core.engine.rates import Leg, Rates, rates_along, statuses
from thiele.core.engine.within_year import FractionalAges, Timing, factor, force_of_mortality, joint_term
from thiele.core.vectors import Vector


class PolicyTime(NamedTuple):
    year: int
    elapsed: float
    """s, the share of the policy year that has passed."""
    months_begun: int
    """How many of the year's twelve monthly due dates lie before the day."""

    @classmethod
    def on(cls, issue_date: date, day: date) -> Self:
        year, elapsed = policy_time(issue_date, day)
        months = whole_months(issue_date, day - timedelta(days=1)) - 12 * year + 1 if elapsed else 0
        return cls(year, elapsed, months)

    def instalments_past(self, frequency: int) -> int:
        return -(-self.months_begun * frequency // 12)


class Stub(NamedTuple):
    """The rest of a policy year, with its own q and interest. The vectors have an entry for each policy."""

    q: Vector
    interest: Vector
    elapsed: Vector
    months_begun: Vector
    rule: FractionalAges
    both_dying: Vector | float = 0.0
    """q₁·q₂ of the rest of the year, where the entry is a joint life."""

    @classmethod
    def of(
        cls, rule: FractionalAges, q: Vector, interest: Vector, elapsed: Vector, months_begun: Vector
    ) -> Self:
        """From the whole year's rates: (1 − s)·q/(1 − s·q), or 1 − p^(1−s) under a constant force."""
        left = 1 - elapsed
        dying = (
            -np.expm1(-left * force_of_mortality(q))
            if rule == "constant_force"
            else left * q / (1 - elapsed * q)
        )
        return cls(np.minimum(dying, 1), np.expm1(left * np.log1p(interest)), elapsed, months_begun, rule)

    @property
    def carry(self) -> Vector:
        """The value of 1 due at the next anniversary, on survival."""
        return (1 - self.q) / (1 + self.interest)

    def factor(self, timing: Timing) -> Vector:
        """The value of what is still due of a yearly amount of 1.

        The calendar says which instalments are past. The others are valued at the times j/m.
        """
        on_death, frequency = timing
        if on_death or frequency == "continuous":
            whole = factor(timing, self.rule, self.q, self.interest)
            if isinstance(self.both_dying, np.ndarray):
                whole = whole + self.both_dying * joint_term(timing, self.rule, self.interest)
            return whole * (1 if on_death else 1 - self.elapsed)
        total = np.zeros(self.q.shape)
        for number in range(frequency):
            position = np.maximum(number / frequency - self.elapsed, 0) / (1 - self.elapsed)
            total += (number * 12 // frequency >= self.months_begun) * self._due_at(position)
        return total / frequency

    def _due_at(self, position: Vector) -> Vector:
        if self.rule == "woolhouse":
            return 1 - position * (1 - self.carry)
        if self.rule == "constant_force":
            return self.carry**position
        surviving = 1 - position * (self.q + (1 - position) * self.both_dying)
        return surviving / (1 + self.interest) ** position


def values_at(rates: Rates, leg: Leg, time: PolicyTime | None) -> Vector:
    """By status, the value of the flows still due: in one column for a `time`, or for every anniversary."""
    values = rates.values(leg)
    if time is None:
        return values
    year = slice(time.year, time.year + 1)
    if not time.elapsed:
        return values[:, year]
    clock = np.array([time.elapsed]), np.array([time.months_begun], dtype=np.float64)
    stub = Stub.of(rates.fractional_ages, rates.q[:, year], rates.interest[year], *clock)
    if len(rates.lives) > 1:
        lives = tuple(Stub.of(stub.rule, q[year], rates.interest[year], *clock).q for q in rates.lives)
        both_dying = np.zeros(stub.q.shape)
        both_dying[-1] = lives[0] * lives[1]
        stub = stub._replace(q=statuses(lives, len(rates.q) > 1), both_dying=both_dying)
    total = stub.carry * values[:, time.year + 1, None]
    for timing, amounts in leg.flows.items():
        total += amounts[year] * stub.factor(timing)
    return total


def unexpired_share(issue_date: date, day: date, frequency: int) -> float:
    """Of the period that the last instalment paid for, the share still to run. 0 on a due date."""
    step = 12 // frequency
    months = whole_months(issue_date, day) // step * step
    last, following = add_months(issue_date, months), add_months(issue_date, months + step)
    return 0.0 if day == last else (following - day).days / (following - last).days


def rates_seen_from(policy: Policy, basis: Basis, year: int, elapsed: float, horizon: int = 0) -> Rates:
    """The rates where the origin `valuation` is the time t + s, so that its years straddle the policy's.

    A later policy year spends 1 − s in the year that it would have from t, and s in the one from t + 1.
    """
    now = rates_along(policy, basis, year, year, horizon)
    if not elapsed:
        return now
    later = rates_along(policy, basis, year + 1, year, now.years)
    if later.years > now.years:
        now = rates_along(policy, basis, year, year, later.years)
    share = elapsed * (np.arange(now.years) > year)
    lives = tuple(q + share * (shifted - q) for q, shifted in zip(now.lives, later.lives, strict=True))
    return replace(
        now,
        q=statuses(lives, len(now.q) > 1),
        interest=now.interest
        + (1 + now.interest) * (((1 + later.interest) / (1 + now.interest)) ** share - 1),
        lives=lives,
    )
