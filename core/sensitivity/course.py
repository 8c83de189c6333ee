"""The course of a change in the reserve: its direction, where that turns, and its peak."""

from typing import Literal, NamedTuple

import numpy as np

from thiele.core.vectors import Vector

Direction = Literal["higher", "lower", "equal", "mixed"]

NEGLIGIBLE = 1e-12
"""A difference below this share of the values that it was taken from counts as none."""


class Course(NamedTuple):
    direction: Direction
    sign_changes: list[int]
    """Each duration at which the change has the other sign than when it last had one."""
    largest_at: int


def course_of(change: Vector, start: int, tolerance: float) -> Course:
    sizes = np.abs(change[start:])
    durations = (sizes > tolerance).nonzero()[0] + start
    if not durations.size:
        return Course("equal", [], start)
    above = change[durations] > 0
    turns = durations[1:][above[1:] != above[:-1]].tolist()
    direction: Direction = "mixed" if turns else "higher" if above[0] else "lower"
    return Course(direction, turns, start + int(sizes.argmax()))
