"""The answer of /v1/profit-test."""

from typing import Annotated, NotRequired

import numpy as np
from pydantic import Field
from typing_extensions import TypedDict

from thiele.app.api.answers import Answer, rows
from thiele.core.errors import Notice
from thiele.core.projection.profit import Profits
from thiele.core.vectors import Vector


class ProfitRow(TypedDict):
    """The year that ends at `t`, for a policy in force at its start. Row 0 is the moment before entry."""

    t: Annotated[int, Field(description="Whole years since entry.")]
    in_force: Annotated[
        float, Field(description="The probability that the policy is in force at that start.")
    ]
    premiums: Annotated[float, Field(description="As charged, with any stated extras.")]
    expenses: Annotated[float, Field(description="With the commission. In row 0, the pre-contract costs.")]
    interest: Annotated[
        float, Field(description="On the reserve brought forward and on the year's payments.")
    ]
    benefits: Annotated[float, Field(description="On death, on lapse and on survival, a maturity included.")]
    reserve_increase: Annotated[
        float, Field(description="The reserves of the policies that stay, less that brought forward.")
    ]
    profit: Annotated[float, Field(description="Premiums and interest, less the other three.")]
    signature: Annotated[float, Field(description="`in_force` × `profit`.")]
    reserve: Annotated[float, Field(description="Held at `t`, for each policy that stays in force.")]


class _Value(TypedDict):
    npv: Annotated[float, Field(description="The signature's value at the hurdle rate.")]
    margin: Annotated[
        float | None, Field(description="`npv` over the premiums' value at that rate. Null without premiums.")
    ]


class ProfitScenario(_Value):
    name: Annotated[str, Field(description="As in the request.")]
    npv_change: Annotated[float, Field(description="Its `npv` less that on the basis.")]


class ProfitTestAnswer(Answer, _Value):
    gross_premium: Annotated[float, Field(description="The yearly premium that is tested.")]
    irr: Annotated[
        list[float], Field(description="Every rate at which `npv` would be 0. With none, a warning says why.")
    ]
    payback_year: Annotated[
        int | None, Field(description="The first `t` by which the discounted profits repay the first loss.")
    ]
    premium_for_target: NotRequired[
        Annotated[float | None, Field(description="The yearly gross premium that earns `target_margin`.")]
    ]
    scenarios: NotRequired[list[ProfitScenario]]
    schedule: list[ProfitRow]


def schedule_of(profits: Profits) -> list[ProfitRow]:
    def each(figures: Vector, policies: Vector = profits.in_force) -> Vector:
        return np.divide(figures, policies, out=np.zeros(len(figures)), where=policies > 0) + 0.0

    names = "premiums", "expenses", "interest", "benefits", "reserve_increase"
    return rows(
        {
            "t": range(len(profits.signature)),
            "in_force": profits.in_force,
            **{name: each(getattr(profits, name)) for name in names},
            "profit": each(profits.signature),
            "signature": profits.signature + 0.0,
            "reserve": each(profits.reserves, np.append(profits.in_force[1:], 0.0)),
        }
    )


def return_notices(signature: Vector, rates: list[float]) -> list[Notice]:
    if len(rates) > 1:
        detail = (
            "The profits change sign more than once, so no one of their rates is a yield. Judge by `npv`."
        )
        return [Notice("several_irr", detail)]
    if rates:
        return []
    gains, losses = (signature > 0).any(), (signature < 0).any()
    if gains and losses:
        reason = f"their value is {'above' if signature.sum() > 0 else 'below'} 0 at every rate"
    elif gains or losses:
        reason = "no year makes a loss, so no capital is put in" if gains else "no year makes a profit"
    else:
        reason = "every year breaks even"
    return [Notice("no_irr", f"The profits have no rate of return: {reason}.")]
