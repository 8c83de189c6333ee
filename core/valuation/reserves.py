"""The four reserves. Each is the value of the same benefits, less another premium."""

from thiele.core.basis.tariff import ReserveMethod
from thiele.core.contracts.rating import first_years
from thiele.core.engine.rates import Leg, combined
from thiele.core.errors import InputError
from thiele.core.valuation.present_values import Premiums, Projection, at_entry
from thiele.core.vectors import Vector


def reserve(
    method: ReserveMethod, valued: Projection, pricing: Projection | None, premiums: Premiums
) -> Vector:
    """V_t for t = 0 … n by status, just before the payments due at t. `pricing` is the premium basis."""
    if method == "net":
        values = valued.outgo(premiums) - premiums.net * valued.annuity
    else:
        values = valued.rates.values(reserve_flows(method, valued, pricing, premiums))
    if valued is pricing and len(values) == 1 and _is_equivalence_premium(method, valued):
        values[0, 0] = 0.0  # It is 0 by the premium's definition: what stood here was rounding.
    return values


def reserve_flows(
    method: ReserveMethod, valued: Projection, pricing: Projection | None, premiums: Premiums
) -> Leg:
    """The cash flows whose value is the reserve."""
    if method == "net":
        return valued.net_flows(premiums)
    if method == "gross":
        if premiums.gross is None and valued.basis.expenses is not None:
            raise InputError(
                ("policy", "gross_premium"),
                "The gross reserve needs the gross premium. Give it, or a `premium_basis` with `expenses`.",
            )
        return valued.gross_flows(premiums)
    if pricing is None:
        raise InputError(
            ("premium_basis",),
            f"The `{method}` premium was set at entry, and the basis counts from the valuation point. "
            "Give a `premium_basis`.",
        )
    if method == "zillmer":
        return valued.net_flows(Premiums(zillmer_premium(pricing, premiums), premiums.charged))
    first, renewal = preliminary_term_premiums(pricing, premiums)
    first_year = Leg(dict.fromkeys(valued.contract.premiums.flows, first_years(1, valued.rates.years)))
    return valued.net_flows(Premiums(renewal, premiums.charged)).plus(first_year, renewal - first)


def zillmer_amount(pricing: Projection, premiums: Premiums) -> float:
    """Z, the acquisition costs that the Zillmer reserve spreads over the premiums."""
    charge = pricing.basis.expenses.zillmer if pricing.basis.expenses else None
    if charge is None:
        return 0.0
    on_premiums = charge.per_yearly_premium(pricing.contract.premium_years) * premiums.charged
    return charge.fixed(pricing.policy.sum_insured) + on_premiums


def zillmer_premium(pricing: Projection, premiums: Premiums) -> float:
    """P + Z/ä. The Zillmer reserve so starts at −Z."""
    amount = zillmer_amount(pricing, premiums)
    return premiums.net + (amount / pricing.premium_annuity() if amount else 0.0)


def preliminary_term_premiums(pricing: Projection, premiums: Premiums) -> tuple[float, float]:
    """The first year's premium, which buys that year's cover alone, and the renewal premium for the rest.

    Together they are worth as much as the net premiums. Without renewal premiums both are the net premium.
    """
    rates, contract = pricing.rates, pricing.contract
    first_annuity = at_entry(rates.payments(contract.premiums))
    later_annuity = float(combined(rates.carry[:, :1] * pricing.annuity[:, 1:2])[0])
    if later_annuity <= 0:
        return premiums.net, premiums.net
    cover = at_entry(rates.payments(contract.benefits.plus(contract.refunds, premiums.charged)))
    return cover / first_annuity, premiums.net + (premiums.net * first_annuity - cover) / later_annuity


def _is_equivalence_premium(method: ReserveMethod, pricing: Projection) -> bool:
    policy = pricing.policy
    if method == "gross":
        return policy.gross_premium is None and (
            pricing.basis.expenses is not None or policy.net_premium is None
        )
    return method != "zillmer" and policy.net_premium is None
