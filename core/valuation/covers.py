"""A cover through its life: the terms that it had, one after another."""

from collections.abc import Iterator
from dataclasses import dataclass

from thiele.core.contracts.agreement import MAIN, Rider
from thiele.core.contracts.dates import PolicyTime
from thiele.core.errors import Blame
from thiele.core.valuation.valuation import AS_ISSUED, Bases, Valuation


@dataclass(slots=True)
class Cover:
    """The main one, or a `rider` as it was last stated. One that was dropped ends with a stage of no sum."""

    stages: list[Valuation]
    rider: Rider | None = None

    @property
    def name(self) -> str:
        return MAIN if self.rider is None else self.rider.name

    @property
    def issued(self) -> Valuation | None:
        """None for a rider that was added later."""
        return self.stages[0] if self.stages[0].step == AS_ISSUED else None

    def until(self, time: PolicyTime) -> list[Valuation]:
        return [stage for stage in self.stages if stage.since[:2] <= time[:2]]

    def at(self, time: PolicyTime) -> Valuation | None:
        """Just after any alteration at that time. None before it begins, and after its end."""
        begun = self.until(time)
        return begun[-1] if begun and begun[-1].lasts_to(time) else None

    def last_billed(self, time: PolicyTime, month: int) -> Valuation | None:
        """The terms on which the instalment fell due whose period holds that time, in that `month`."""
        replaced = month + 1
        for stage in reversed(self.until(time)):
            if (
                stage.since.month
                <= month - month % (12 // (stage.valued.contract.instalments or 12))
                < replaced
            ):
                return stage if stage.lasts_to(time) else None
            replaced = stage.since.month
        return None

    def after(self, step: int) -> Valuation | None:
        """As that alteration left it."""
        return next((stage for stage in reversed(self.stages) if stage.step <= step), None)

    def windows(self, count: int) -> Iterator[tuple[Valuation, slice]]:
        """Each stage with those of so many anniversaries at which it holds."""
        firsts = [stage.since.anniversary for stage in self.stages]
        for stage, first, end in zip(self.stages, firsts, [*firsts[1:], count], strict=True):
            if first < (end := min(end, count, stage.valued.rates.years + 1)):
                yield stage, slice(first, end)

    def named_in_errors(self) -> Blame:
        return Blame(None if self.rider is None else self.rider.blamed)


def bases_of(rider: Rider | None, bases: Bases) -> Bases:
    if rider is None or not (rider.basis or rider.premium_basis):
        return bases
    return Bases(*rider.bases(bases.basis, bases.premium_basis), *bases[2:])
