"""The contracts of a book, each built once as for a single policy, with their amounts in one table."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from thiele.core.contracts.contract import Contract, LegName
from thiele.core.contracts.policy import Policy
from thiele.core.engine.flows import Timing
from thiele.core.vectors import Indices, Vector

_MOST_CONTRACTS, _MOST_LINES = 50_000, 15_000


class StoredLeg(NamedTuple):
    """By shape."""

    lines: dict[Timing, Indices]
    """Of the table of amounts. Line 0 has none."""
    final: Vector


class Shapes:
    """Those met so far, for all the chunks of a book. Equal amounts share a line, so the table stays small."""

    def __init__(self) -> None:
        self.contracts: list[Contract] = []
        self._numbers: dict[tuple[Policy, int, bool], int] = {}
        self._amounts: dict[bytes, int] = {b"": 0}
        self._legs: dict[LegName, tuple[dict[Timing, list[int]], list[float]]] = {}

    @property
    def is_crowded(self) -> bool:
        return len(self.contracts) > _MOST_CONTRACTS or len(self._amounts) > _MOST_LINES

    def number(self, policy: Policy, years: int, is_dead: bool = False) -> int:
        if (number := self._numbers.get(key := (policy, years, is_dead))) is None:
            self.contracts.append(Contract(*key))
            number = self._numbers[key] = len(self._numbers)
        return number

    def legs(self, names: Iterable[LegName]) -> dict[LegName, StoredLeg]:
        return {name: self._leg(name) for name in names}

    def table(self, reach: int) -> tuple[Vector, Indices]:
        """The amounts of the `legs` by line and policy year, and after how many years each line is all 0."""
        lines = b"".join([amounts[: 8 * reach].ljust(8 * reach, b"\0") for amounts in self._amounts])
        lengths = np.array([-(-len(amounts) // 8) for amounts in self._amounts])
        return np.frombuffer(lines).reshape(-1, reach), lengths

    def _leg(self, name: LegName) -> StoredLeg:
        lines, finals = self._legs.setdefault(name, ({}, []))
        count = len(self.contracts)
        for column in lines.values():
            column += [0] * (count - len(column))
        for number in range(len(finals), count):
            leg = self.contracts[number].leg(name)
            finals.append(leg.final if leg else 0.0)
            for timing, amounts in leg.flows.items() if leg else ():
                if timing not in lines:
                    lines[timing] = [0] * count
                key = amounts.tobytes().rstrip(b"\0")
                lines[timing][number] = self._amounts.setdefault(key, len(self._amounts))
        return StoredLeg({timing: np.array(column) for timing, column in lines.items()}, np.array(finals))
