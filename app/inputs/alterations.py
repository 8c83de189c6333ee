"""A policy's alterations in a request."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field, create_model

from thiele.app.inputs.base import MOST_YEARS, Amount, Day, Model, Names, SignedAmount
from thiele.app.inputs.cases import AttributesSpec
from thiele.app.inputs.cover import CoverTerms, FrequencySpec, resolve_terms
from thiele.app.inputs.rating import Rating
from thiele.app.inputs.riders import Riders, resolve_riders
from thiele.app.serving.validation import path_of
from thiele.core.contracts import agreement
from thiele.core.contracts.dates import PolicyTime
from thiele.core.contracts.policy import DEFAULTS
from thiele.core.errors import InputError

MOST_ALTERATIONS = 120

_NOT_TERMS = {"sum_insured", "premium", "net_premium", "riders"}


class _Figures(Model):
    sum_insured: Amount | None = Field(None, description="Of the main cover. With no premium, 0 is a lapse.")
    premium: Amount | None = Field(
        None, description="The whole policy's yearly premium, as charged. 0 stops it."
    )
    net_premium: SignedAmount | None = Field(None, description="Its net part, where that is booked too.")
    premium_frequency: FrequencySpec | None = Field(None, description="Premiums a year, in advance.")
    rating: Rating | None = None
    attributes: AttributesSpec | None = Field(None, description="All of the first life's, from then on.")
    riders: Riders | None = Field(
        None, description="All those in force from then on, known by name. Their terms count from entry."
    )


_OF_A_COVER: dict[str, Any] = {
    name: (Annotated[info.annotation, *info.metadata, None] | None, Field(None, description=info.description))
    for name, info in CoverTerms.model_fields.items()
    if name not in (*_Figures.model_fields, "gross_premium")
}
NewTerms = create_model(
    "NewTerms",
    __base__=_Figures,
    __doc__="What is left out stays, and a null gives the field's default. Years still count from entry.",
    **_OF_A_COVER,
)


_NO_NEW_TERMS = NewTerms.model_construct()


class Alteration(Model):
    """value carried + pay_in − pay_out − charge = the new terms' benefits and costs − their premiums."""

    at: float | None = Field(None, ge=0, le=MOST_YEARS, description="Years since entry, fractions too.")
    date: Day | None = Field(None, description="In place of `at`. The policy needs its `issue_date`.")
    set: NewTerms | None = None  # type: ignore[valid-type]
    solve: agreement.Unknown = Field(
        "premium", description="With `none`, the terms stand as they were booked."
    )
    pay_in: Amount = Field(0.0, description="A single premium, paid then.")
    pay_out: Amount = Field(0.0, description="A partial surrender, of at most the surrender value.")
    charge: Amount = Field(0.0, description="What the insurer keeps for the alteration.")
    holiday_years: float | None = Field(
        None,
        ge=0,
        le=MOST_YEARS,
        description="No premium is due for so long, in whole months. 0 ends a holiday.",
    )
    carry: agreement.Carried = Field(
        "reserve",
        description="The value carried. The reserve is the gross one, or without expenses the net one.",
    )

    def resolve(self, library: Names, pointer: str) -> agreement.Alteration:
        if (self.at is None) == (self.date is None):
            raise InputError(f"{pointer}/at", "Give the time as `at` or as `date`, and only one of them.")
        new: _Figures = self.set or _NO_NEW_TERMS
        for name in ("premium", "net_premium") if self.solve == "premium" else (self.solve,):
            if getattr(new, name, None) is not None:
                raise InputError(
                    f"{pointer}/set/{name}",
                    f"`solve` is `{self.solve}`, so this is what is found. Leave it out, or give `solve` "
                    f"`{'sum_insured' if self.solve == 'premium' else 'premium'}` or `none`.",
                )
        if new.net_premium is not None and new.premium is None:
            raise InputError(
                f"{pointer}/set/net_premium", "This is the net part of `premium`. Give that too."
            )
        names = new.model_fields_set - _NOT_TERMS
        terms = {name: DEFAULTS[name] for name in sorted(names) if name != "product"}
        terms |= resolve_terms(new, names, f"{pointer}/set")
        return agreement.Alteration(
            self.at,
            None if self.date is None else self.date.toordinal(),
            tuple(terms.items()),
            None if new.riders is None else resolve_riders(new.riders, library, f"{pointer}/set/riders"),
            new.sum_insured,
            new.premium,
            new.net_premium,
            self.solve,
            self.pay_in,
            self.pay_out,
            self.charge,
            self._holiday_months(pointer),
            self.carry,
            path_of(pointer),
        )

    def _holiday_months(self, pointer: str) -> int | None:
        if self.holiday_years is None:
            return None
        if (time := PolicyTime.at(self.holiday_years)).elapsed != time.months_begun / 12:
            raise InputError(f"{pointer}/holiday_years", "Give whole months, such as 0.25 for three.")
        return int(time.month)


Alterations = Annotated[list[Alteration], Field(max_length=MOST_ALTERATIONS)]


def resolve_alterations(specs: Sequence[Alteration], library: Names) -> tuple[agreement.Alteration, ...]:
    return tuple([spec.resolve(library, f"/policy/alterations/{index}") for index, spec in enumerate(specs)])
