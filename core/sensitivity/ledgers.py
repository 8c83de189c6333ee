"""The net and the gross reserve in one form, so that one explanation and one gradient serve both."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from thiele.core.engine.passes import survivorship
from thiele.core.engine.rates import Leg
from thiele.core.valuation.present_values import Premiums, Projection
from thiele.core.valuation.reserves import reserve, reserve_flows
from thiele.core.vectors import Vector

Kind = Literal["gross", "net"]


@dataclass(frozen=True, slots=True)
class Ledger:
    """A reserve and its premium. Values run over t = 0 … n, with a row for each status."""

    kind: Kind
    valued: Projection
    premiums: Premiums
    values: Vector
    income: Leg
    """What 1 more of this premium brings in, after the refunds and costs that go with it."""
    income_values: Vector

    @classmethod
    def of(cls, kind: Kind, valued: Projection, premiums: Premiums, priced_here: bool) -> Self:
        contract = valued.contract
        income, income_values = contract.premiums, valued.annuity
        if valued.refunds is not None and (kind == "gross" or premiums.gross is None):
            income, income_values = income.plus(contract.refunds, -1), income_values - valued.refunds
        if kind == "gross" and contract.premium_costs is not None:
            income = income.plus(contract.premium_costs, -1)
            income_values = income_values - valued.rates.values(contract.premium_costs)
        values = reserve(kind, valued, valued if priced_here else None, premiums)
        return cls(kind, valued, premiums, values, income, income_values)

    @property
    def premium(self) -> float:
        return premium_of(self.kind, self.premiums)

    @property
    def refunds_gross_premiums(self) -> bool:
        """Whether this is a net reserve that moves with the gross premium, as death returns that."""
        return self.kind == "net" and self.premiums.gross is not None and self.valued.refunds is not None

    def flows(self) -> Leg:
        return reserve_flows(self.kind, self.valued, None, self.premiums)

    def size(self) -> float:
        """The largest of the values whose difference is the reserve, and so the scale of its rounding."""
        return max(float(np.abs(self.values).max()), self.premium * float(self.valued.annuity.max()))


def premium_of(kind: Kind, premiums: Premiums) -> float:
    return premiums.net if kind == "net" else premiums.charged


def years_from(times: tuple[int, ...], years: int) -> NDArray[np.bool_]:
    """A row for each time t, true in the policy years s ≥ t."""
    return np.arange(years) >= np.array(times)[:, None]


def weights(carry: Vector, counted: NDArray[np.bool_]) -> Vector:
    """E_s/E_t, with an axis for the time t before that of the years s that count. Nothing is divided."""
    return survivorship(np.where(counted, carry[..., None, :], 1.0))[..., :-1] * counted
