"""Random lives for the engine, each with the ledgers that value its states from first principles."""

from dataclasses import dataclass

import numpy as np

from tests.first_principles import Ledger, TwoLives
from thiele.core.engine.flows import END_OF_YEAR_OF_DEATH, MOMENT_OF_DEATH, Timing
from thiele.core.engine.states import Lives
from thiele.core.engine.within_year import LateStart

STATUSES = ["single", "joint", "last_survivor"]
TIMINGS = [
    *(Timing(False, frequency) for frequency in (1, 2, 4, 12, "continuous")),
    END_OF_YEAR_OF_DEATH,
    MOMENT_OF_DEATH,
]


@dataclass
class BothAlive(TwoLives):
    """A last survivor, given that both lives are alive at the year and share `since`."""

    since: tuple = (0, 0.0)

    def each_alive(self, year, share=0.0):
        lives = (Ledger(q, [], self.rule) for q in (self.q, self.second))
        return [life.alive(year, share) / life.alive(*self.since) for life in lives]

    def alive(self, year, share=0.0):
        first, second = self.each_alive(year, share)
        return 1 - (1 - first) * (1 - second)


def random_lives(random, status, *shape):
    count = 1 if status == "single" else 2
    q = random.choice([0.0, 0.05, 0.8, 0.8], (count, *shape)) * random.random((count, *shape))
    return Lives(tuple(q), status == "last_survivor")


def one_of(lives, policy):
    return lives._replace(q=tuple(q[policy] for q in lives.q))


def ledgers_of(lives, interest, rule, since=(0, 0.0)):
    """One for each of the engine's states, of a policy that is in that state at the time `since`."""
    q, interest = [list(each) for each in lives.q], list(interest)
    alone = [Ledger(each, interest, rule) for each in q]
    if lives.until_last_death:
        return [BothAlive(q[0], interest, rule, q[1], since=since), *alone]
    return alone if len(q) == 1 else [TwoLives(q[0], interest, rule, q[1])]


def worth(ledger, timing, year, after=0.0):
    """At entry, the value of a yearly 1 with this timing, from the share `after` of the year to its end."""
    if timing.on_death:
        return ledger.insurance(year, timing == MOMENT_OF_DEATH, after)
    return ledger.annuity(year, timing.frequency, after=after)


def leg_worth(ledger, leg, end, start=0, after=0.0):
    """The value at the time `start` + `after` of one policy's flows, which run for `end` years."""
    total = leg.final * ledger.living(end)
    for timing, amounts in leg.flows.items():
        for year in range(start, end):
            since = after if year == start else 0.0
            if timing.waits:
                total += (
                    amounts[year]
                    * (ledger.alive(year, since) - ledger.alive(year + 1))
                    * ledger.discount(end)
                )
            else:
                total += amounts[year] * worth(ledger, timing, year, since)
    return total / ledger.living(start, after)


def months_begun(elapsed):
    """The monthly due dates before that share of a year of twelve equal months."""
    return (np.arange(12) / 12 < np.asarray(elapsed)[..., None]).sum(axis=-1)


def late_start(elapsed, *steps):
    """Of one policy, or of a row of them."""
    elapsed = np.asarray(elapsed)[..., None]
    return LateStart(elapsed, months_begun(elapsed), 1 * (12 * elapsed % 1 > 1e-9), *steps)
