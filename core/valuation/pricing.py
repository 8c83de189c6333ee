"""Premiums, by the equivalence principle on the premium basis. For one policy, or for a book's columns."""

from typing import NamedTuple

import numpy as np

from thiele.core.errors import FieldPath, InputError, Refuse, refuse_one
from thiele.core.valuation.cash_flows import CashFlows, LegValues, Mix, total
from thiele.core.vectors import Figure, any_of, choose

# A premium that must pay its own costs and refunds with less than this share left is noise, not a price.
LEAST_MARGIN = 1e-9


class Premiums(NamedTuple):
    """Yearly premiums. There is no gross premium without expenses, unless the policy states one."""

    net: Figure
    charged: Figure
    """What the policyholder pays, and so what a return of premiums returns."""
    has_gross: Figure = False
    at_issue: "Premiums | None" = None
    """Of a cover that has been altered since."""
    recovery: Figure = 1.0
    """What repays the acquisition costs in each of today's premiums, as a multiple of that at issue."""

    def modified(self, at_issue: Figure) -> Figure:
        """A modified net premium, such as Zillmer's, which an alteration carries as it does the net one."""
        return (
            at_issue if self.at_issue is None else self.net + self.recovery * (at_issue - self.at_issue.net)
        )

    def of(self, kind: str) -> Figure:
        return self.net if kind == "net" else self.charged

    @property
    def gross(self) -> float | None:
        """Of one policy."""
        return self.charged if self.has_gross else None


class Pricing(NamedTuple):
    """Policies as issued, on their premium basis."""

    flows: CashFlows
    at_entry: LegValues
    basis: Figure
    """The basis's path, for errors."""
    refuse: Refuse = refuse_one
    unknown: Figure = False
    """Where no basis knows the years since entry, so that `at_entry` means nothing."""

    def premiums(self, own_net: Figure = np.nan, own_gross: Figure = np.nan) -> Premiums:
        """The policy's own where they are not NaN, else those of the equivalence principle.

        G = (benefits + costs) / (ä − refunds − premium costs), and P = (benefits + G·refunds) / ä.
        """
        flows, has_costs = self.flows, self.flows.loadings.stated
        open_net, open_gross = own_net != own_net, own_gross != own_gross
        self.require_tariff(open_net, "The net premium", " or the policy's `net_premium`")
        loaded = open_gross & choose(self.unknown, False, has_costs)
        has_gross, solved = loaded | (own_gross == own_gross), loaded | (open_gross & open_net)
        if not any_of(open_net | solved):
            return Premiums(own_net, choose(has_gross, own_gross, own_net), has_gross)

        annuity, refunds = self._annuity(open_net | solved), self.value(flows.refunds())
        benefits = outgo = self.value({"benefits": flows.sum_insured, "surrenders": 1.0, "extras": -1.0})
        costs = 0.0
        if any_of(has_costs):
            extra_costs = self.value({"extras": has_costs * 1.0, "gross_extras": has_costs * -1.0})
            outgo = benefits + self.value(flows.fixed_costs()) + extra_costs
            costs = self.value(flows.premium_costs())
        left, least = annuity - refunds, LEAST_MARGIN * annuity
        if any_of(lacking := left - costs <= least):
            self.refuse(solved & (left <= least), _refunds_too_dear)
            share = np.round(costs / np.maximum(left, least), 2)
            self.refuse(solved & lacking, _costs_too_high, share, self.basis)
            left = choose(lacking, costs + 1.0, left)

        charged = choose(solved, outgo / (left - costs), choose(open_gross, own_net, own_gross))
        if any_of(has_gross):
            net = choose(has_gross, (benefits + charged * refunds) / annuity, charged)
            return Premiums(choose(open_net, net, own_net), charged, has_gross)
        return Premiums(charged, charged, has_gross)

    def value(self, mix: Mix) -> Figure:
        return total(mix, self.at_entry)

    def single_premium(self, premiums: Premiums) -> Figure:
        """The benefits' value at entry, less any stated extra premium."""
        return self.value(self.flows.benefits(premiums.charged) | {"extras": -1.0})

    def spread(self, amount: Figure) -> Figure:
        """The yearly premium that is worth this amount at entry."""
        return amount / self._annuity(amount != 0)

    def zillmer_amount(self, premiums: Premiums) -> Figure:
        """Z, the acquisition costs that the Zillmer reserve spreads over the premiums."""
        charge, terms = self.flows.loadings.zillmer, self.flows.terms
        on_premiums = charge.of_premium_sum * terms.zillmer_sum * premiums.charged
        return charge.fixed(terms.sum_insured) + on_premiums

    def zillmer_premium(self, premiums: Premiums) -> Figure:
        """P + Z/ä. The Zillmer reserve so starts at −Z."""
        return premiums.net + self.spread(self.zillmer_amount(premiums))

    def preliminary_term_premiums(self, premiums: Premiums) -> tuple[Figure, Figure]:
        """The first year's premium, which buys that year's cover alone, and the renewal premium for the rest.

        Together they are worth as much as the net premiums. Without renewal premiums both are the net one.
        """
        net, first = premiums.net, self.value({"first_premiums": 1.0})
        later = self.value({"premiums": 1.0}) - first
        renewed = (later > 1e-15 * first) & (first > 0)
        cover = self.value({"first_benefits": self.flows.sum_insured, "first_refunds": premiums.charged})
        cover = cover + self.value({"first_surrenders": 1.0, "first_extras": -1.0})
        saved = choose(renewed, net * first - cover, 0.0)
        return net - saved / choose(renewed, first, 1.0), net + saved / choose(renewed, later, 1.0)

    def require_tariff(self, where: Figure, subject: str, alternative: str = "") -> None:
        if any_of(self.unknown):
            detail = (
                f"{subject} depends on the years since entry, and the basis counts from the valuation point. "
                f"Give a `premium_basis`{alternative}."
            )
            self.refuse(self.unknown & where, lambda: InputError(("premium_basis",), detail))

    def _annuity(self, needed: Figure) -> Figure:
        if (annuity := self.at_entry("premiums")) is None:  # A book with no sound row.
            return 1.0
        if any_of(unpaid := annuity <= LEAST_MARGIN):
            self.refuse(needed & unpaid, _dies_at_once)
            return choose(unpaid, 1.0, annuity)
        return annuity


def _dies_at_once() -> InputError:
    detail = "On this basis the life dies at once, so no premium is ever paid. Give yearly premiums."
    return InputError(("policy", "premium_frequency"), detail)


def _refunds_too_dear() -> InputError:
    return InputError(
        ("policy", "return_of_premiums"),
        "At this interest the premiums returned are worth as much as those paid, so no premium is enough. "
        "Give a higher interest or a shorter term.",
    )


def _costs_too_high(share: float, basis: FieldPath) -> InputError:
    return InputError(
        (*basis, "expenses"),
        f"The expenses charged on premiums take {share:.0%} of them, so no premium is enough. "
        "Shares are decimals: 0.04 is 4 %.",
    )
