"""One policy for a standard and for a rated life, and what the rating costs the insurer in each year."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from thiele.core.basis.assumptions import death_rates
from thiele.core.basis.basis import Basis
from thiele.core.basis.mortality import Life, Lifetime
from thiele.core.contracts.policy import Policy
from thiele.core.contracts.rating import Rating
from thiele.core.engine.rates import over_states
from thiele.core.errors import FieldPath, InputError
from thiele.core.underwriting.variants import with_first_life
from thiele.core.valuation.along import rates_along
from thiele.core.valuation.cash_flows import CashFlows
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.pricing import Premiums
from thiele.core.valuation.reserves import ReserveFlows, gross_flows, net_flows
from thiele.core.vectors import Vector, extended

_SET_BY_THE_OFFER = ("rating", "lien", "extra_premium", "net_premium", "gross_premium", "paid_up_at")


class Lives(NamedTuple):
    """The first life's q, from entry to the table's end."""

    standard: Lifetime
    rated: Vector


class Case(NamedTuple):
    rating: Rating
    lives: Lives
    standard: PresentValues
    rated: PresentValues
    premiums: Premiums
    """Those of the standard life."""
    rated_premiums: Premiums
    reserves: Vector
    """The standard net reserves, by state."""
    losses: Vector
    """By state, what each year costs at its start if the rated life pays and reserves as a standard one.

    With yearly payments that is v·(q′ − q)·(S_t − V_{t+1}).
    """
    survival: Vector
    """E′_t by state, for each policy year."""

    @classmethod
    def of(cls, policy: Policy, basis: Basis, rating: Rating) -> Self:
        standard = standard_life(policy, basis)
        rated, lives = rated_life(standard, rating)
        premiums, survival = standard.premiums(), rated.rates.reached()[:, :-1]
        reserves, losses = _reserves_and_losses(standard, rated, net_flows, premiums)
        return cls(rating, lives, standard, rated, premiums, rated.premiums(), reserves, losses, survival)

    @property
    def years(self) -> int:
        return self.rated.rates.years

    def gross_losses(self) -> Vector:
        """As `losses`, with the gross premium and the gross reserves."""
        return _reserves_and_losses(self.standard, self.rated, gross_flows, self.premiums)[1]

    def at_entry(self, payments: Vector) -> Vector:
        """Each year's payments, given by state at the year's start, valued at entry."""
        return over_states(self.survival * payments)

    def total_at_entry(self, payments: Vector) -> float:
        return float(np.vdot(self.survival, payments))

    def per_policy(self, payments: Vector) -> Vector:
        """Each year's payments for one policy in force: for a last survivor, the mean over who is alive."""
        if len(payments) == 1:
            return over_states(payments)
        in_force = over_states(self.survival)
        return np.divide(self.at_entry(payments), in_force, out=np.zeros(self.years), where=in_force > 0)


def standard_life(policy: Policy, basis: Basis) -> PresentValues:
    if not policy.product.covers_death:
        raise InputError(
            ("policy", "product"),
            f"`{policy.product.name}` has no death benefit, so there is no extra risk to pay for. "
            "For its price on a rated life, send the policy with its `rating` to /v1/premium.",
        )
    for name in _SET_BY_THE_OFFER:
        if getattr(policy, name) is not None:
            raise InputError(
                ("policy", name),
                f"Give the policy as a standard life would get it at entry, without `{name}`."
                + (" A quote takes `rating` beside `policy`." if name == "rating" else ""),
            )
    return PresentValues.of(policy, basis)


def rated_life(standard: PresentValues, rating: Rating) -> tuple[PresentValues, Lives]:
    """The standard policy on the rated life's rates, and those rates for life."""
    policy, basis, rates = standard.policy, standard.basis, standard.rates
    life = death_rates(basis, Life(policy.age, policy.entry_year))
    if not rating.age_shift:
        q = rating.rated(life.q)
        rates = with_first_life(
            rates, q[: rates.years] if len(q) >= rates.years else extended(q, rates.years)
        )
        return standard.on(rates), Lives(life, q)
    try:
        shifted = death_rates(basis, Life(policy.age + rating.age_shift, policy.entry_year))
        rated = PresentValues.of(policy, basis, rates_along(replace(policy, rating=rating), basis))
    except InputError as error:
        raise InputError(("rating", "age_shift"), f"At the shifted age: {error.detail}") from None
    return rated, Lives(life, rating.rated(shifted.q))


def within_contract(years: int, policy: Policy, path: FieldPath) -> int:
    if policy.years is not None and years > policy.years:
        raise InputError(path, f"{years} years outlast the contract. Give at most {policy.years}.")
    return years


def _reserves_and_losses(
    standard: PresentValues,
    rated: PresentValues,
    flows_of: Callable[[CashFlows, Premiums], ReserveFlows],
    premiums: Premiums,
) -> tuple[Vector, Vector]:
    """a′_t + v·p′·V_{t+1} − V_t: by how much the standard reserves miss the recursion on the rated life."""
    mix, years = flows_of(standard.flows, premiums).balance, rated.rates.years
    reserves, flows = standard.values(mix), standard.leg(mix)
    if standard.rates.years == years:
        # V_t by the same step, so that a year without a rating loses exactly nothing.
        return reserves, rated.rates.step(flows, reserves[:, 1:]) - standard.rates.step(
            flows, reserves[:, 1:]
        )
    # An age shift moves the end of lifelong cover. Past the table's end, the standard reserve is 0.
    flows = rated.leg(flows_of(rated.flows, premiums).balance)
    reserves = np.pad(reserves, ((0, 0), (0, years)))[:, : years + 1]
    return reserves, rated.rates.step(flows, reserves[:, 1:]) - reserves[:, :-1]
