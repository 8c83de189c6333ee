"""A measured figure, and the means of timing and of comparing results."""

import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

TOLERANCE = 1e-10
"""Of the sums insured."""


@dataclass(frozen=True)
class Run:
    """What all the parts share."""

    folder: Path
    size: int
    rounds: int
    baseline: Path | None


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    behind: str
    """The measurements that it comes from."""


class Timed(NamedTuple):
    seconds: float
    result: Any


def print_table(figures: Iterable[Figure]) -> None:
    print("| Figure | Measured | From |\n|---|---|---|", flush=True)
    for name, value, unit, behind in figures:
        measured = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
        print(f"| {name} | {measured} {unit} | {behind} |", flush=True)


def in_turns(rounds: int, *works: Callable[[], Any]) -> list[Timed]:
    """Each work's quickest round. They take turns, so that a slow spell of the machine falls on all."""
    turns = [[_timed(work) for work in works] for _ in range(rounds)]
    return [min(times, key=lambda timed: timed.seconds) for times in zip(*turns, strict=True)]


def _timed(work: Callable[[], Any]) -> Timed:
    start = time.perf_counter()
    result = work()
    return Timed(time.perf_counter() - start, result)


def require_equal(what: str, ours: Any, theirs: Any, sum_insured: float, count: int = 1) -> None:
    """Everything in `theirs`, at any depth. Amounts are measured by the sum, and `policies` by the count."""
    if isinstance(theirs, dict):
        for name, value in theirs.items():
            scale = count if name == "policies" else sum_insured
            require_equal(f"{what}/{name}", ours.get(name), value, scale, count)
    elif isinstance(theirs, list) and len(ours or ()) == len(theirs):
        for index, value in enumerate(theirs):
            require_equal(f"{what}/{index}", ours[index], value, sum_insured, count)
    elif ours != theirs:
        are_amounts = isinstance(theirs, float) and isinstance(ours, int | float)
        if not (are_amounts and abs(ours - theirs) <= TOLERANCE * sum_insured):
            sys.exit(f"{what}: {ours!s:.200} is not {theirs!s:.200}, so no figure counts.")
