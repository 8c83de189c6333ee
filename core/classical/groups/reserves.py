"""A group's reserve beside the exact one, and the groups that an approximation should not be trusted on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from thiele.core.classical.groups.cells import Cells
from thiele.core.errors import Notice
from thiele.core.vectors import Indices, Vector

Caution = Literal["small", "lopsided"]

FEWEST_POLICIES = 30
FEWEST_EQUAL_POLICIES = 15
WIDEST_AGE_SPREAD = 15
WIDEST_PREMIUM_AGE_GAP = 6

_MOST_GROUPS_NAMED = 10


@dataclass(frozen=True, slots=True)
class GroupReserve:
    key: int
    """The duration, remaining term or attained age that its policies share."""
    cells: Cells
    net_reserve: float
    mean_age: float | None = None
    age_shift: float | None = None
    caution: Caution | None = None
    weighted_q: float | None = None
    makeham_c: float | None = None

    @property
    def count(self) -> int:
        return round(self.cells.total("count"))

    @property
    def exact(self) -> float:
        return self.cells.total("exact")


def caution_for(group: Cells) -> Caution | None:
    """One mean age stands for a group only if no policy dominates it, and premiums lie as the sums do.

    Jecklin gives these conditions without figures. (ΣS)²/ΣS² is the number of equal policies that the group
    is worth. At a single age the methods are exact, however few the policies.
    """
    if len(group.age) == 1:
        return None
    if group.total("policies") < FEWEST_POLICIES:
        return "small"
    sums, premiums = group["sums"], group["premiums"]
    mean_age = weighted_mean(group.age, sums)
    lopsided = (
        group.total("sums") ** 2 < FEWEST_EQUAL_POLICIES * group.total("squares")
        or weighted_mean((group.age - mean_age) ** 2, sums) > WIDEST_AGE_SPREAD**2
        or (premiums.any() and abs(weighted_mean(group.age, premiums) - mean_age) > WIDEST_PREMIUM_AGE_GAP)
    )
    return "lopsided" if lopsided else None


def caution_notices(method: str, key_name: str, groups: Sequence[GroupReserve]) -> list[Notice]:
    reasons = {
        "small": f"fewer than {FEWEST_POLICIES} policies",
        "lopsided": "a few dominant sums, ages far apart, or premiums at other ages than the sums",
    }
    notices = []
    for caution, reason in reasons.items():
        if keys := sorted({group.key for group in groups if group.caution == caution}):
            named = listed([str(key) for key in keys], _MOST_GROUPS_NAMED)
            detail = f"`{method}` has groups with {reason}, at {key_name} {named}. Check their `error`."
            notices.append(Notice(f"{caution}_group", detail))
    return notices


def listed(names: list[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def weighted_mean(values: Vector | Indices, weights: Vector) -> float:
    return float(values @ (weights / weights.sum()))
