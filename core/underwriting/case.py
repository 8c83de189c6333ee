"""One policy for a standard and for a rated life, and what the rating costs the insurer in each year."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from thiele.core.basis.assumptions import death_rates
from thiele.core.basis.basis import Basis
from thiele.core.contracts.policy import Policy
from thiele.core.contracts.rating import Rating
from thiele.core.engine.rates import over_states
from thiele.core.errors import FieldPath, InputError
from thiele.core.underwriting.variants import with_first_life
from thiele.core.valuation.along import life_of, rates_along
from thiele.core.valuation.cash_flows import CashFlows
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.pricing import Premiums
from thiele.core.valuation.reserves import ReserveFlows, net_flows
from thiele.core.vectors import Vector

FlowsOf = Callable[[CashFlows, Premiums], ReserveFlows]

_SET_BY_THE_OFFER = ("rating", "lien", "extra_premium", "net_premium", "gross_premium", "paid_up_at")


class Case:
    def __init__(self, policy: Policy, basis: Basis, rating: Rating) -> None:
        self.rating, self.standard = rating, standard_life(policy, basis)
        self.rated = rated_life(self.standard, rating)
        self.life = shifted = death_rates(basis, life_of(policy))
        """The first life as a standard one. Its q and `rated_q` run from entry to the table's end."""
        if rating.age_shift:
            shifted = death_rates(basis, life_of(replace(policy, rating=rating)))
        self.rated_q = rating.rated(shifted.q)
        self.premiums, self.rated_premiums = self.standard.premiums(), self.rated.premiums()
        self.years = self.rated.rates.years
        self.survival = self.rated.rates.reached()[:, :-1]
        """E′_t by state, for each policy year."""
        self.reserves, self.losses = self.reserves_and_losses(net_flows)

    def reserves_and_losses(self, flows_of: FlowsOf) -> tuple[Vector, Vector]:
        """By state, the standard reserves, and what each year costs at its start if the rated life has them.

        That is a′_t + v·p′·V_{t+1} − V_t, by which they miss the recursion on the rated life at the standard
        premium. With yearly payments it is v·(q′ − q)·(S_t − V_{t+1}).
        """
        standard, rated, years = self.standard, self.rated, self.years
        mix = flows_of(standard.flows, self.premiums).balance
        reserves = standard.values(mix)
        if standard.rates.years == years:
            # V_t by the same step, so that a year without a rating loses exactly nothing.
            flows, later = standard.leg(mix), reserves[:, 1:]
            return reserves, rated.rates.step(flows, later) - standard.rates.step(flows, later)
        # An age shift moves the end of lifelong cover. Past the table's end, the standard reserve is 0.
        flows = rated.leg(flows_of(rated.flows, self.premiums).balance)
        reserves = np.pad(reserves, ((0, 0), (0, years)))[:, : years + 1]
        return reserves, rated.rates.step(flows, reserves[:, 1:]) - reserves[:, :-1]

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


def rated_life(standard: PresentValues, rating: Rating) -> PresentValues:
    """The standard policy on the rated life's rates."""
    policy, basis, rates = standard.policy, standard.basis, standard.rates
    if not rating.age_shift:
        return standard.on(with_first_life(rates, rating.rated(rates.lives.q[0])))
    try:
        return PresentValues.of(policy, basis, rates_along(replace(policy, rating=rating), basis))
    except InputError as error:
        raise InputError(("rating", "age_shift"), f"At the shifted age: {error.detail}") from None


def within_contract(years: int, policy: Policy, path: FieldPath) -> int:
    if policy.years is not None and years > policy.years:
        raise InputError(path, f"{years} years outlast the contract. Give at most {policy.years}.")
    return years
