"""A policy in a request."""

from typing import Annotated, Any, Literal

from pydantic import Field

from thiele.app.inputs.base import (
    MOST_YEARS,
    WHOLE,
    Age,
    Amount,
    CalendarYear,
    Day,
    Duration,
    Model,
    Names,
    SumInsured,
    Years,
    by_key,
    by_shape,
    shape,
)
from thiele.app.inputs.mortality import MortalitySpec, resolve_mortality
from thiele.app.inputs.rating import ExtraPremium, Lien, Rating
from thiele.core.contracts import policy
from thiele.core.contracts.dates import AgeRule, stated_age, stated_entry_year
from thiele.core.contracts.policy import State
from thiele.core.contracts.products import PRODUCTS
from thiele.core.engine.flows import Frequency
from thiele.core.errors import FieldPath, InputError, refuse_one
from thiele.core.vectors import ABSENT

ProductName = Literal["endowment", "term", "whole_life", "pure_endowment", "annuity", "fixed_term"]

_Multiple = Annotated[float, Field(ge=0, le=1e15)]
_Frequency = Annotated[Frequency, WHOLE]


class SteppedPattern(Model):
    """start, start + step, start + 2·step, …"""

    start: _Multiple = Field(description="The first year's multiple of the sum.")
    step: float = Field(ge=-1e15, le=1e15, description="Added each year.")


class GrowingPattern(Model):
    """start, start·(1 + growth), start·(1 + growth)², …"""

    start: _Multiple = Field(description="The first year's multiple of the sum.")
    growth: float = Field(gt=-1, le=1, description="The yearly growth, as a decimal.")


_choose_pattern = by_key("step", "growth")


def _pattern_shape(given: Any) -> str | None:
    chosen = _choose_pattern(given)
    return "step" if chosen == "object" else chosen


_Pattern = Annotated[
    Annotated[list[_Multiple], Field(min_length=1, max_length=MOST_YEARS), shape("list")]
    | Annotated[SteppedPattern, shape("step")]
    | Annotated[GrowingPattern, shape("growth")],
    by_shape(_pattern_shape, "Give a list of multiples, or an object with `start` and `step` or `growth`."),
]


class SecondLife(Model):
    """A second insured life, independent of the first."""

    age: Age | None = Field(None, description="Whole years at entry.")
    birth_date: Day | None = Field(None, description="In place of `age`, under the policy's `age_rule`.")
    status: policy.TwoLifeStatus = Field(
        description="The policy ends with the first death, or with the last."
    )
    mortality: MortalitySpec | None = Field(None, description="The basis's table by default.")


class Policy(Model):
    """One contract, as it was issued."""

    product: ProductName = Field(description="`fixed_term` pays at the end, dead or alive.")
    age: Age | None = Field(None, description="Whole years at entry.")
    birth_date: Day | None = Field(None, description="With `issue_date`, in place of `age`.")
    issue_date: Day | None = Field(None, description="The day on which the policy began.")
    age_rule: AgeRule = Field("nearest", description="How the two dates give the entry age.")
    entry_year: CalendarYear | None = Field(
        None, description="For generational mortality. The year of `issue_date` by default."
    )
    term: Years | None = Field(
        None, description="Years of cover, or of an annuity's payments. Left out for life."
    )
    sum_insured: SumInsured = Field(1.0, description="For an annuity, the yearly amount.")
    deferral: Duration = Field(
        0, description="Years before cover or payments begin, and `term` starts to count."
    )
    premium_term: Years | None = Field(
        None, description="Years of premiums: by default the whole contract, or an annuity's deferral."
    )
    premium_frequency: _Frequency = Field(1, description="Premiums a year, in advance.")
    annuity_frequency: _Frequency = Field(1, description="An annuity's payments a year.")
    death_timing: policy.DeathTiming = Field("end_of_year", description="When a death benefit is paid.")
    annuity_timing: policy.AnnuityTiming = Field("advance", description="When an annuity is paid.")
    benefit_pattern: _Pattern | None = Field(
        None,
        description="Multiples of the sum, on death or as annuity, by year from the first year of cover or "
        "payment. A list's last value repeats.",
    )
    maturity_benefit: _Multiple = Field(1.0, description="The multiple of the sum that is paid at maturity.")
    return_of_premiums: bool = Field(
        False,
        description="Death also returns the premiums paid, without interest; for an annuity, while deferred.",
    )
    net_premium: Amount | None = Field(
        None, description="The yearly net premium, where it is not calculated."
    )
    gross_premium: Amount | None = Field(None, description="The yearly gross premium, likewise.")
    rating: Rating | None = None
    lien: Lien | None = None
    extra_premium: ExtraPremium | None = None
    paid_up_at: Duration | None = Field(
        None, description="The duration at which premiums stopped. `sum_insured` stays the original sum."
    )
    second_life: SecondLife | None = None
    state: State = Field(
        "active",
        description="On the day of /v1/policy-value, or in a book. `first_dead` and `second_dead` are for a "
        "last survivor, and `dead` for a `fixed_term` benefit that is still to be paid.",
    )


def resolve_policy(spec: Policy, library: Names, in_any_state: bool = False) -> policy.Policy:
    if spec.state != "active" and not in_any_state:
        raise InputError(
            "/policy/state",
            "This route follows a policy from its entry, when it is `active`. Leave this out, or value the "
            "policy on a day with /v1/policy-value.",
        )
    entry_year = spec.entry_year
    if spec.issue_date is not None:
        entry_year = int(stated_entry_year(entry_year or ABSENT, spec.issue_date.toordinal(), refuse_one))
    return policy.Policy(
        PRODUCTS[spec.product],
        _age(spec, spec, ("policy",)),
        spec.term,
        spec.sum_insured,
        spec.deferral,
        spec.premium_term,
        spec.premium_frequency,
        spec.annuity_frequency,
        spec.death_timing,
        spec.annuity_timing,
        _pattern(spec.benefit_pattern),
        spec.maturity_benefit,
        spec.return_of_premiums,
        spec.net_premium,
        spec.gross_premium,
        spec.rating.resolve("/policy/rating") if spec.rating else None,
        spec.lien.resolve() if spec.lien else None,
        spec.paid_up_at,
        _second_life(spec.second_life, spec, library) if spec.second_life else None,
        entry_year,
        spec.extra_premium.resolve("/policy/extra_premium") if spec.extra_premium else None,
    )


def _pattern(spec: _Pattern | None) -> policy.Pattern | None:
    if isinstance(spec, SteppedPattern):
        return policy.Pattern((spec.start,), step=spec.step)
    if isinstance(spec, GrowingPattern):
        return policy.Pattern((spec.start,), growth=spec.growth)
    return None if spec is None else policy.Pattern(tuple(spec))


def _second_life(spec: SecondLife, owner: Policy, library: Names) -> policy.SecondLife:
    pointer = "/policy/second_life"
    mortality = (
        None if spec.mortality is None else resolve_mortality(spec.mortality, library, f"{pointer}/mortality")
    )
    return policy.SecondLife(_age(spec, owner, ("policy", "second_life")), spec.status, mortality)


def _age(life: Policy | SecondLife, owner: Policy, path: FieldPath) -> int:
    born, issued = (ABSENT if day is None else day.toordinal() for day in (life.birth_date, owner.issue_date))
    return int(
        stated_age(ABSENT if life.age is None else life.age, born, issued, owner.age_rule, path, refuse_one)
    )
