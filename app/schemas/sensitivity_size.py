"""How much a request for a sensitivity may ask for."""

from collections.abc import Sequence

from thiele.app.limits import MAX_APPLIED_CHANGES, MAX_EXPLAINED_YEARS
from thiele.app.schemas.base import MOST_YEARS
from thiele.core.changes import AgeShift, Change, NewConstants, NewTable
from thiele.core.errors import InputError
from thiele.core.scenarios import Scenario
from thiele.core.valuation import Valuation

# The two searches value the policy about this often.
_BREAK_EVEN_TRIALS = 50


def check_work(valuation: Valuation, scenarios: Sequence[Scenario], seeks_break_even: bool) -> None:
    own = valuation.issued.basis.changes
    if seeks_break_even and _applied(own) > (most := MAX_APPLIED_CHANGES // _BREAK_EVEN_TRIALS):
        raise InputError(
            "/break_even",
            f"The basis applies {_applied(own):,} changes, and a break-even can be sought with {most} "
            "at most. Merge some of them.",
        )
    applied = sum(_applied(own + scenario.changes) for scenario in scenarios)
    if applied > MAX_APPLIED_CHANGES:
        raise InputError(
            "/scenarios",
            f"The scenarios apply {applied:,} changes, which is more than {MAX_APPLIED_CHANGES:,}. "
            "Each applies the basis's too, and those before an `age_shift` or `makeham` change count twice. "
            "Send fewer scenarios at a time.",
        )


def check_answer_size(valuation: Valuation, scenarios: Sequence[Scenario], durations: int) -> None:
    years = valuation.issued.rates.years
    changes = (change for scenario in scenarios for change in scenario.changes)
    if valuation.issued.policy.term is None and any(isinstance(one, NewTable | AgeShift) for one in changes):
        years = MOST_YEARS
    reserves = 1 if valuation.premiums.gross is None else 2
    if (each := len(scenarios) * years * reserves) * durations > MAX_EXPLAINED_YEARS:
        raise InputError(
            "/durations",
            f"{len(scenarios)} scenarios × {durations} durations × up to {years} policy years"
            f"{', net and gross,' if reserves > 1 else ''} is more than {MAX_EXPLAINED_YEARS:,}. "
            f"Give at most {MAX_EXPLAINED_YEARS // each} durations, or fewer scenarios.",
        )


def _applied(changes: Sequence[Change]) -> int:
    count = 0
    for change in changes:
        count = (2 * count if isinstance(change, AgeShift | NewConstants) else count) + 1
    return count
