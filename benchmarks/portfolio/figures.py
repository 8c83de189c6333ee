"""A measured figure with its target, and the means of measuring."""

import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

TOLERANCE = 1e-10
"""Of the sum insured."""


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    sense: Literal["at least", "at most", "under", ""] = ""
    target: float = 0
    behind: str = ""
    """The measurements that it comes from."""

    @property
    def verdict(self) -> str:
        value, target = self.value, self.target
        met = {"at least": value >= target, "at most": value <= target, "under": value < target}
        return "" if not self.sense else "met" if met[self.sense] else "**missed**"


def print_table(figures: Iterable[Figure]) -> None:
    print("| Figure | Measured | Target | Verdict | From |\n|---|---|---|---|---|", flush=True)
    for figure in figures:
        measured = f"{figure.value:,.0f}" if figure.value >= 100 else f"{figure.value:.3g}"
        target = f"{figure.sense} {figure.target:g} {figure.unit}" if figure.sense else ""
        cells = (figure.name, f"{measured} {figure.unit}", target, figure.verdict, figure.behind)
        print(f"| {' | '.join(cells)} |", flush=True)


def quickest(work: Callable[[], Any], rounds: int) -> tuple[float, Any]:
    """The least seconds of several rounds, for thiele and its peers alike, and the result."""
    seconds = []
    for _ in range(rounds):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def require_equal(what: str, ours: Any, theirs: Any, sum_insured: Any) -> None:
    gap = np.max(np.abs(np.subtract(ours, theirs)) / sum_insured)
    if not gap <= TOLERANCE:
        sys.exit(f"{what}: the results differ by {gap:.3g} of the sum insured, so no figure counts.")
