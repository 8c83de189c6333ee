"""A basis along one policy: the two vectors q and i, and what any cash flows are worth on them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from thiele.core.basis.assumptions import death_rates, interest_rates
from thiele.core.basis.basis import Basis
from thiele.core.basis.changes import MortalityChange
from thiele.core.basis.interest import UNUSUAL_RATE
from thiele.core.basis.mortality import Life, Lifetime
from thiele.core.contracts.policy import Policy
from thiele.core.engine.passes import backward
from thiele.core.engine.within_year import (
    END_OF_YEAR_OF_DEATH,
    START_OF_YEAR,
    FractionalAges,
    Timing,
    factor,
    joint_term,
)
from thiele.core.errors import InputError, Notice
from thiele.core.vectors import Vector, extended


class Leg(NamedTuple):
    """Cash flows: amounts by policy year for each timing, and a `final` one on survival to the end."""

    flows: Mapping[Timing, Vector]
    final: float = 0.0

    @classmethod
    def of(cls, *flows: tuple[Timing, Vector], final: float = 0.0) -> Self:
        merged: dict[Timing, Vector] = {}
        for timing, amounts in flows:
            merged[timing] = merged[timing] + amounts if timing in merged else amounts
        return cls(merged, final)

    def plus(self, other: "Leg | None", times: float = 1.0) -> "Leg":
        if other is None:
            return self
        scaled = [(timing, times * amounts) for timing, amounts in other.flows.items()]
        return Leg.of(*self.flows.items(), *scaled, final=self.final + times * other.final)


@dataclass(frozen=True, slots=True)
class Rates:
    """q has a row for each status: one for a single or joint life, and three for a last survivor.

    Those are the first life, the second, and both jointly. `combined` takes the first two less the third.
    """

    q: Vector
    interest: Vector
    fractional_ages: FractionalAges = "udd"
    lives: tuple[Vector, ...] = ()
    """q of each insured life on its own."""
    notices: tuple[Notice, ...] = ()
    discount: Vector = field(init=False)
    carry: Vector = field(init=False)
    """v·p by status."""

    def __post_init__(self) -> None:
        discount = 1.0 / (1.0 + self.interest)
        object.__setattr__(self, "discount", discount)
        object.__setattr__(self, "carry", discount * (1.0 - self.q))

    @property
    def years(self) -> int:
        return int(self.interest.shape[-1])

    @property
    def both_dying(self) -> Vector:
        """q₁·q₂, of two lives."""
        return self.lives[0] * self.lives[1]

    def payments(self, leg: Leg, on_death: bool | None = None) -> Vector:
        """a_t by status: the value at t of year t's flows, or of only those due on death or while alive."""
        # One status is worked on as a plain vector, which numpy need not broadcast.
        q = self.q[0] if len(self.q) == 1 else self.q
        total = np.zeros(q.shape)
        for timing, amounts in leg.flows.items():
            if on_death is not None and timing.on_death != on_death:
                continue
            if timing == START_OF_YEAR:
                total += amounts
            elif timing == END_OF_YEAR_OF_DEATH:
                total += amounts * self.discount * q
            else:
                total += amounts * factor(timing, self.fractional_ages, q, self.interest)
                if len(self.lives) > 1:
                    joint = total.reshape(self.q.shape)[-1]
                    joint += (
                        amounts * self.both_dying * joint_term(timing, self.fractional_ages, self.interest)
                    )
        return total if q is self.q else total[None]

    def values(self, leg: Leg) -> Vector:
        """The value of the flows from t on, for t = 0 … n, by status."""
        return backward(self.payments(leg), self.carry, leg.final)


def statuses(lives: tuple[Vector, ...], last_survivor: bool) -> Vector:
    """q by status, from that of each life."""
    if len(lives) == 1:
        return lives[0][None]
    joint = 1 - (1 - lives[0]) * (1 - lives[1])
    return np.array([*lives, joint] if last_survivor else [joint])


def combined(by_status: Vector) -> Vector:
    """The policy's figure while all its lives are alive."""
    result: Vector = by_status[0] if len(by_status) == 1 else by_status[0] + by_status[1] - by_status[2]
    return result


def rates_along(
    policy: Policy, basis: Basis, valuation_duration: int = 0, from_year: int = 0, horizon: int = 0
) -> Rates:
    """The policy's rates on the basis, its rating included. Years before `from_year` may be left at 0.

    A lifelong contract runs to the table's end, or on with q = 1 to a later `horizon`, so that bases with
    different last ages can be compared year by year.
    """
    lifetimes = _lifetimes(policy, basis, valuation_duration, from_year)
    survivor = policy.second_life is not None and policy.second_life.status == "last_survivor"
    available = (max if survivor else min)([len(life.q) for life in lifetimes])
    years = _contract_years(policy, available, horizon)

    lives = tuple([life.q[:years] if len(life.q) >= years else extended(life.q, years) for life in lifetimes])
    interest = interest_rates(basis, years, valuation_duration)
    notices = [notice for life in lifetimes for year, notice in life.notices if year < years]
    if (highest := max(interest.tolist())) > UNUSUAL_RATE:
        detail = f"The interest reaches {highest * 100:.4g} % a year. Rates are decimals: 0.03 is 3 %."
        notices.append(Notice("high_interest", detail))
    return Rates(statuses(lives, survivor), interest, basis.fractional_ages, lives, tuple(notices))


def _lifetimes(policy: Policy, basis: Basis, valuation_duration: int, from_year: int) -> list[Lifetime]:
    rating, second = policy.rating, policy.second_life
    life = Life(policy.age, policy.entry_year, "first", from_year)
    if rating is not None and rating.age_shift:
        life = life._replace(age=policy.age + rating.age_shift, path=("policy", "rating", "age_shift"))
    first = death_rates(basis, life, valuation_duration)
    if rating is not None:
        first = rating.applied_to(first)
    if second is not None:
        other = Life(second.age, policy.entry_year, "second", from_year, ("policy", "second_life", "age"))
        return [first, death_rates(basis, other, valuation_duration, second.mortality)]
    for change in basis.changes:
        if isinstance(change, MortalityChange) and change.life == "second":
            raise InputError(
                (*change.path, "life"), "The policy has no second life. Give one, or leave this change out."
            )
    return [first]


def _contract_years(policy: Policy, available: int, horizon: int) -> int:
    if policy.deferral >= available:
        raise InputError(
            ("policy", "deferral"),
            f"The table ends within {available} years of entry. Give a deferral of at most {available - 1}.",
        )
    years = policy.years
    if years is None:
        return max(available, horizon)
    if years > available:
        raise InputError(
            ("policy", "term"),
            f"The contract runs for {years} years, but the table ends after {available}. "
            f"Give a term of at most {available - policy.deferral}, a lifelong product, or a longer table.",
        )
    return years
