"""A study's figures, put into the answer of /v1/sensitivity."""

from itertools import zip_longest
from typing import Any, cast

import numpy as np
import orjson

from thiele.app.api.sensitivity import answer
from thiele.core.sensitivity.build_up import BuildUp
from thiele.core.sensitivity.comparison import Finding
from thiele.core.sensitivity.effects import Effect
from thiele.core.sensitivity.explanation import Explanation
from thiele.core.sensitivity.gradients import Slopes
from thiele.core.sensitivity.ledgers import Kind
from thiele.core.sensitivity.outcomes import Outcome
from thiele.core.sensitivity.whole import WholeStudy
from thiele.core.vectors import Vector


def gradients_answer(study: WholeStudy) -> answer.Gradients:
    premium, reserves = _gradients(study, "net")
    gradients: answer.Gradients = {"net_premium": premium, "net_reserve": reserves}
    if "gross" in study.kinds:
        gradients["gross_premium"], gradients["gross_reserve"] = _gradients(study, "gross")
    return gradients


def scenario_answer(study: WholeStudy, outcome: Outcome) -> answer.ScenarioAnswer:
    """Written as JSON at once, so that a long answer is written in its thread and not on the event loop."""
    net = outcome.effects["net"]
    effect = _effect(net, study.times, outcome.start)
    scenario: dict[str, Any] = {
        "name": outcome.name,
        "net_premium": net.premium,
        **effect,
        "findings": [
            _finding(finding, int(study.whole.main.policy.age), effect["largest_change"])
            for finding in outcome.findings
        ],
        "schedule": _schedule(net.explanation, "net", outcome.start),
    }
    if gross := outcome.effects.get("gross"):
        scenario["gross_premium"] = gross.premium
        scenario["gross"] = {
            **_effect(gross, study.times, outcome.start),
            "schedule": _schedule(gross.explanation, "gross", outcome.start),
        }
    return cast(
        answer.ScenarioAnswer, orjson.Fragment(orjson.dumps(scenario, option=orjson.OPT_SERIALIZE_NUMPY))
    )


def build_up_answer(build_up: BuildUp) -> answer.PremiumBuildUp:
    return {
        "without_interest_or_mortality": build_up.with_neither,
        "with_interest_only": build_up.with_interest,
        "with_interest_and_mortality": build_up.with_both,
        "mean_savings_premium": [
            {"t": t, "value": value} for t, value in enumerate(build_up.mean_savings.tolist(), 1)
        ],
    }


def _gradients(study: WholeStudy, kind: Kind) -> tuple[answer.Gradient, list[answer.ReserveGradient]]:
    (premium, reserve, locked), tolerance = study.gradients(kind), study.tolerances[kind]
    return _gradient(premium, 0, tolerance), [
        {"t": t, **_gradient(reserve, index, tolerance), "locked": _gradient(locked, index, tolerance)}
        for index, t in enumerate(study.times[1:], 1)
    ]


def _gradient(slopes: Slopes, index: int, tolerance: float) -> answer.Gradient:
    value, first, second = (
        float(column[index]) + 0.0 for column in (slopes.value, slopes.first, slopes.second)
    )
    by_interest, by_q, *by_second_life = _listed(slopes.by_year[index])
    has_value = abs(value) > tolerance
    gradient: answer.Gradient = {
        "value": value,
        "interest": first,
        "interest_by_year": by_interest,
        "qx": by_q,
        "duration": -first / value + 0.0 if has_value else None,
        "convexity": second / value + 0.0 if has_value else None,
    }
    if by_second_life:
        gradient["qx_second_life"] = by_second_life[0]
    return gradient


def _effect(effect: Effect, times: tuple[int, ...], start: int) -> answer.Effect:
    explanation, course, first_order = effect.explanation, effect.course, effect.first_order
    mortality, interest = effect.premium_change_by_cause
    critical, by_year = explanation.critical, explanation.locked_change_by_year
    if start:
        critical = np.where(np.arange(critical.shape[1]) >= start, critical, 0.0)
    return {
        "premium_recalculated": effect.repriced,
        "premium_change": {"total": effect.premium_change, "mortality": mortality, "interest": interest},
        "premium_change_first_order": first_order.premium,
        "premium_change_by_year": _by_cause(explanation.premium_change_by_year),
        "reserve_neutral_premium": effect.neutral_premium,
        "direction": course.direction,
        "sign_changes": course.sign_changes,
        "largest_change": {"t": course.largest_at, "value": float(explanation.change[course.largest_at])},
        "at_durations": [
            _at_duration(effect, index, t, by_year[index])
            for index, t in enumerate(times)
            if index and t >= start
        ],
        "critical_function_by_year": _by_cause(critical),
    }


def _schedule(found: Explanation, kind: Kind, start: int) -> list[dict[str, Any]]:
    """No year follows the last row, so its critical function and remainder are null."""
    by_duration = (found.reserve, found.change, found.locked, *found.locked_change)
    by_year = (found.critical[0] + found.critical[1], found.remainder)
    name, columns = f"{kind}_reserve", [column[start:].tolist() for column in by_duration + by_year]
    return [
        {
            "t": t,
            name: reserve,
            "reserve_change": change,
            "locked_premium_reserve": locked,
            "locked_change": {"mortality": mortality, "interest": interest},
            "critical_function": critical,
            "remainder": remainder,
        }
        for t, reserve, change, locked, mortality, interest, critical, remainder in zip_longest(
            range(start, len(found.reserve)), *columns
        )
    ]


def _at_duration(effect: Effect, index: int, t: int, by_year: Vector) -> answer.ChangeAtDuration:
    mortality, interest = effect.explanation.locked_change[:, t].tolist()
    return {
        "t": t,
        "reserve_change": effect.explanation.change.item(t),
        "reserve_change_first_order": effect.first_order.reserve[index],
        "locked_change": {"total": mortality + interest, "mortality": mortality, "interest": interest},
        "locked_change_first_order": effect.first_order.locked[index],
        "locked_change_by_year": _by_cause(by_year),
    }


def _finding(finding: Finding, age: int, largest: answer.LargestChange) -> answer.Finding:
    shaped: answer.Finding = {
        "rule": finding.rule,
        "detail": f"{finding.statement} ({finding.source}).",
        "source": finding.source,
        "conclusions": [
            {"direction": side, "from_t": first, "to_t": last} for side, first, last, _ in finding.conclusions
        ],
    }
    if finding.upper_bounds is not None:
        from_old, from_new = finding.upper_bounds
        shaped["upper_bounds"] = {
            "from_old_reserve": _listed(from_old),
            "from_new_reserve": _listed(from_new),
        }
    if finding.q is not None:
        shaped["mortality"] = {"min_age": age, "qx": finding.q.tolist()}
        shaped["largest_difference"] = largest
    return shaped


def _by_cause(rows: Vector) -> answer.ByCauseAndYear:
    return {"mortality": rows[0], "interest": rows[1]}


def _listed(values: Vector) -> list[Any]:
    """An array, which the JSON writer takes for a list. Adding 0 turns the −0 of an idle year into 0."""
    return cast(list[Any], np.add(values, 0.0, order="C"))
