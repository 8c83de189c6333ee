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


def courses_of(changes: Vector, start: int, tolerance: float) -> list[Course]:
    """`changes` has a row for each scenario."""
    changes = changes[:, start:]
    above, below = changes > tolerance, changes < -tolerance
    peaks = (start + np.abs(changes).argmax(axis=1)).tolist()
    courses = []
    for row, (rises, falls) in enumerate(np.transpose([above.any(axis=1), below.any(axis=1)]).tolist()):
        if rises and falls:
            durations = (above[row] | below[row]).nonzero()[0]
            sides = above[row][durations]
            turns = start + durations[1:][sides[1:] != sides[:-1]]
            courses.append(Course("mixed", turns.tolist(), peaks[row]))
        elif rises or falls:
            courses.append(Course("higher" if rises else "lower", [], peaks[row]))
        else:
            courses.append(Course("equal", [], start))
    return courses
