"""The sum insured that a premium buys."""

from dataclasses import replace

from thiele.core.basis.basis import Basis
from thiele.core.contracts.policy import LARGEST_AMOUNT, Policy
from thiele.core.errors import InputError
from thiele.core.valuation.along import rates_along
from thiele.core.valuation.present_values import PresentValues


def bought_policy(policy: Policy, basis: Basis) -> Policy:
    """The policy with the sum for which its own net or gross premium is the equivalence premium.

    A premium is linear in the sum, so those of two sums settle it.
    """
    given = {"net": policy.net_premium, "gross": policy.gross_premium}
    stated = [(kind, premium) for kind, premium in given.items() if premium is not None]
    if len(stated) != 1:
        raise InputError(
            ("policy", "net_premium"), "Give the yearly premium as `net_premium` or as `gross_premium`."
        )
    kind, premium = stated[0]
    path = ("policy", f"{kind}_premium")
    if kind == "gross" and basis.expenses is None:
        raise InputError(path, "The basis has no `expenses`. Add them, or give `net_premium`.")
    unpriced, rates = replace(policy, net_premium=None, gross_premium=None), rates_along(policy, basis)

    def premium_for(sum_insured: float) -> float:
        premiums = PresentValues.of(replace(unpriced, sum_insured=sum_insured), basis, rates).premiums()
        return float(premiums.net if kind == "net" else premiums.charged)

    least, most = premium_for(0.0), premium_for(LARGEST_AMOUNT)
    if premium <= least:
        raise InputError(path, f"A policy without any sum costs {least:.6g} a year. Give more than that.")
    if premium > most:
        raise InputError(path, f"The largest sum, 10¹⁵, costs {most:.6g} a year. Give at most that.")
    return replace(unpriced, sum_insured=(premium - least) / (most - least) * LARGEST_AMOUNT)
