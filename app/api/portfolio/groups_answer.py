"""The group methods in a portfolio's answer."""

import math
from typing import Annotated, Any, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from thiele.core.classical.groups.correction import Calibration
from thiele.core.classical.groups.grouping import Grouping, GroupMethod, GroupTotals
from thiele.core.classical.groups.reserves import Caution, GroupReserve, weighted_mean
from thiele.core.classical.groups.results import MethodResult, method_result
from thiele.core.errors import InputError, Notice

_Caution = Annotated[Caution | None, Field(description="Why one mean age may not stand for this group.")]


class GroupedReserve(TypedDict):
    net_reserve: Annotated[float, Field(description="By the method.")]
    exact_reserve: Annotated[
        float, Field(description="Policy by policy, with negative reserves as they are.")
    ]
    error: Annotated[float, Field(description="The method's reserve less the exact one.")]
    relative_error: Annotated[
        float | None, Field(description="The error over the size of the exact reserve. Null where that is 0.")
    ]


class _Group(GroupedReserve):
    basis: Annotated[str | None, Field(description="The name of its basis. Null for the request's own.")]
    count: Annotated[int, Field(description="Its policies.")]
    sum_insured: Annotated[float, Field(description="Their total.")]


class DurationGroup(_Group):
    duration: Annotated[int, Field(description="The whole years that its policies have run.")]
    death_benefits: Annotated[float, Field(description="The first of the three totals, ΣS.")]
    net_premiums: Annotated[float, Field(description="The second, ΣP·S.")]
    weighted_q: Annotated[float, Field(description="The third, Σq·S with q at the entry age.")]
    mean_age: Annotated[float, Field(description="The entry age ξ whose q is the group's mean q.")]
    age_shift: NotRequired[Annotated[float, Field(description="What the correction adds to it, k_t + l.")]]
    caution: _Caution


class RemainingTermGroup(_Group):
    remaining_term: Annotated[int, Field(description="The whole years that its policies have to run.")]
    mean_age: Annotated[float, Field(description="The mean age at maturity.")]
    makeham_c: Annotated[float | None, Field(description="The c in Z. Null where q gave the mean age.")]
    caution: _Caution


class AttainedAgeGroup(_Group):
    attained_age: Annotated[int, Field(description="Entry age plus duration.")]


class _Method(GroupedReserve):
    covered: Annotated[int, Field(description="The policies valued in groups.")]
    valued_singly: Annotated[int, Field(description="The others. Their exact reserves are in the totals.")]


class CalibratedCorrection(TypedDict):
    """Send it as `correction` to apply it to another book."""

    k: Annotated[
        list[float], Field(description="The age shift that makes the model exact, by duration from 0.")
    ]
    l: Annotated[float, Field(description="The further shift that makes the first year exact.")]  # noqa: E741


class SumDistribution(TypedDict):
    t: Annotated[int, Field(description="Years since entry.")]
    in_force: Annotated[float, Field(description="The share of the sums that has neither died nor lapsed.")]
    mean_entry_age: Annotated[float, Field(description="Weighted by those sums.")]
    shares: Annotated[list[float], Field(description="Of those sums, for each of `entry_ages`.")]


class CalibrationResult(TypedDict):
    correction: CalibratedCorrection
    duration: Annotated[int, Field(description="The duration of the year's business that it was made from.")]
    entry_ages: Annotated[list[int], Field(description="Those of that business.")]
    sum_distribution: Annotated[list[SumDistribution], Field(description="Over the model contract's term.")]


class TMethodResult(_Method):
    """Jecklin's t-method: groups by duration, valued retrospectively at a mean entry age."""

    groups: Annotated[list[DurationGroup], Field(description="By basis and duration.")]
    uncorrected: NotRequired[
        Annotated[GroupedReserve, Field(description="The total without the correction.")]
    ]
    calibration: NotRequired[Annotated[CalibrationResult, Field(description="Where it was asked for.")]]


class LidstoneResult(_Method):
    """Lidstone's Z-method: endowments by remaining term, valued prospectively at a mean maturity age."""

    groups: Annotated[list[RemainingTermGroup], Field(description="By basis and remaining term.")]


class AttainedAgeResult(_Method):
    """The attained-age method. It is exact, so its errors are rounding."""

    groups: Annotated[list[AttainedAgeGroup], Field(description="By basis and attained age.")]


class GroupMethodResults(TypedDict):
    """The book's net reserve by each of the group methods that were asked for."""

    t_method: NotRequired[TMethodResult]
    lidstone: NotRequired[LidstoneResult]
    attained_age: NotRequired[AttainedAgeResult]


def group_methods_answer(grouping: Grouping, totals: GroupTotals) -> tuple[GroupMethodResults, list[Notice]]:
    answer: Any = {}
    notices: list[Notice] = []
    for method in grouping.methods:
        result = method_result(method, grouping, totals)
        answer[method] = _method_answer(method, result, totals)
        notices += result.notices
    return answer, notices


def _method_answer(method: GroupMethod, result: MethodResult, totals: GroupTotals) -> dict[str, Any]:
    answer = {
        **_compared(totals.net_reserve, result.error),
        "covered": result.covered,
        "valued_singly": totals.count - result.covered,
        "groups": [_group(method, name, group) for name, groups in result.groups.items() for group in groups],
    }
    if result.uncorrected is not None:
        answer["uncorrected"] = _compared(totals.net_reserve, result.uncorrected.error)
    if result.calibration is not None:
        answer["calibration"] = _calibration(result.calibration)
    return answer


def _group(method: GroupMethod, basis: str | None, group: GroupReserve) -> dict[str, Any]:
    shared = {
        "basis": basis,
        "count": group.count,
        "sum_insured": group.cells.total("sums"),
        **_compared(group.exact, group.net_reserve - group.exact),
        "net_reserve": group.net_reserve,
    }
    if method == "attained_age":
        return {"attained_age": group.key, **shared}
    shared |= {"mean_age": group.mean_age, "caution": group.caution}
    if method == "lidstone":
        return {"remaining_term": group.key, **shared, "makeham_c": group.makeham_c}
    if group.age_shift is not None:
        shared["age_shift"] = group.age_shift
    return {
        "duration": group.key,
        **shared,
        "death_benefits": group.cells.total("death_benefits"),
        "net_premiums": group.cells.total("premiums"),
        "weighted_q": group.weighted_q,
    }


def _compared(exact: float, error: float) -> GroupedReserve:
    if not math.isfinite(error):
        raise InputError("/group_methods", "A group's reserve is too large to calculate. Check the basis.")
    relative = error / abs(exact) if exact else math.inf
    return {
        "net_reserve": exact + error,
        "exact_reserve": exact,
        "error": error,
        "relative_error": relative if math.isfinite(relative) else None,
    }


def _calibration(calibration: Calibration) -> CalibrationResult:
    return {
        "correction": {"k": list(calibration.correction.k), "l": calibration.correction.constant},
        "duration": calibration.duration,
        "entry_ages": calibration.ages.tolist(),
        "sum_distribution": [
            {
                "t": t,
                "in_force": float(sums.sum()),
                "mean_entry_age": weighted_mean(calibration.ages, sums),
                "shares": (sums / sums.sum()).tolist(),
            }
            for t, sums in enumerate(calibration.in_force.T)
        ],
    }
