"""The classical rules for other mortality at the same interest.

Most rest on the test (q′ − q)·ä_{x+1}. It is the critical function times a constant, because
S − V_{t+1} = S·ä_{t+1}/ä_0.
"""

import math
from typing import NamedTuple

import numpy as np

from thiele.core.basis.changes import FOREVER, MortalityChange, NewConstants
from thiele.core.basis.table import Table
from thiele.core.sensitivity.comparison import (
    Q_ROUNDING,
    Comparison,
    Conclusion,
    Finding,
    amount,
    first_true,
    last_true,
    side_of,
)
from thiele.core.vectors import Vector

# With less chance of survival than this, q is too near 1 for a change of it to show.
_LEAST_SURVIVAL = 1e-6


class _Trend(NamedTuple):
    """The test rises (1) or falls (−1) over the first `years` years, and this follows."""

    sign: int
    years: int
    conclusion: Conclusion


def mortality_findings(case: Comparison, by_remainder: Conclusion | None) -> list[Finding]:
    """`by_remainder` is what the sign of the remainder has shown."""
    old = case.old
    extra = case.rates.q[0] - old.rates.q[0]
    annuity = old.valued.annuity[0]
    test = extra * annuity[1:]
    steps = test[1:] - test[:-1]
    rounding = Q_ROUNDING * float(annuity[0])
    level_years = first_true(np.abs(steps) > rounding) + 1
    open_years = min(case.last_alive, first_true(old.rates.q[0] == 1))
    is_lifelong = old.policy.term is None

    findings = _confined(case, extra)
    if is_lifelong and level_years >= open_years > 1 and abs(test[0]) > rounding:
        findings.append(_equal_reserves(case, float(test[0]), open_years))
    elif level_years < (old.old_age if is_lifelong else len(test)):
        sign = 1 if steps[level_years - 1] > 0 else -1
        years = first_true(sign * steps < -rounding) + 1
        if case.new.course.direction != "equal" and (conclusion := case.concluded(sign, years)):
            trend = _Trend(sign, years, conclusion)
            findings.append(_monotone_test(case, test, trend))
            if is_lifelong:
                findings += _proportional(case, trend, open_years)
    if by_remainder is not None:
        findings += _makeham(case, by_remainder)
    return findings


def _confined(case: Comparison, extra: Vector) -> list[Finding]:
    """Theorem I and Moser's: a higher premium lifts the reserves before the change, and lowers later ones."""
    changed = extra != 0
    first, end, years = first_true(changed), last_true(changed) + 1, case.rates.years
    leaves_later_years = end < years and case.rates.q[0, end] < 1 - _LEAST_SURVIVAL
    if not (first or leaves_later_years) or abs(case.new.premium_change) <= case.old.tolerance:
        return []
    sign = 1 if extra[first] > 0 else -1
    if (sign * extra).min() < 0:
        return []

    before = (Conclusion(side_of(sign), 1, first),) if first else ()
    after = (Conclusion(side_of(-sign), end, years - 1),) if leaves_later_years else ()
    conclusions, age = before + after, case.old.policy.age
    where = f"policy years {first} to {end - 1} (ages {age + first} to {age + end - 1})"
    if end == first + 1:
        where = f"policy year {first} (age {age + first})"
    cause = f"Mortality is {side_of(sign)} in {where} and unchanged in the others"
    effect = " and ".join(map(str, conclusions))
    premium = f"the premium goes from {amount(case.old.premium)} to {amount(case.new.premium)}"
    statement = f"{cause}, so {premium} and the reserve is {effect}"
    findings = [Finding("theorem_i", statement, "Riebesell 1948, section 5, theorem I", conclusions)]
    if before and after:
        statement = (
            f"{cause}, so the change in the reserve changes sign between durations {first} and {end}: "
            f"the reserve is {effect}"
        )
        findings.append(Finding("moser", statement, "Moser 1914, in Riebesell 1948, section 7a", conclusions))
    return findings


def _equal_reserves(case: Comparison, k: float, open_years: int) -> Finding:
    age, t = case.old.policy.age, case.new.course.largest_at
    statement = (
        f"From age {age} to {age + open_years - 1} the new mortality is q + k/ä at the next age, with "
        f"k = {k:.6g}, which leaves whole-life reserves as they are; in yearly steps it cannot hold at age "
        f"{age + open_years}, where q reaches 1, so they differ by up to "
        f"{amount(abs(case.new.explanation.change[t]))}, at duration {t}"
    )
    return Finding("equal_reserves", statement, "Riebesell 1948, section 6b", q=case.rates.q[0])


def _monotone_test(case: Comparison, test: Vector, trend: _Trend) -> Finding:
    policy = case.old.policy
    annuity = "the life annuity at the next age" if policy.term is None else "the annuity for the years left"
    statement = (
        f"The change in q times {annuity} {'rises' if trend.sign > 0 else 'falls'}, without turning, from "
        f"{test[0] + 0.0:.4g} at age {policy.age} to {test[trend.years - 1] + 0.0:.4g} at age "
        f"{policy.age + trend.years - 1}, {trend.conclusion.as_inference()}"
    )
    if policy.term is None:
        return Finding("theorem_ii", statement, "Riebesell 1948, section 6b, theorem II", (trend.conclusion,))
    return Finding("theorem_iii", statement, "Riebesell 1948, section 6b, theorem III", (trend.conclusion,))


def _proportional(case: Comparison, trend: _Trend, open_years: int) -> list[Finding]:
    """Δ(q·ä_{x+1}) = Δ²ä − i·Δä, so under q·(1 + k) the test's trend is that of k·(Δ²ä − i·Δä)."""
    old, years = case.old, min(trend.years, open_years)
    q, new_q = old.rates.q[0, :open_years], case.rates.q[0, :open_years]
    if years < 2 or not q[-1]:
        return []
    factor = float(new_q[-1] / q[-1])
    if factor == 1 or np.abs(new_q - factor * q).max() > Q_ROUNDING:
        return []
    age, side = old.policy.age, "above" if trend.sign * (factor - 1) > 0 else "below"
    statement = (
        f"Mortality is q times {factor:.6g}, on a table whose Δ²ä is {side} i·Δä at every age from {age} to "
        f"{age + years - 2}, {trend.conclusion.as_inference()}"
    )
    return [Finding("proportional", statement, "Riebesell 1948, section 6d", (trend.conclusion,))]


def _makeham(case: Comparison, shown: Conclusion) -> list[Finding]:
    """Friedli's rule fails at high ages in yearly steps: it is stated as far as the remainder proves it."""
    basis, policy = case.old.valued.basis, case.old.policy
    law = new_law = basis.mortality.law if isinstance(basis.mortality, Table) else None
    if law is None or new_law is None or policy.rating or policy.second_life or shown.side == "equal":
        return []
    if any(isinstance(change, MortalityChange) for change in basis.changes):
        return []
    for change in case.changes:
        if isinstance(change, NewConstants) and change.window(int(policy.age), 0) == (0, FOREVER):
            new_law = change.applied_to(new_law)
        elif isinstance(change, MortalityChange):
            return []

    constants = (("s", law.s, new_law.s, 1), ("g", law.g, new_law.g, -1), ("c", law.c, new_law.c, 1))
    moved = [constant for constant in constants if not math.isclose(*constant[1:3], rel_tol=1e-14)]
    expected = {side_of(sign * (new - old)) for _, old, new, sign in moved}
    cause = " and ".join(
        f"{name} {'rises' if new > old else 'falls'} from {old:.8g} to {new:.8g}"
        for name, old, new, _ in moved
    )
    if policy.term is None and expected == {shown.side}:
        statement = f"Makeham's {cause}, so the whole-life reserve is {shown}"
    elif policy.term is not None and [name for name, *_ in moved] == ["c"]:
        statement = (
            f"Makeham's {cause}; for an endowment the effect depends on the term, and over "
            f"{policy.term} years the reserve is {shown}"
        )
    else:
        return []
    return [Finding("makeham", statement, "Friedli 1918 and Löer, in Riebesell 1948, section 7c", (shown,))]
