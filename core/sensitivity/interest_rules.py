"""The classical rules for another rate of interest on the same table, and the mortality that acts as one."""

import numpy as np

from thiele.core.sensitivity.comparison import Q_ROUNDING, Comparison, Conclusion, Finding, amount

_SOURCE = "Riebesell 1948, sections 2 and 4"
# Nearer to 1 than this, a factor on p cannot be told from another change.
_LEAST_CHANGE = 1e-9


def interest_findings(case: Comparison) -> list[Finding]:
    rate, new_rate = float(case.old.rates.interest[0]), float(case.rates.interest[0])
    if abs(case.new.premium_change) <= case.old.tolerance:
        return []
    findings = [_interest_as_mortality(case, rate, new_rate)]
    last_alive = min(case.last_alive, case.rates.years - 1)
    if new_rate < rate and last_alive:
        findings.append(_berger(case, rate, new_rate, last_alive))
    return findings


def mortality_as_interest(case: Comparison) -> list[Finding]:
    """The same rule read backwards: p′ = p·(1 − c) acts as v·(1 − c)."""
    old_q, new_q = case.old.rates.q[0], case.rates.q[0]
    factor = float((1 - new_q[0]) / (1 - old_q[0])) if old_q[0] < 1 else 0.0
    if not factor or abs(factor - 1) < _LEAST_CHANGE:
        return []
    pairs = zip(old_q.tolist(), new_q.tolist(), strict=True)
    if any(abs(1 - new - factor * (1 - old)) > Q_ROUNDING for old, new in pairs):
        return []
    rate = float(case.rates.interest[0])
    statement = (
        f"Survival probabilities times {factor:.6f} at {_percent(rate)} give the annuities and reserves, "
        f"though not the premium, of the old table at {_percent((1 + rate) / factor - 1)}"
    )
    conclusions = _by_rising_reserve(case, 1 if factor > 1 else -1)
    for conclusion in conclusions:
        statement += f"; as the reserve rises with the duration, it is {conclusion}"
    return [Finding("interest_as_mortality", statement, _SOURCE, conclusions)]


def _interest_as_mortality(case: Comparison, rate: float, new_rate: float) -> Finding:
    """v′ = v·(1 − c) acts as p·(1 − c), if only formally where that passes 1."""
    factor = (1 + rate) / (1 + new_rate)
    passes_one = factor > 1 and factor * (1 - case.rates.q.min()) > 1
    statement = (
        f"Interest of {_percent(new_rate)} in place of {_percent(rate)} gives the annuities and reserves, "
        f"though not the premium, of survival probabilities times {factor:.6f} at {_percent(rate)}"
        f"{' (formally, as some then pass 1)' if passes_one else ''}"
    )
    sign = 1 if new_rate < rate else -1
    conclusions = _by_rising_reserve(case, sign)
    for conclusion in conclusions:
        statement += (
            f"; as the reserve rises with the duration, the premium {'rises' if sign > 0 else 'falls'}, from "
            f"{amount(case.old.premium)} to {amount(case.new.premium)}, and the reserve is {conclusion}"
        )
    return Finding("interest_as_mortality", statement, _SOURCE, conclusions)


def _by_rising_reserve(case: Comparison, sign: int) -> tuple[Conclusion, ...]:
    """c_t = (i − i′)(V_t + P), so it rises with the reserve where `sign`, that of i − i′, is 1."""
    conclusion = case.concluded(sign, case.rates.years) if case.old.reserve_rises else None
    return () if conclusion is None else (conclusion,)


def _berger(case: Comparison, rate: float, new_rate: float, last: int) -> Finding:
    """V′ − V < (S − V)(1 − E/E′) and V′ − V < (S − V′)(E′/E − 1), where E′/E = (v′/v)^t."""
    sum_insured = case.old.policy.sum_insured * case.old.valued.contract.multiples[0]
    gain = ((1 + rate) / (1 + new_rate)) ** np.arange(last + 1)
    excess = gain - 1
    from_old = (sum_insured - case.old.reserve[: last + 1]) * excess / gain
    from_new = (sum_insured - case.new.explanation.reserve[: last + 1]) * excess
    t = next((t for t in (*case.durations, case.new.course.largest_at) if 0 < t <= last), last)
    statement = (
        f"With interest of {_percent(new_rate)} in place of {_percent(rate)}, the change in the reserve at "
        f"duration {t} must be below {amount(from_old[t])}, judged from the old reserve, and below "
        f"{amount(from_new[t])}, judged from the new one; it is {amount(case.new.explanation.change[t])}"
    )
    return Finding(
        "berger", statement, "Berger 1939, in Riebesell 1948, section 7d", (), (from_old, from_new)
    )


def _percent(rate: float) -> str:
    return f"{round(1e12 * rate) / 1e10:.6g} %"
