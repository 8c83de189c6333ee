"""The request and answer of /v1/bounds/increasing-endowment."""

from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from thiele.app.api.answers import Answer, meta_of, rows, warnings_of
from thiele.app.inputs.base import Age, CalendarYear, Model, Share, SumInsured, Years, with_example
from thiele.app.inputs.basis import BasisSpec
from thiele.core.basis.basis import Basis
from thiele.core.classical.bounds import IncreasingEndowment


class IncreasingEndowmentRequest(Model):
    """An endowment whose death benefit rises continuously to the sum insured. Values are net."""

    model_config = with_example(basis={"mortality": "ch-1939-44-male", "interest": 0.03}, age=30, term=35)

    basis: BasisSpec = Field(description="With one rate of interest. The force is constant within each year.")
    age: Age = Field(description="Whole years at entry.")
    term: Years = Field(description="Years of cover and of continuous premiums.")
    sum_insured: SumInsured = Field(1.0, description="Paid at maturity.")
    initial_share: Share = Field(0.0, description="The death benefit at entry, as a share of the sum.")
    entry_year: CalendarYear | None = Field(None, description="For generational mortality.")


class LargestGap(TypedDict):
    """Where the reserve is furthest from the straight line, between anniversaries too."""

    t: Annotated[float, Field(description="Years since entry.")]
    age: Annotated[float, Field(description="The age then.")]
    value: Annotated[float, Field(description="The straight line less the reserve.")]


class IncreasingEndowmentRow(TypedDict):
    """The values at one anniversary."""

    t: Annotated[int, Field(description="Whole years since entry.")]
    age: Annotated[int, Field(description="The age then.")]
    death_benefit: Annotated[float, Field(description="Payable on death at `t`.")]
    net_reserve: Annotated[float, Field(description="Exact.")]
    straight_line: Annotated[float, Field(description="`level_reserve`, plus t/n of the rest of the sum.")]
    gap: Annotated[float, Field(description="The straight line less the reserve.")]
    lowest_reserve: Annotated[float, Field(description="The straight line less `sharp_bound`.")]
    mortality_free_reserve: Annotated[
        float, Field(description="The approximation that values the increasing part without mortality.")
    ]
    level_reserve: Annotated[
        float, Field(description="The part that is a level endowment of the initial sum.")
    ]
    increasing_reserve: Annotated[float, Field(description="The part whose benefit rises from 0.")]


class IncreasingEndowmentAnswer(Answer):
    """The bounds are on the gap, and are amounts like it: a share of the sum that the benefit rises by."""

    net_premium: Annotated[float, Field(description="For a year, paid continuously.")]
    level_premium: Annotated[float, Field(description="Its part for the level endowment.")]
    increasing_premium: Annotated[float, Field(description="Its part for the benefit that rises from 0.")]
    simple_bound: Annotated[float, Field(description="δn/8.")]
    sharp_bound: Annotated[float, Field(description="δn·φ(δn), which is reached without mortality.")]
    tightest_bound: Annotated[float, Field(description="δn·φ(nρ), with ρ = δ + μ at the largest gap.")]
    guaranteed: Annotated[
        bool, Field(description="Whether the bounds are proven here. If not, a warning says why.")
    ]
    largest_gap: LargestGap
    schedule: Annotated[list[IncreasingEndowmentRow], Field(description="For each `t` to the end.")]


def increasing_endowment_answer(
    policy: IncreasingEndowment, age: int, basis: Basis
) -> IncreasingEndowmentAnswer:
    count, time, meta = len(policy.gap), policy.time_of_largest_gap, meta_of(basis)
    meta["conventions"]["fractional_ages"] = "constant_force"
    return {
        "net_premium": policy.level_premium + policy.increasing_premium,
        "level_premium": policy.level_premium,
        "increasing_premium": policy.increasing_premium,
        "simple_bound": policy.simple_bound,
        "sharp_bound": policy.sharp_bound,
        "tightest_bound": policy.tightest_bound,
        "guaranteed": policy.guaranteed,
        "largest_gap": {"t": time, "age": age + time, "value": policy.largest_gap},
        "schedule": rows(
            {
                "t": range(count),
                "age": range(age, age + count),
                "death_benefit": policy.death_benefit,
                "net_reserve": policy.straight_line - policy.gap,
                "straight_line": policy.straight_line,
                "gap": policy.gap,
                "lowest_reserve": policy.straight_line - policy.sharp_bound,
                "mortality_free_reserve": policy.straight_line - policy.mortality_free_gap,
                "level_reserve": policy.level_reserve,
                "increasing_reserve": policy.increasing_reserve,
            }
        ),
        "warnings": warnings_of(policy.notices),
        "meta": meta,
    }
