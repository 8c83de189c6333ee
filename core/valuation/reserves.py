"""The four reserves. Each is the value of the same benefits, less another premium."""

from typing import NamedTuple

from thiele.core.basis.basis import Basis
from thiele.core.basis.tariff import ReserveMethod
from thiele.core.errors import InputError
from thiele.core.valuation.cash_flows import CashFlows, Mix, mixed
from thiele.core.valuation.pricing import Premiums, Pricing
from thiele.core.vectors import Figure


class ReserveFlows(NamedTuple):
    """The cash flows whose value is a reserve, just before the payments that are due."""

    benefits: Mix
    costs: Mix
    premiums: Mix

    @property
    def balance(self) -> Mix:
        mix = mixed((self.benefits, 1.0), (self.costs, 1.0)) if self.costs else dict(self.benefits)
        for name, times in self.premiums.items():
            mix[name] = mix[name] - times if name in mix else -times
        return mix


def net_flows(flows: CashFlows, premiums: Premiums) -> ReserveFlows:
    return ReserveFlows(flows.benefits(premiums.charged), {}, flows.premiums(premiums.net))


def gross_flows(flows: CashFlows, premiums: Premiums) -> ReserveFlows:
    charged = premiums.charged
    return ReserveFlows(flows.benefits(charged), flows.costs(charged), flows.premiums(charged, gross=True))


def reserve_flows(
    method: ReserveMethod, flows: CashFlows, pricing: Pricing, premiums: Premiums
) -> ReserveFlows:
    """`flows` are on the basis that values."""
    if method == "net":
        return net_flows(flows, premiums)
    if method == "gross":
        pricing.refuse((flows.loadings.stated & flows.in_force) > premiums.has_gross, _needs_gross_premium)
        return gross_flows(flows, premiums)
    pricing.require_tariff(True, f"The `{method}` premium")
    issued = premiums.at_issue or premiums
    if method == "zillmer":
        reserve = net_flows(flows, premiums._replace(net=premiums.modified(pricing.zillmer_premium(issued))))
        if flows.returned is not None:
            # What bought a paid-up sum has also paid for the tariff's yearly costs of it.
            loadings = pricing.flows.loadings
            costs = loadings.upkeep(loadings.paid_up, flows.sum_insured)
            reserve.premiums.update(mixed((costs, (flows.paying - 1) * flows.in_force)))
        return reserve
    first, renewal = pricing.preliminary_term_premiums(issued)
    reserve = net_flows(flows, premiums._replace(net=premiums.modified(renewal)))
    reserve.premiums["first_premiums"] = flows.paying * premiums.recovery * (first - renewal)
    return reserve


def check_returned_premium(pricing: Pricing, premiums: Premiums, returned: Figure, has_costs: Figure) -> None:
    """On a basis with costs, death returns gross premiums."""
    where = (returned & has_costs) > premiums.has_gross
    pricing.require_tariff(where, "The premium to return", " or the policy's `gross_premium`")


def check_tariff(premium_basis: Basis) -> None:
    """For a policy that is past its entry."""
    if premium_basis.moves_with_valuation:
        raise InputError(
            premium_basis.path,
            "Premiums were set at entry, so their basis counts from there. Use the origin `entry`.",
        )


def on_the_tariff(error: InputError) -> InputError:
    return InputError(error.place, f"{error.detail} This is on the premium basis.")


def rounding_at_entry(pricing: Pricing, premiums: Premiums) -> Figure:
    """The equivalence premium leaves a reserve of 0 at entry. Up to this much is left by rounding."""
    return 1e-13 * (pricing.flows.sum_insured + abs(premiums.charged) * pricing.value({"premiums": 1.0}))


def _needs_gross_premium() -> InputError:
    detail = "The gross reserve needs the gross premium. Give it, or a `premium_basis` with `expenses`."
    return InputError(("policy", "gross_premium"), detail)
