"""A row of a book. The model describes the columns and judges their values: no row is built from it."""

from typing import Annotated

from pydantic import Field

from thiele.app.inputs.base import (
    WHOLE,
    Age,
    AgeDifference,
    Amount,
    CalendarYear,
    Day,
    Duration,
    Identifier,
    Model,
    Rate,
    Share,
    SumInsured,
    Years,
    by_shape,
    json_kind,
    shape,
)
from thiele.app.inputs.rating import ExtraMortality, RatingTable
from thiele.core.contracts.dates import AgeRule
from thiele.core.contracts.policy import LARGEST_AMOUNT, AnnuityTiming, DeathTiming, Product
from thiele.core.contracts.rating import LienKind
from thiele.core.engine.within_year import Frequency

LONGEST_ID = 200

_Id = Annotated[
    Annotated[str, Field(max_length=LONGEST_ID), shape("text")] | Annotated[int, WHOLE, shape("number")],
    by_shape(json_kind, "Give the id as text."),
]
_Frequency = Annotated[Frequency, WHOLE]
_PerMille = Annotated[float, Field(ge=0, le=1000)]


class PolicyRow(Model):
    """One policy in force: the flat fields of a policy, with the same meaning and defaults.

    A row may also have the fields that `group_by` names.
    """

    id: _Id | None = Field(None, description="Returned as text, leading zeros included.")
    product: Product = Field(description="`fixed_term` pays at the end, dead or alive.")
    age: Age | None = Field(None, description="Whole years at entry.")
    birth_date: Day | None = Field(None, description="With `issue_date`, in place of `age`.")
    issue_date: Day | None = Field(
        None, description="With the request's `valuation_date`, in place of `duration`."
    )
    age_rule: AgeRule | None = Field(None, description="How the dates give the age: `nearest` by default.")
    entry_year: CalendarYear | None = Field(None, description="For generational mortality.")
    duration: Duration | None = Field(None, description="Whole years since entry.")
    term: Years | None = Field(
        None, description="Years of cover, or of an annuity's payments. None for life."
    )
    sum_insured: SumInsured = Field(1.0, description="For an annuity, the yearly amount.")
    deferral: Duration | None = Field(None, description="Years before cover or payments begin.")
    premium_term: Years | None = Field(
        None, description="By default the whole contract, or an annuity's deferral."
    )
    premium_frequency: _Frequency | None = Field(None, description="Premiums a year: 1 by default.")
    annuity_frequency: _Frequency | None = Field(
        None, description="An annuity's payments a year: 1 by default."
    )
    death_timing: DeathTiming | None = Field(None, description="`end_of_year` by default.")
    annuity_timing: AnnuityTiming | None = Field(None, description="`advance` by default.")
    maturity_benefit: Amount | None = Field(
        None, description="The multiple of the sum at maturity: 1 by default."
    )
    benefit_step: Annotated[float, Field(ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT)] | None = Field(
        None, description="The benefit pattern `{start: 1, step}`."
    )
    benefit_growth: Annotated[float, Field(gt=-1, le=1)] | None = Field(
        None, description="The benefit pattern `{start: 1, growth}`."
    )
    return_of_premiums: bool | None = Field(None, description="Death also returns the premiums paid.")
    net_premium: Amount | None = Field(
        None, description="The yearly net premium, where it is not calculated."
    )
    gross_premium: Amount | None = Field(None, description="The yearly gross premium, likewise.")
    paid_up_at: Duration | None = Field(None, description="The duration at which premiums stopped.")
    basis: Identifier | None = Field(None, description="The name of one of `bases`, in place of `basis`.")
    premium_basis: Identifier | None = Field(None, description="Likewise, in place of `premium_basis`.")
    interest: Rate | None = Field(
        None, description="The tariff rate. It replaces that of the premium basis, or else of the only basis."
    )
    extra_mortality: ExtraMortality | None = Field(None, description="1.0 is +100 %, on both bases.")
    rating_table: RatingTable | None = Field(
        None, description="In place of `extra_mortality`: A to P, or 1 to 16."
    )
    rating_years: Years | None = Field(
        None, description="The extra mortality is level for so long, and then ends."
    )
    grading_years: Years | None = Field(None, description="It runs off linearly over so many years.")
    extra_deaths_per_mille: _PerMille | None = Field(None, description="Added to q each year.")
    extra_deaths_years: Years | None = Field(None, description="For how many years. By default, for life.")
    flat_extra_per_mille: _PerMille | None = Field(
        None, description="Billed as stated, so it changes no figure."
    )
    age_shift: AgeDifference | None = Field(None, description="The life is taken as so many years older.")
    lien: Share | None = Field(
        None, description="The first year's deduction, as a share of the death benefit."
    )
    lien_years: Years | None = Field(None, description="The lien's length, counted from entry.")
    lien_kind: LienKind | None = Field(None, description="`linear` by default.")
