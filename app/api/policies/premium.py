"""The request and answer of /v1/premium."""

from typing import Annotated, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from thiele.app.api.answers import Answer, Meta, meta_of, warnings_of
from thiele.app.api.requests import ValuationRequest
from thiele.app.inputs.base import with_example
from thiele.core.engine.flows import Frequency
from thiele.core.valuation.billing import bill
from thiele.core.valuation.cautions import tariff_notices
from thiele.core.valuation.valuation import Valuation


class PremiumRequest(ValuationRequest):
    model_config = with_example(
        basis={"mortality": "sult", "interest": 0.05},
        policy={"product": "endowment", "age": 40, "term": 25, "sum_insured": 100000},
    )


class BilledPremium(TypedDict):
    """What the policyholder is asked to pay. There is one with `billing` terms, or a stated extra."""

    instalments_a_year: Annotated[int, Field(description="The premium frequency.")]
    instalment: Annotated[float, Field(description="With the policy fee and any extras, rounded as asked.")]
    yearly: Annotated[float, Field(description="The instalments of the first year, added up.")]
    policy_fee: Annotated[float, Field(description="The yearly fee that is included.")]
    flat_extra: Annotated[float, Field(description="The yearly flat extra that is included.")]
    extra_premium: Annotated[float, Field(description="The first year's `extra_premium` that is included.")]
    instalment_after_flat_extra: Annotated[float | None, Field(description="Once a temporary one has ended.")]


class PremiumAnswer(Answer):
    entry_age: Annotated[int, Field(description="Of the first life.")]
    net_premium: Annotated[float, Field(description="For a year.")]
    net_instalment: Annotated[float | None, Field(description="One payment. Null for continuous premiums.")]
    net_single_premium: Annotated[
        float | None,
        Field(description="The benefits' value at entry, less any `extra_premium`. Null without a tariff."),
    ]
    premium_annuity: Annotated[float | None, Field(description="The same value of a yearly premium of 1.")]
    gross_premium: NotRequired[Annotated[float, Field(description="For a year, with the expenses.")]]
    gross_instalment: NotRequired[
        Annotated[float | None, Field(description="One payment. Null for continuous premiums.")]
    ]
    zillmer_premium: NotRequired[
        Annotated[float, Field(description="The net premium, and what repays the Zillmer costs.")]
    ]
    billed: NotRequired[BilledPremium]
    paid_up_sum: NotRequired[
        Annotated[
            float, Field(description="The sum in force since `paid_up_at`; on a date, if premiums stop then.")
        ]
    ]


def premium_answer(valuation: Valuation) -> PremiumAnswer:
    issued, tariff, pricing, premiums, *_ = valuation
    policy, priced = issued.policy, tariff or issued
    benefits = pricing.flows.benefits(premiums.charged)
    benefits["extras"] = -1.0
    answer: PremiumAnswer = {
        "entry_age": policy.age,
        "net_premium": premiums.net,
        "net_instalment": _instalment(premiums.net, policy.paying_frequency),
        "net_single_premium": pricing.value(benefits) if tariff else None,
        "premium_annuity": pricing.at_entry("premiums") if tariff else None,
        "warnings": warnings_of([*valuation.notices, *tariff_notices(policy, issued.basis, priced.basis)]),
        "meta": valuation_meta(valuation),
    }
    if premiums.gross is not None:
        answer["gross_premium"] = premiums.gross
        answer["gross_instalment"] = _instalment(premiums.gross, policy.paying_frequency)
    if tariff is not None and tariff.basis.expenses is not None:
        answer["zillmer_premium"] = pricing.zillmer_premium(premiums)
    if billed := bill(priced, premiums):
        answer["warnings"] += warnings_of(billed.notices)
        answer["billed"] = {
            "instalments_a_year": billed.instalments_a_year,
            "instalment": billed.instalment,
            "yearly": billed.yearly,
            "policy_fee": billed.policy_fee,
            "flat_extra": billed.flat_extra,
            "extra_premium": billed.extra_premium,
            "instalment_after_flat_extra": billed.instalment_after_flat_extra,
        }
    if valuation.paid_up is not None:
        answer["paid_up_sum"] = valuation.paid_up.sum_insured
    return answer


def valuation_meta(valuation: Valuation) -> Meta:
    issued, tariff = valuation.issued, valuation.tariff
    meta = meta_of(
        issued.basis, valuation.source_of(issued.policy.net_premium), tariff.basis if tariff else None
    )
    if valuation.premiums.gross is not None:
        meta["gross_premium_source"] = valuation.source_of(issued.policy.gross_premium)
    return meta


def _instalment(premium: float, frequency: Frequency) -> float | None:
    return None if frequency == "continuous" else premium / frequency
