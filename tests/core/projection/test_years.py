"""The years that count from a valuation point, against each policy's payments written out."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.core.lives import (
    STATUSES,
    TIMINGS,
    late_start,
    ledgers_of,
    leg_worth,
    one_of,
    random_lives,
    worth,
)
from thiele.core.engine.flows import END_OF_CONTRACT, START_OF_YEAR, Leg
from thiele.core.engine.within_year import Steps
from thiele.core.projection.years import Projection, Reserves, as_paid

ENDS = np.array([3, 1, 2, 3, 1])
YEARS = 4
RUNNING = np.arange(YEARS) < ENDS[:, None]


class Batch:
    def __init__(self, status, rule, dated):
        self.random = random = np.random.default_rng(3)
        self.lives, self.rule = random_lives(random, status, *RUNNING.shape), rule
        self.interest = random.uniform(-0.05, 0.2, RUNNING.shape)
        self.elapsed = dated * np.array([0.3, 0.5, 0, 0.99, 0])
        self.states = range(len(self.lives.ending()))
        self.along = self.lives, self.steps, rule, ENDS

    def steps(self, all_late, with_interest):
        late = late_start(self.elapsed, slice(None if all_late else 1)) if self.elapsed.any() else None
        return Steps(self.interest * with_interest, late)

    def ledgers(self, policy, year=0, with_interest=False):
        interest, since = self.interest[policy] * with_interest, (year, self.elapsed[policy])
        return ledgers_of(one_of(self.lives, policy), interest, self.rule, since)

    def amounts(self):
        return self.random.normal(size=RUNNING.shape) * RUNNING

    def policies(self):
        return [(policy, ENDS[policy], self.elapsed[policy]) for policy in range(len(ENDS))]


@pytest.fixture(
    params=[
        (status, rule, dated) for status in STATUSES for rule in ("udd", "constant_force") for dated in (0, 1)
    ],
    ids=str,
)
def batch(request):
    return Batch(*request.param)


def test_the_reserves_at_each_years_start(batch):
    flows = {timing: batch.amounts() for timing in (*TIMINGS, END_OF_CONTRACT)}
    final, valued = batch.random.normal(size=len(ENDS)), Reserves(*batch.along)

    values = valued.of(as_paid(valued.whole, Leg(flows, final)))

    for policy, end, elapsed in batch.policies():
        leg = Leg({timing: amounts[policy] for timing, amounts in flows.items()}, final[policy])
        for year in range(YEARS):
            expected = [
                leg_worth(ledger, leg, end, year, elapsed) if year + elapsed <= end else 0
                for ledger in batch.ledgers(policy, year, with_interest=True)
            ]
            assert_allclose(values[:, policy, year], expected, rtol=0, atol=1e-12)


def test_a_policy_is_in_force_while_its_lives_are_and_up_to_its_last_day(batch):
    for state in batch.states:
        in_force = Projection(Reserves(*batch.along), state).in_force
        for policy, end, elapsed in batch.policies():
            ledger = batch.ledgers(policy)[state]
            alive = np.array([ledger.alive(year, elapsed) for year in range(YEARS)])
            expected = alive / alive[0] * (np.arange(YEARS) + elapsed <= end)
            assert_allclose(in_force[policy], expected, rtol=0, atol=1e-14)


@pytest.mark.parametrize("rule", ["udd", "constant_force"])
@pytest.mark.parametrize("dated", [0, 1])
def test_who_of_two_lives_is_alive_at_each_years_start(rule, dated):
    batch = Batch("last_survivor", rule, dated)
    projection, by_state = Projection(Reserves(*batch.along), 0), batch.random.random((3, *RUNNING.shape))

    for policy, _, elapsed in batch.policies():
        ledger = batch.ledgers(policy)[0]
        first, second = np.transpose([ledger.each_alive(year, elapsed) for year in range(YEARS)])
        expected = np.array([first * second, first * (1 - second), (1 - first) * second])
        assert_allclose(projection.states[:, policy], expected, rtol=0, atol=1e-14)
        mean = (expected * by_state[:, policy]).sum(axis=0)
        assert_allclose(projection.expected(by_state)[policy], mean, rtol=0, atol=1e-14)


def test_a_years_cash_is_the_rest_of_one_policy_year_and_the_start_of_the_next(batch):
    """A claim counts in the year of the death."""
    amounts = batch.amounts()
    for state in batch.states:
        projection = Projection(Reserves(*batch.along), state)
        for timing in TIMINGS:
            cash = projection.cash(timing, amounts)
            for policy, end, elapsed in batch.policies():
                ledger, expected = batch.ledgers(policy)[state], np.zeros(YEARS)
                for year in range(end):
                    rest = worth(ledger, timing, year, elapsed)
                    expected[year] += amounts[policy, year] * rest
                    if year:
                        expected[year - 1] += amounts[policy, year] * (worth(ledger, timing, year) - rest)
                assert_allclose(cash[policy], expected / ledger.alive(0, elapsed), rtol=0, atol=1e-13)


def test_a_maturity_falls_in_the_year_that_holds_its_day(batch):
    leg = as_paid(Reserves(*batch.along).whole, Leg({}, np.full(len(ENDS), 100.0)))

    cash = Projection(Reserves(*batch.along), 0).cash(START_OF_YEAR, leg.flows[START_OF_YEAR])

    for policy, end, elapsed in batch.policies():
        ledger, expected = batch.ledgers(policy)[0], np.zeros(YEARS)
        expected[int(end - elapsed)] = 100 * ledger.alive(end) / ledger.alive(0, elapsed)
        assert_allclose(cash[policy], expected, rtol=0, atol=1e-12)
