"""The net and the gross reserve in one form, so that one explanation and one gradient serve both."""

from dataclasses import dataclass
from typing import Literal, Self

from thiele.core.engine.flows import Leg
from thiele.core.valuation.cash_flows import Mix, mixed
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.pricing import Premiums
from thiele.core.valuation.reserves import gross_flows, net_flows, rounding_at_entry
from thiele.core.vectors import Figure, Vector

Kind = Literal["gross", "net"]


@dataclass(frozen=True, slots=True)
class Ledger:
    """A reserve and its premium. Values are by state, for t = 0 … n."""

    kind: Kind
    valued: PresentValues
    premiums: Premiums
    flows: Leg
    values: Vector
    income: Leg
    """What 1 more of this premium brings in, after the refunds and costs that go with it."""
    income_values: Vector

    @classmethod
    def of(cls, kind: Kind, valued: PresentValues, premiums: Premiums, priced_here: bool = False) -> Self:
        flows = valued.flows
        income: Mix = {"premiums": flows.paying}
        if kind == "gross" or not premiums.has_gross:
            income = mixed((income, 1.0), (flows.refunds(), -1.0))
        if kind == "gross":
            income = mixed((income, 1.0), (flows.premium_costs(), -1.0))
        mix = (gross_flows if kind == "gross" else net_flows)(flows, premiums).balance
        values = valued.values(mix)
        if priced_here and abs(values.item(0)) < rounding_at_entry(valued.pricing(), premiums):
            values[0, 0] = 0.0
        return cls(kind, valued, premiums, valued.leg(mix), values, valued.leg(income), valued.values(income))

    @property
    def premium(self) -> float:
        return float(premium_of(self.kind, self.premiums))

    def gross_refunds(self) -> tuple[Leg, Vector] | None:
        """Where death returns gross premiums, a net reserve moves with them: by this leg and its values."""
        if self.kind == "gross" or not (self.premiums.has_gross and self.valued.policy.return_of_premiums):
            return None
        refunds = self.valued.flows.refunds()
        return self.valued.leg(refunds), self.valued.values(refunds)

    def size(self) -> float:
        """The largest of the values whose difference is the reserve, and so the scale of its rounding."""
        return max(float(abs(self.values).max()), self.premium * float(self.valued.annuity.max()))


def premium_of(kind: Kind, premiums: Premiums) -> Figure:
    return premiums.net if kind == "net" else premiums.charged
