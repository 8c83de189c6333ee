"""The states of one life and of two, against sums over each life's year of death."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.core.lives import STATUSES, random_lives
from thiele.core.engine.flows import END_OF_CONTRACT, END_OF_YEAR_OF_DEATH, START_OF_YEAR, Leg
from thiele.core.engine.passes import forward
from thiele.core.engine.rates import Rates
from thiele.core.engine.states import ALL_ALIVE, FIRST_ALONE, SECOND_ALONE
from thiele.core.engine.within_year import Steps

YEARS = 6


def years_of_death(q, start):
    """The chance of each, for a life that is alive at `start`. The year `YEARS` stands for survival."""
    return {year: np.prod(1 - q[start:year]) * [*q, 1][year] for year in range(start, YEARS + 1)}


@pytest.mark.parametrize("status", STATUSES)
def test_staying_moving_and_ending_add_up_to_one(status):
    lives = random_lives(np.random.default_rng(1), status, 20, YEARS)
    lives.q[0][0] = lives.q[-1][1] = 1
    ending = lives.ending()
    carry = lives.carry(ending, 1.0)

    assert len(ending) == (3 if status == "last_survivor" else 1)
    assert_allclose(carry.back(np.ones(ending.shape)) + ending, 1, rtol=1e-15)
    assert min(share.min() for share in (ending, carry.stay, *(move[2] for move in carry.moves))) >= 0


@pytest.mark.parametrize("seed", range(5))
def test_the_states_of_a_last_survivor_are_those_of_independent_lives(seed):
    lives = random_lives(np.random.default_rng(seed), "last_survivor", YEARS)
    first, second = (np.cumprod([1, *(1 - q)]) for q in lives.q)
    carry = lives.carry(lives.ending(), 1.0)

    expected = [first * second, first * (1 - second), (1 - first) * second]
    assert_allclose(forward(carry)[[ALL_ALIVE, FIRST_ALONE, SECOND_ALONE]], expected, rtol=0, atol=1e-15)
    assert_allclose(forward(carry, FIRST_ALONE), [0 * first, first, 0 * first], rtol=1e-15)
    assert_allclose(forward(carry, SECOND_ALONE), [0 * second, 0 * second, second], rtol=1e-15)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("status", ["joint", "last_survivor"])
def test_two_lives_against_every_pair_of_years_of_death(status, seed):
    random = np.random.default_rng(seed)
    lives, interest = random_lives(random, status, YEARS), random.uniform(-0.05, 0.1, YEARS)
    income, on_death, at_the_end = random.normal(size=(3, YEARS))
    leg = Leg({START_OF_YEAR: income, END_OF_YEAR_OF_DEATH: on_death, END_OF_CONTRACT: at_the_end}, 2.0)
    v = np.cumprod([1, *(1 / (1 + interest))])

    def paid(start, death):
        annuity = (income * v[:-1])[start : death + 1].sum()
        claim = 2 * v[-1] if death == YEARS else on_death[death] * v[death + 1] + at_the_end[death] * v[-1]
        return (annuity + claim) / v[start]

    values, ending = Rates(lives, Steps(interest)).values(leg), min if status == "joint" else max
    for t in range(YEARS + 1):
        first, second = (years_of_death(q, t) for q in lives.q)
        expected = [sum(first[j] * second[k] * paid(t, ending(j, k)) for j, k in product(first, second))]
        if status == "last_survivor":
            expected += [sum(life[k] * paid(t, k) for k in life) for life in (first, second)]
        assert_allclose(values[:, t], expected, rtol=0, atol=1e-13)
