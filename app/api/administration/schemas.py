"""The requests and answers of /v1/policy-value, /v1/sum-insured and /v1/policy-risk."""

from collections.abc import Collection
from typing import Annotated, Any, NotRequired, cast

from pydantic import Field
from typing_extensions import TypedDict

from thiele.app.api.answers import Answer, Approximation, figure, warnings_of
from thiele.app.api.policies.premium import PremiumAnswer, premium_answer
from thiele.app.api.policies.reserves import FurtherReserves
from thiele.app.api.requests import TariffRequest
from thiele.app.inputs.base import Day, Model, with_example
from thiele.app.inputs.basis import BasisSpec
from thiele.app.inputs.policy import Policy
from thiele.core.basis.tariff import Method, ReserveMethod
from thiele.core.errors import Notice
from thiele.core.valuation.cautions import state_notices
from thiele.core.valuation.policy_value import PolicyValue
from thiele.core.valuation.risk import Risk
from thiele.core.valuation.schedule import reserve_notices, surrender_notices

_BASIS = {"mortality": "ch-1998-2003-male", "interest": 0.02}


class PolicyValueRequest(TariffRequest):
    model_config = with_example(
        basis=_BASIS,
        policy={
            "product": "endowment",
            "birth_date": "1984-05-17",
            "issue_date": "2020-01-31",
            "term": 25,
            "sum_insured": 100000,
            "premium_frequency": 12,
        },
        date="2026-12-15",
    )

    date: Day = Field(description="The day of the valuation. The policy needs its `issue_date`.")
    methods: list[Method] = Field(default_factory=list, max_length=10, description="Further reserves.")


class PolicyValueAnswer(PremiumAnswer, FurtherReserves):
    duration: Annotated[
        float, Field(description="Years since issue, with the last one's share in actual days.")
    ]
    net_reserve: Annotated[
        float, Field(description="Exact and prospective, before any payment due that day.")
    ]
    interpolated: Annotated[
        dict[str, Approximation],
        Field(description="`linear`, `linear_with_unearned` and `mean`, each with its error."),
    ]
    unearned_premium: Annotated[
        float, Field(description="The last net instalment's part for the days to come.")
    ]
    unearned_gross_premium: NotRequired[
        Annotated[float, Field(description="The same of the gross instalment.")]
    ]
    next_premium_date: Annotated[
        str | None, Field(description="The first due date from that day on, if any.")
    ]
    surrender_value: Annotated[float | None, Field(description="On the premium basis; null without one.")]


def policy_value_answer(value: PolicyValue, methods: Collection[ReserveMethod]) -> PolicyValueAnswer:
    valuation = value.valuation
    by_state, forms, due = value.reserves(), value.interpolations(), value.next_premium_date()
    net = float(by_state[value.state])
    answer: dict[str, Any] = {
        **premium_answer(valuation),
        "duration": value.time.year + value.time.elapsed,
        "net_reserve": net,
        "interpolated": figure(net, forms._asdict() if forms else {})["approximations"],
        "unearned_premium": value.unearned(valuation.premiums.net),
        "next_premium_date": due.isoformat() if due else None,
        "surrender_value": None,
        **{f"{method}_reserve": value.reserve(method) for method in methods},
    }
    if valuation.premiums.gross is not None:
        answer["unearned_gross_premium"] = value.unearned(valuation.premiums.gross, gross=True)
    if len(by_state) > 1:
        answer["net_reserve_first_alone"], answer["net_reserve_second_alone"] = by_state[1:].tolist()
    notices = [*reserve_notices(valuation, methods), *state_notices(value.state, bool(valuation.paid_up))]
    if valuation.tariff is None:
        notices.append(Notice("no_premium_basis", "Surrender and paid-up values need a `premium_basis`."))
    else:
        answer["surrender_value"], answer["paid_up_sum"] = value.cash_values()
        notices += surrender_notices(valuation)
    answer["warnings"] += warnings_of(notices)
    return cast(PolicyValueAnswer, answer)


class SumInsuredRequest(Model):
    model_config = with_example(
        basis=_BASIS | {"expenses": {"first_year": {"of_sum": 0.03}, "renewal": {"amount": 60}}},
        policy={"product": "endowment", "age": 35, "term": 30, "gross_premium": 2400},
    )

    basis: BasisSpec
    policy: Policy = Field(description="With `net_premium` or `gross_premium`, and without `sum_insured`.")


class SumInsuredAnswer(PremiumAnswer):
    sum_insured: Annotated[float, Field(description="The sum that the premium buys.")]


class PolicyRiskRequest(TariffRequest):
    model_config = with_example(
        basis=_BASIS, policy={"product": "term", "age": 50, "term": 10, "sum_insured": 500000}
    )


class Loss(TypedDict):
    """The value at issue of what the insurer pays, less what it receives."""

    expected_loss: Annotated[float, Field(description="0 for the basis's own premium.")]
    standard_deviation: Annotated[float, Field(description="Of the loss.")]
    probability_of_loss: Annotated[float, Field(description="That the loss is above 0.")]
    variance_by_year: Annotated[list[float], Field(description="Hattendorff's split, by policy year.")]


class PolicyRiskAnswer(Answer):
    net: Annotated[Loss, Field(description="Benefits less net premiums.")]
    gross: NotRequired[Annotated[Loss, Field(description="Benefits and costs less gross premiums.")]]


def loss(risk: Risk) -> Loss:
    return {
        "expected_loss": risk.expected_loss,
        "standard_deviation": risk.standard_deviation,
        "probability_of_loss": risk.probability_of_loss,
        "variance_by_year": risk.variance_by_year.tolist(),
    }
