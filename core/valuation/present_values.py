"""A policy's cash flows on one basis, and the premiums that balance them there."""

from dataclasses import dataclass
from typing import NamedTuple, Self

from thiele.core.basis.basis import Basis
from thiele.core.contracts.contract import Contract, contract_of
from thiele.core.contracts.policy import Policy
from thiele.core.engine.rates import Leg, Rates, combined, rates_along
from thiele.core.errors import InputError, Notice
from thiele.core.vectors import Vector

# A premium that must pay its own costs and refunds with less than this share left is noise, not a price.
LEAST_MARGIN = 1e-9


class Premiums(NamedTuple):
    """Yearly premiums. There is no gross premium without expenses, unless the policy states one."""

    net: float
    gross: float | None = None

    @property
    def charged(self) -> float:
        """What the policyholder pays, and so what a return of premiums returns."""
        return self.net if self.gross is None else self.gross


@dataclass(frozen=True, slots=True)
class Projection:
    """Values run over t = 0 … n, with a row for each status."""

    policy: Policy
    basis: Basis
    rates: Rates
    contract: Contract
    benefits: Vector
    annuity: Vector
    """The value of a yearly premium of 1."""
    refunds: Vector | None

    @classmethod
    def of(
        cls, policy: Policy, basis: Basis, rates: Rates | None = None, paid_up_sum: float | None = None
    ) -> Self:
        rates = rates or rates_along(policy, basis)
        return cls.of_contract(policy, basis, rates, contract_of(policy, rates, basis.expenses, paid_up_sum))

    @classmethod
    def of_contract(cls, policy: Policy, basis: Basis, rates: Rates, contract: Contract) -> Self:
        refunds = None if contract.refunds is None else rates.values(contract.refunds)
        return cls(
            policy,
            basis,
            rates,
            contract,
            rates.values(contract.benefits),
            rates.values(contract.premiums),
            refunds,
        )

    @property
    def notices(self) -> tuple[Notice, ...]:
        return self.rates.notices + self.contract.notices

    def premiums(self) -> Premiums:
        """The policy's own premiums, else those of the equivalence principle.

        G = (benefits + costs) / (ä − refunds − premium costs), and P = (benefits + G·refunds) / ä.
        """
        policy, contract = self.policy, self.contract
        benefits, annuity = at_entry(self.benefits), at_entry(self.annuity)
        refunds = 0.0 if self.refunds is None else at_entry(self.refunds)
        net, gross = policy.net_premium, policy.gross_premium
        if gross is None and contract.costs is not None and contract.premium_costs is not None:
            costs = at_entry(self.rates.values(contract.costs))
            premium_costs = at_entry(self.rates.values(contract.premium_costs))
            gross = (benefits + costs) / self._left_of(annuity, refunds, premium_costs)
        if net is None and gross is None:
            net = benefits / self._left_of(annuity, refunds)
        elif net is None:
            net = (benefits + (gross or 0.0) * refunds) / self._left_of(annuity)
        return Premiums(net, gross)

    def premium_annuity(self) -> float:
        """ä at entry."""
        return self._left_of(at_entry(self.annuity))

    def outgo(self, premiums: Premiums) -> Vector:
        """The value of the benefits, with any return of premiums."""
        return self.benefits if self.refunds is None else self.benefits + premiums.charged * self.refunds

    def net_flows(self, premiums: Premiums) -> Leg:
        """Benefits less net premiums: the cash flows whose value is the net reserve."""
        contract = self.contract
        return contract.benefits.plus(contract.refunds, premiums.charged).plus(
            contract.premiums, -premiums.net
        )

    def gross_flows(self, premiums: Premiums) -> Leg:
        """Benefits and costs less gross premiums: the cash flows whose value is the gross reserve."""
        contract, gross = self.contract, premiums.charged
        outgo = contract.benefits.plus(contract.refunds, gross).plus(contract.costs)
        return outgo.plus(contract.premium_costs, gross).plus(contract.premiums, -gross)

    def _left_of(self, annuity: float, refunds: float = 0.0, costs: float = 0.0) -> float:
        if annuity <= LEAST_MARGIN:
            raise InputError(
                ("policy", "premium_frequency"),
                "On this basis the life dies at once, so no premium is ever paid. Give yearly premiums.",
            )
        if annuity - refunds <= LEAST_MARGIN * annuity:
            raise InputError(
                ("policy", "return_of_premiums"),
                "At this interest the premiums returned are worth as much as those paid, so no premium is "
                "enough. Give a higher interest or a shorter term.",
            )
        if annuity - refunds - costs <= LEAST_MARGIN * annuity:
            raise InputError(
                (*self.basis.path, "expenses"),
                f"The expenses charged on premiums take {costs / (annuity - refunds):.0%} of them, so no "
                "premium is enough. Shares are decimals: 0.04 is 4 %.",
            )
        return annuity - refunds - costs


def at_entry(by_status: Vector) -> float:
    return by_status.item(0) if len(by_status) == 1 else float(combined(by_status)[0])
