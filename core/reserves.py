"""The four reserves. Each is the same outgo less another premium."""

from thiele.core.errors import InputError
from thiele.core.projection import Premiums, Projection, at_entry
from thiele.core.rates import combined
from thiele.core.tariff import ReserveMethod
from thiele.core.vectors import Vector


def reserve(
    method: ReserveMethod, valued: Projection, pricing: Projection | None, premiums: Premiums
) -> Vector:
    """V_t for t = 0 … n by status, just before the payments due at t. `pricing` is the premium basis."""
    if method == "gross":
        if premiums.gross is None and pricing is not valued and valued.contract.premium_years:
            _refuse_without_gross_premium(valued)
        values = valued.rates.values(valued.gross_flows(premiums))
        return _balanced(
            values, valued is pricing and valued.policy.gross_premium is None and _is_priced(valued)
        )
    outgo = valued.outgo(premiums)
    if method == "net":
        return _balanced(
            outgo - premiums.net * valued.annuity, valued is pricing and valued.policy.net_premium is None
        )
    if pricing is None:
        raise InputError(
            "/premium_basis",
            f"The `{method}` premium was set at entry, and the basis counts from the valuation point. "
            "Give a `premium_basis`.",
        )
    if method == "zillmer":
        return outgo - zillmer_premium(pricing, premiums) * valued.annuity
    first, renewal = preliminary_term_premiums(pricing, premiums)
    values = outgo - renewal * valued.annuity
    values[:, 0] += (renewal - first) * valued.rates.payments(valued.contract.premiums)[:, 0]
    return _balanced(values, valued is pricing and valued.policy.net_premium is None)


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


def _is_priced(valued: Projection) -> bool:
    return valued.basis.expenses is not None or valued.policy.net_premium is None


def _balanced(values: Vector, by_equivalence: bool) -> Vector:
    """V_0 is 0 by the premium's definition; what the arithmetic leaves there is rounding."""
    if by_equivalence and len(values) == 1:
        values[0, 0] = 0.0
    return values


def _refuse_without_gross_premium(valued: Projection) -> None:
    if valued.basis.expenses is not None:
        raise InputError(
            "/policy/gross_premium",
            "The gross reserve needs the gross premium. Give it, or a `premium_basis` with `expenses`.",
        )
