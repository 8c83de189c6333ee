"""A policy's reserves: premiums from its tariff, values on the valuation basis."""

from typing import Literal, NamedTuple

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.basis.tariff import ReserveMethod
from thiele.core.contracts.dates import PolicyTime
from thiele.core.contracts.policy import Policy
from thiele.core.engine.states import ALL_ALIVE
from thiele.core.errors import InputError, Notice
from thiele.core.valuation.along import rates_along, rates_seen_from
from thiele.core.valuation.cash_flows import LegValues, Mix, PaidUp
from thiele.core.valuation.cautions import second_life_notices
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.pricing import Premiums, Pricing
from thiele.core.valuation.reserves import (
    check_returned_premium,
    check_tariff,
    on_the_tariff,
    reserve_flows,
    rounding_at_entry,
)
from thiele.core.valuation.surrender import Surrender, check_paid_up, paid_up_sums
from thiele.core.vectors import Vector

PremiumSource = Literal["policy", "premium_basis", "basis"]


class Valuation(NamedTuple):
    issued: PresentValues
    """The policy as it was issued, on the valuation basis."""
    tariff: PresentValues | None
    """The same on the premium basis. None where no basis knows the years since entry."""
    pricing: Pricing
    premiums: Premiums
    start: int
    """The first duration at which the values hold."""
    paid_up: PaidUp | None = None

    @property
    def current(self) -> PresentValues:
        """As `issued`, or for a policy made paid-up its flows from `paid_up_at` on."""
        return self.issued if self.paid_up is None else self.issued.made_paid_up(self.paid_up)

    @property
    def notices(self) -> tuple[Notice, ...]:
        issued, tariff = self.issued, self.tariff
        notices = issued.notices if tariff is None or tariff is issued else issued.notices + tariff.notices
        if (life := issued.policy.second_life) is None:
            return notices
        premium_basis = None if tariff is None or tariff is issued else tariff.basis
        own_premium = issued.policy.net_premium is not None
        return (*notices, *second_life_notices(life, issued.basis, premium_basis, own_premium))

    def source_of(self, own_premium: float | None) -> PremiumSource:
        if own_premium is not None:
            return "policy"
        return "basis" if self.tariff is self.issued else "premium_basis"

    def reserve(self, method: ReserveMethod = "net") -> Vector:
        """V_t for t = 0 … n, by state. Up to `paid_up_at` it is that of the policy as issued."""
        values = self.issued.values(self.mix_in(-1, method))
        if abs(values.item(0)) < rounding_at_entry(self.pricing, self.premiums):
            values[ALL_ALIVE, 0] = 0.0
        if self.paid_up is not None:
            stop = self.paid_up.years
            values[:, stop:] = self.issued.values(self.mix_in(stop, method))[:, stop:]
        return values

    def in_year(self, year: int) -> PresentValues:
        return self.issued if self.paid_up is None or year < self.paid_up.years else self.current

    def mix_in(self, year: int, method: ReserveMethod = "net") -> Mix:
        """The cash flows whose value is the reserve during that policy year."""
        return reserve_flows(method, self.in_year(year).flows, self.pricing, self.premiums).balance

    def long_tariff(self) -> PresentValues:
        """A lifelong policy can outlive the table on which it was priced. That table then has q = 1."""
        self.pricing.require_tariff(True, "A surrender value")
        tariff, years = self.tariff, self.issued.rates.years
        assert tariff is not None
        if tariff.rates.years >= years:
            return tariff
        rates = rates_along(tariff.policy, tariff.basis, horizon=years)
        return PresentValues.of(tariff.policy, tariff.basis, rates)

    def cash_values(self, tariff: PresentValues, worth: LegValues, time: PolicyTime) -> tuple[Vector, Vector]:
        """Surrender values and paid-up sums, where `worth` is that of the `tariff` at each `time`."""
        paid_up = self.paid_up and self.paid_up._replace(stopped=time.year >= self.paid_up.years)
        rule = Surrender.of(self.pricing, self.premiums, [tariff.basis.surrender], paid_up=paid_up)
        surrender = rule.values(worth, time.year, time.year == tariff.rates.years)
        sums = paid_up_sums(tariff.flows, self.premiums, worth, time, surrender)
        if paid_up is not None:
            sums = np.where(paid_up.stopped, paid_up.sum_insured, sums)
        expired = (time.year == self.issued.rates.years) & (not tariff.leg({"benefits": 1.0}).final)
        return surrender, np.where(expired, 0.0, sums)

    def cash_value_schedule(self) -> tuple[Vector, Vector]:
        """For t = 0 … n, while all lives are alive."""
        tariff, count = self.long_tariff(), self.issued.rates.years + 1
        return self.cash_values(
            tariff,
            lambda name: None if (values := tariff.of_leg(name)) is None else values[ALL_ALIVE, :count],
            PolicyTime(np.arange(count)),
        )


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
    if valuation_duration + elapsed > rates.years:
        raise past_the_end(rates.years)
    issued = PresentValues.of(policy, basis, rates)
    tariff = None if forgets_past else issued
    if premium_basis is not None:
        if past_entry:
            check_tariff(premium_basis)
        try:
            rates = rates_along(policy, premium_basis)
        except InputError as error:
            raise on_the_tariff(error) from None
        tariff = PresentValues.of(policy, premium_basis, rates)
    pricing = (tariff or issued).pricing(unknown=tariff is None)
    premiums = issued.premiums(pricing)
    if tariff is None:
        check_returned_premium(pricing, premiums, policy.return_of_premiums, basis.expenses is not None)
    valuation = Valuation(issued, tariff, pricing, premiums, start)
    if (stop := policy.paid_up_at) is None:
        return valuation
    check_paid_up(pricing, True, stop, issued.contract.premium_years)
    return valuation._replace(paid_up=PaidUp(True, stop, float(valuation.cash_value_schedule()[1][stop])))


def past_the_end(years: int) -> InputError:
    return InputError(
        ("valuation_duration",), f"The contract ends after {years} years. Give a duration up to that."
    )
