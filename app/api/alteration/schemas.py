"""The request and answer of /v1/alteration."""

from typing import Annotated, Any, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from thiele.app.api.alteration.stored import stored_policy, with_stop_as_alteration
from thiele.app.api.answers import Answer, warnings_of
from thiele.app.api.policies.premium import valuation_meta
from thiele.app.api.requests import TariffRequest
from thiele.app.inputs.alterations import MOST_ALTERATIONS, Alteration
from thiele.app.inputs.base import Names, with_example
from thiele.core.basis.tariff import ReserveMethod
from thiele.core.contracts.dates import PolicyTime
from thiele.core.errors import InputError
from thiele.core.valuation.alterations import yearly_premiums
from thiele.core.valuation.billing import Account
from thiele.core.valuation.cash_flows import total
from thiele.core.valuation.whole import WholePolicy, value_policy


class AlterationRequest(TariffRequest):
    """The alteration is solved on `premium_basis` where there is one, and `basis` values the reserves."""

    model_config = with_example(
        basis={"mortality": "ch-1998-2003-male", "interest": 0.02},
        policy={"product": "endowment", "age": 40, "term": 25, "sum_insured": 100000},
        alteration={"at": 10, "set": {"sum_insured": 150000}},
    )

    alteration: Alteration


class TermsInForce(TypedDict):
    """Just before the payments that are due at that moment."""

    sum_insured: Annotated[float, Field(description="Of the main cover.")]
    premium: Annotated[float, Field(description="Charged for a year, on all covers with any still to come.")]
    reserve: Annotated[float, Field(description="Of all covers: gross, or net without a gross premium.")]
    next_instalment: NotRequired[Annotated[float, Field(description="As it will be billed, if any is left.")]]


class AlterationAnswer(Answer):
    before: TermsInForce
    after: TermsInForce
    policy: Annotated[
        dict[str, Any],
        Field(
            description="The policy to store. Every solved figure is written in, so no basis can reprice it."
        ),
    ]


def alteration_answer(request: AlterationRequest, library: Names) -> AlterationAnswer:
    request = request.model_copy(update={"policy": with_stop_as_alteration(request.policy)})
    agreement, basis, tariff = request.resolve(library)
    if len(agreement.alterations) >= MOST_ALTERATIONS:
        detail = f"A policy has at most {MOST_ALTERATIONS} alterations. Issue a new one for what is left."
        raise InputError("/alteration", detail)
    alteration = request.alteration.resolve(library, "/alteration")
    time = alteration.time(agreement.issue_date)
    altered = agreement._replace(alterations=(*agreement.alterations, alteration))
    after = value_policy(altered, basis, tariff, time)
    return {
        "before": _in_force(after.before_last_alteration(), time),
        "after": _in_force(after, time),
        "policy": stored_policy(request.policy, request.alteration, after),
        "warnings": warnings_of(after.notices),
        "meta": valuation_meta(after),
    }


def _in_force(whole: WholePolicy, time: PolicyTime) -> TermsInForce:
    stages = whole.at(time)
    method: ReserveMethod = "gross" if whole.premiums.has_gross else "net"
    terms: TermsInForce = {
        "sum_insured": stages[0].sum_insured,
        "premium": yearly_premiums(whole.covers, time)[1],
        "reserve": sum(total(stage.mix(method), stage.valued.worth(time)) for stage in stages),
    }
    if due := Account(whole).next_premium(time):
        terms["next_instalment"] = due[1]
    return terms
