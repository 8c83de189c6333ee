"""What each scenario of a group does to one kind of premium and reserve, exactly and to first order."""

from functools import partial
from typing import NamedTuple

import numpy as np

from thiele.core.engine.states import ALL_ALIVE
from thiele.core.sensitivity.course import Course, courses_of
from thiele.core.sensitivity.explanation import Explanation
from thiele.core.sensitivity.ledgers import Ledger
from thiele.core.sensitivity.study import Study
from thiele.core.valuation.pricing import LEAST_MARGIN, Premiums


class FirstOrder(NamedTuple):
    """The estimates from the gradients. The reserves have an entry for each of the study's times."""

    premium: float
    reserve: list[float]
    locked: list[float]


class Effect(NamedTuple):
    """A scenario's effect on one kind of premium and reserve."""

    premium: float
    premium_change: float
    repriced: bool
    neutral_premium: float | None
    """For a premium that is kept: the one that, from now on, would leave today's reserve as it was."""
    annuity: float
    """What 1 more of such a premium would bring in."""
    premium_change_by_cause: list[float]
    explanation: Explanation
    course: Course
    first_order: FirstOrder


def effects_of(
    study: Study, locked: Ledger, premiums: Premiums, explained: Explanation, start: int, repriced: bool
) -> list[Effect]:
    """`locked` has the new bases and the old premium, and `premiums` the new ones."""
    by_premium, by_reserve, by_locked = study.first_order(locked.kind, locked.valued)
    if start:
        by_premium, by_reserve = np.zeros(by_premium.shape), by_locked
    # Adding 0 turns the −0 of an idle year into 0.
    explained = Explanation._make(np.add(figures, 0.0, order="C") for figures in explained)
    annuities = [0.0] * len(premiums.net) if repriced else _annuities(locked, study.today)
    columns = zip(
        premiums.of(locked.kind).tolist(),
        map(partial(neutral_premium, locked.premium), explained.change[:, study.today].tolist(), annuities),
        annuities,
        explained.premium_change_by_year.sum(axis=-1).tolist(),
        map(Explanation._make, zip(*explained, strict=True)),
        courses_of(
            explained.change, min(start, explained.change.shape[1] - 1), study.tolerances[locked.kind]
        ),
        map(FirstOrder, by_premium[:, 0].tolist(), by_reserve.tolist(), by_locked.tolist()),
        strict=True,
    )
    old = locked.premium
    return [Effect(new, new - old, repriced, *rest) for new, *rest in columns]


def neutral_premium(premium: float, change: float, annuity: float) -> float | None:
    """P + ΔV_t/ä′_t. The premiums to be returned stay the old ones."""
    return premium + change / annuity if annuity > LEAST_MARGIN else None


def _annuities(locked: Ledger, today: int) -> list[float]:
    """ä′_t, net of the costs on premiums."""
    valued, income = locked.valued, locked.valued.annuity
    if locked.kind == "gross":
        income = income - valued.values(valued.flows.premium_costs())
    annuities: list[float] = income[ALL_ALIVE, :, today].tolist()
    return annuities
