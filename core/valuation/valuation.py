"""A policy's reserves: premiums from its tariff, values on the valuation basis."""

from dataclasses import replace
from typing import Literal, NamedTuple

from thiele.core.basis.basis import Basis
from thiele.core.basis.tariff import ReserveMethod
from thiele.core.contracts.policy import Policy
from thiele.core.engine.rates import Leg, rates_along
from thiele.core.errors import InputError, Notice
from thiele.core.valuation.mid_year import rates_seen_from
from thiele.core.valuation.present_values import Premiums, Projection
from thiele.core.valuation.reserves import reserve, reserve_flows
from thiele.core.valuation.surrender import paid_up_sums, surrender_values
from thiele.core.vectors import Vector

PremiumSource = Literal["policy", "premium_basis", "basis"]


class Valuation(NamedTuple):
    issued: Projection
    """The policy as it was issued, on the valuation basis."""
    current: Projection
    """The same, or for a policy made paid-up its flows from `paid_up_at` on."""
    pricing: Projection | None
    """The policy as issued, on the premium basis. None where no basis knows the years since entry."""
    premiums: Premiums
    premium_source: PremiumSource
    start: int
    """The first duration at which the values hold."""
    paid_up_sum: float | None = None

    @property
    def notices(self) -> tuple[Notice, ...]:
        if self.pricing is None or self.pricing is self.issued:
            return self.issued.notices
        return self.issued.notices + self.pricing.notices

    @property
    def gross_premium_source(self) -> PremiumSource:
        if self.issued.policy.gross_premium is not None:
            return "policy"
        return "basis" if self.pricing is self.issued else "premium_basis"

    def reserve(self, method: ReserveMethod = "net") -> Vector:
        """V_t for t = 0 … n, by status. Up to `paid_up_at` it is that of the policy as issued."""
        values = reserve(method, self.issued, self.pricing, self.premiums)
        if (stop := self.issued.policy.paid_up_at) is not None:
            values[:, stop:] = self.current.rates.values(self.flows_in(stop, method))[:, stop:]
        return values

    def flows_in(self, year: int, method: ReserveMethod = "net") -> Leg:
        """The cash flows whose value is the reserve during that policy year."""
        stop = self.issued.policy.paid_up_at
        if stop is None or year < stop:
            return reserve_flows(method, self.issued, self.pricing, self.premiums)
        return reserve_flows("gross" if method == "gross" else "net", self.current, None, self.premiums)

    def required_pricing(self, purpose: str) -> Projection:
        if self.pricing is None:
            raise _needs_tariff(purpose)
        return self.pricing


def value_policy(
    policy: Policy,
    basis: Basis,
    premium_basis: Basis | None = None,
    valuation_duration: int = 0,
    horizon: int = 0,
    elapsed: float = 0.0,
) -> Valuation:
    """Premiums are the policy's own, else those of `premium_basis`, else those of `basis`.

    The valuation point is `valuation_duration`, plus the share `elapsed` of the following year.
    """
    past_entry = bool(valuation_duration or elapsed)
    forgets_past = past_entry and basis.counts_from_valuation
    start = valuation_duration if forgets_past else 0
    if forgets_past:
        rates = rates_seen_from(policy, basis, start, elapsed, horizon)
    else:
        rates = rates_along(policy, basis, horizon=horizon)
    if valuation_duration > rates.years:
        raise InputError(
            ("valuation_duration",),
            f"The contract ends after {rates.years} years. Give a duration up to that.",
        )
    issued = Projection.of(policy, basis, rates)
    pricing = None if forgets_past else issued
    if premium_basis is not None:
        pricing = _on_tariff(policy, premium_basis, past_entry)
    if pricing is not None:
        premiums = pricing.premiums()
    elif policy.net_premium is not None:
        premiums = Premiums(policy.net_premium, policy.gross_premium)
    else:
        raise _needs_tariff("The net premium", " or the policy's `net_premium`")
    if (
        policy.return_of_premiums
        and premiums.gross is None
        and basis.expenses is not None
        and pricing is None
    ):
        raise _needs_tariff("The premium to return", " or the policy's `gross_premium`")

    source: PremiumSource = "basis" if premium_basis is None else "premium_basis"
    if policy.net_premium is not None:
        source = "policy"
    if policy.paid_up_at is None:
        return Valuation(issued, issued, pricing, premiums, source, start)
    paid_up_sum = _paid_up_sum(policy.paid_up_at, issued, pricing, premiums)
    current = made_paid_up(issued, paid_up_sum)
    return Valuation(issued, current, pricing, premiums, source, start, paid_up_sum)


def made_paid_up(issued: Projection, paid_up_sum: float) -> Projection:
    """The policy from `paid_up_at` on. One that is left with no sum has lapsed: nothing more is due."""
    policy, basis = issued.policy, issued.basis
    if not paid_up_sum:
        policy, basis = replace(policy, return_of_premiums=False), replace(basis, expenses=None)
    return Projection.of(policy, basis, issued.rates, paid_up_sum)


def _on_tariff(policy: Policy, premium_basis: Basis, past_entry: bool) -> Projection:
    if past_entry and premium_basis.counts_from_valuation:
        raise InputError(
            premium_basis.path,
            "Premiums were set at entry, so their basis counts from there. Use the origin `entry`.",
        )
    try:
        rates = rates_along(policy, premium_basis)
    except InputError as error:
        raise InputError(error.path, f"{error.detail} This is on the premium basis.") from None
    return Projection.of(policy, premium_basis, rates)


def _paid_up_sum(duration: int, issued: Projection, pricing: Projection | None, premiums: Premiums) -> float:
    if pricing is None:
        raise _needs_tariff("The paid-up sum")
    paying_years = min(issued.contract.premium_years, pricing.contract.premium_years)
    if duration >= paying_years:
        raise InputError(
            ("policy", "paid_up_at"),
            f"The premiums end after {paying_years} years anyway. Give an earlier duration, or leave it out.",
        )
    return float(paid_up_sums(pricing, premiums, surrender_values(pricing, premiums))[duration])


def _needs_tariff(subject: str, alternative: str = "") -> InputError:
    return InputError(
        ("premium_basis",),
        f"{subject} depends on the years since entry, and the basis counts from the valuation point. "
        f"Give a `premium_basis`{alternative}.",
    )
