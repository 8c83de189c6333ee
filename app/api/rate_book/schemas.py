"""The request and answer of /v1/rate-book."""

from typing import Annotated, Any, NotRequired

from pydantic import AfterValidator, Field
from typing_extensions import TypedDict

from thiele.app.api.answers import Answer
from thiele.app.api.policies.premium import BilledPremium, GrossPremium, Instalment, ZillmerPremium
from thiele.app.inputs.base import Identifier, Model, with_example
from thiele.app.inputs.basis import BasisSpec
from thiele.app.serving.limits import MAX_RATE_BOOK_CELLS, MAX_VARIED_FIELDS


class _Name(str):
    """It equals no other, so that a name which stands twice in the JSON does not replace the first."""

    __slots__ = ()
    __hash__ = object.__hash__
    __eq__ = object.__eq__


_Values = Annotated[list[Any], Field(min_length=1)]


class RateBookRequest(Model):
    model_config = with_example(
        basis={
            "mortality": {
                "by": "sex",
                "cases": {"male": "ch-1998-2003-male", "female": "ch-1998-2003-female"},
            },
            "interest": 0.02,
        },
        policy={"product": "term", "term": 20, "sum_insured": 100000},
        vary={"age": [30, 40], "attributes.sex": ["male", "female"]},
    )

    basis: BasisSpec = Field(description="The tariff.")
    policy: dict[str, Any] = Field(
        default_factory=dict, description="As on /v1/premium. It may leave out the fields that are varied."
    )
    vary: dict[Annotated[Identifier, AfterValidator(_Name)], _Values] = Field(
        min_length=1,
        max_length=MAX_VARIED_FIELDS,
        description="By a field's dotted path, such as `attributes.sex` or `riders.0.term`, the values that "
        f"take the place of the policy's. Together they make at most {MAX_RATE_BOOK_CELLS:,} cells.",
    )


class RateBookRow(TypedDict):
    """One cell: the premiums that /v1/premium gives for it, or else a `reason`."""

    key: Annotated[dict[str, Any], Field(description="By each name in `vary`, this cell's value.")]
    net_premium: NotRequired[Annotated[float, Field(description="For a year.")]]
    net_instalment: NotRequired[Instalment]
    net_single_premium: NotRequired[
        Annotated[float, Field(description="The benefits' value at entry, less any `extra_premium`.")]
    ]
    premium_annuity: NotRequired[
        Annotated[float, Field(description="The same value of a yearly premium of 1, on the main cover.")]
    ]
    gross_premium: NotRequired[GrossPremium]
    gross_instalment: NotRequired[Instalment]
    zillmer_premium: NotRequired[ZillmerPremium]
    billed: NotRequired[BilledPremium]
    reason: NotRequired[
        Annotated[str, Field(description="Why it cannot be priced: the field and the remedy.")]
    ]


class RateBookAnswer(Answer):
    rows: Annotated[
        list[RateBookRow], Field(description="One for each combination. The last field changes fastest.")
    ]
