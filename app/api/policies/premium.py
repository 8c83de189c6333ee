"""The request and answer of /v1/premium."""

from collections.abc import Callable
from typing import Annotated, NotRequired, cast

from pydantic import Field
from typing_extensions import TypedDict

from thiele.app.api.answers import Answer, Meta, meta_of, warnings_of
from thiele.app.api.requests import ValuationRequest
from thiele.app.inputs.base import with_example
from thiele.core.valuation.billing import Account, Bill
from thiele.core.valuation.cautions import tariff_notices
from thiele.core.valuation.covers import Cover
from thiele.core.valuation.valuation import Valuation
from thiele.core.valuation.whole import WholePolicy


class PremiumRequest(ValuationRequest):
    model_config = with_example(
        basis={"mortality": "sult", "interest": 0.05},
        policy={"product": "endowment", "age": 40, "term": 25, "sum_insured": 100000},
    )


Instalment = Annotated[float | None, Field(description="One payment. Null for continuous premiums.")]
GrossPremium = Annotated[float, Field(description="For a year, with the expenses.")]
ZillmerPremium = Annotated[float, Field(description="The net premium, and what repays the Zillmer costs.")]


class BilledPremium(TypedDict):
    """What the policyholder is asked to pay at issue, or on the day of a value on a date.

    There is one with `billing` terms or a stated extra, unless nothing is due.
    """

    instalments_a_year: Annotated[int, Field(description="The premium frequency.")]
    instalment: Annotated[float, Field(description="With the policy fee and any extras, rounded as asked.")]
    yearly: Annotated[float, Field(description="The instalments of that policy year, added up.")]
    policy_fee: Annotated[float, Field(description="The yearly fee that is included.")]
    flat_extra: Annotated[float, Field(description="The yearly flat extra that is included.")]
    extra_premium: Annotated[float, Field(description="That year's `extra_premium` that is included.")]
    instalment_after_flat_extra: Annotated[
        float | None, Field(description="Once the last temporary one has ended.")
    ]


class CoverFigures(TypedDict):
    """One cover's part of the answer's figures. A rider that was added later has no premium at issue."""

    name: Annotated[str, Field(description="`main`, or the rider's.")]
    product: Annotated[str, Field(description="As it was issued or added.")]
    sum_insured: Annotated[float, Field(description="At issue or, for a value on a date, on that day.")]
    net_premium: Annotated[float, Field(description="For a year, at issue.")]
    net_single_premium: Annotated[float | None, Field(description="Null without a tariff.")]
    gross_premium: NotRequired[Annotated[float, Field(description="For a year, at issue.")]]
    zillmer_premium: NotRequired[Annotated[float, Field(description="Likewise.")]]
    net_reserve: NotRequired[Annotated[float, Field(description="On a date.")]]
    gross_reserve: NotRequired[Annotated[float, Field(description="On a date, by `methods`.")]]
    zillmer_reserve: NotRequired[Annotated[float, Field(description="Likewise.")]]
    fpt_reserve: NotRequired[Annotated[float, Field(description="Likewise.")]]
    surrender_value: NotRequired[Annotated[float, Field(description="On a date, with a tariff.")]]
    paid_up_sum: NotRequired[Annotated[float, Field(description="Likewise.")]]
    death_benefit: NotRequired[Annotated[float, Field(description="On a date.")]]
    schedule: NotRequired[
        Annotated[
            list[dict[str, float]], Field(description="In a schedule: `t`, and its part of each reserve.")
        ]
    ]


class PremiumAnswer(Answer):
    """Premiums are the whole policy's, at issue. With a `premium_pattern` they are for a multiple of 1."""

    entry_age: Annotated[
        float, Field(description="Of the first life. Whole, unless the `age_rule` is `exact`.")
    ]
    net_premium: Annotated[float, Field(description="For a year.")]
    net_instalment: Instalment
    net_single_premium: Annotated[
        float | None,
        Field(description="The benefits' value at entry, less any `extra_premium`. Null without a tariff."),
    ]
    premium_annuity: Annotated[
        float | None, Field(description="The same value of a yearly premium of 1, on the main cover.")
    ]
    gross_premium: NotRequired[GrossPremium]
    gross_instalment: NotRequired[Instalment]
    zillmer_premium: NotRequired[ZillmerPremium]
    billed: NotRequired[BilledPremium]
    paid_up_sum: NotRequired[
        Annotated[
            float,
            Field(description="The main cover's sum since `paid_up_at`; on a date, if premiums stop then."),
        ]
    ]
    covers: NotRequired[
        Annotated[list[CoverFigures], Field(description="With riders: the main cover first.")]
    ]


def premium_answer(whole: WholePolicy, is_billed: bool = True) -> PremiumAnswer:
    main, premiums, issued = whole.main, whole.premiums, whole.issued
    policy, tariff = main.policy, main.tariff
    notices = [*whole.notices, *tariff_notices(policy, main.valued.basis, (tariff or main.valued).basis)]
    answer: PremiumAnswer = {
        "entry_age": policy.age,
        "net_premium": premiums.net,
        "net_instalment": _instalment(issued, "net"),
        "net_single_premium": _added(issued, _single_premium),
        "premium_annuity": main.pricing.at_entry("premiums") if tariff else None,
        "warnings": warnings_of(notices),
        "meta": valuation_meta(whole),
    }
    if premiums.has_gross:
        answer["gross_premium"], answer["gross_instalment"] = premiums.charged, _instalment(issued, "gross")
        has_costs = any(stage.pricing.flows.loadings.stated for stage in issued)
        if has_costs and (zillmer := _added(issued, _zillmer_premium)) is not None:
            answer["zillmer_premium"] = zillmer
    if policy.paid_up_at is not None:
        answer["paid_up_sum"] = whole.covers[0].stages[-1].sum_insured
    elif is_billed:
        add_bill(answer, Account(whole).bill(issued))
    if len(whole.covers) > 1:
        answer["covers"] = [_cover(cover, answer) for cover in whole.covers]
    return answer


def add_bill(answer: PremiumAnswer, bill: Bill | None) -> None:
    if bill is not None:
        answer["warnings"] += warnings_of(bill.notices)
        answer["billed"] = billed(bill)


def billed(bill: Bill) -> BilledPremium:
    return cast(BilledPremium, dict(zip(bill._fields[:-1], bill, strict=False)))


def valuation_meta(whole: WholePolicy) -> Meta:
    main, policy = whole.main, whole.main.policy
    tariff = main.tariff.basis if main.tariff else None
    meta = meta_of(main.valued.basis, main.source_of(policy.net_premium), tariff)
    if main.premiums.has_gross:
        meta["gross_premium_source"] = main.source_of(policy.gross_premium)
    return meta


def _cover(cover: Cover, whole: PremiumAnswer) -> CoverFigures:
    issued = [cover.issued] if cover.issued else []
    figures: CoverFigures = {
        "name": cover.name,
        "product": cover.stages[0].policy.product.name,
        "sum_insured": sum(stage.sum_insured for stage in issued),
        "net_premium": sum(stage.premiums.net for stage in issued),
        "net_single_premium": _added(issued, _single_premium),
    }
    if "gross_premium" in whole:
        figures["gross_premium"] = sum(stage.premiums.charged for stage in issued)
    if "zillmer_premium" in whole:
        figures["zillmer_premium"] = sum(map(_zillmer_premium, issued))
    return figures


def _added(stages: list[Valuation], of_tariff: Callable[[Valuation], float]) -> float | None:
    total = 0.0
    for stage in stages:
        if stage.tariff is None:
            return None
        total += of_tariff(stage)
    return total


def _single_premium(stage: Valuation) -> float:
    return float(stage.pricing.single_premium(stage.premiums))


def _zillmer_premium(stage: Valuation) -> float:
    return float(stage.pricing.zillmer_premium(stage.premiums))


def _instalment(stages: list[Valuation], kind: str) -> float | None:
    total = 0.0
    for stage in stages:
        if not (instalments := stage.valued.contract.instalments):
            return None
        total += stage.premiums.of(kind) / instalments
    return total
