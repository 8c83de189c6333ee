"""Payments within a year, and within the rest of one, against each payment written out."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.core.lives import (
    STATUSES,
    TIMINGS,
    late_start,
    ledgers_of,
    one_of,
    random_lives,
    worth,
)
from tests.first_principles import Ledger
from thiele.core.engine.flows import MOMENT_OF_DEATH, START_OF_YEAR, Timing
from thiele.core.engine.rates import Rates
from thiele.core.engine.states import Lives
from thiele.core.engine.within_year import LateStart, SharedSteps, Steps, moment

ELAPSED = np.array([0, 1 / 366, 1 / 12, 0.2, 0.25, 0.5, 0.61, 11 / 12, 364 / 365])
RULES = pytest.mark.parametrize("rule", ["udd", "constant_force"])


@RULES
@pytest.mark.parametrize("status", STATUSES)
@pytest.mark.parametrize("late_steps", [0, 1, 2])
def test_every_timing_in_every_state(rule, status, late_steps):
    random = np.random.default_rng(late_steps)
    lives = random_lives(random, status, len(ELAPSED), 2)
    interest = random.choice([0, 1e-9, -0.1, 0.04, 0.9], (len(ELAPSED), 2))
    late = late_start(ELAPSED, slice(late_steps)) if late_steps else None

    rates = Rates(lives, Steps(interest, late), rule)

    for policy, year in np.ndindex(interest.shape):
        after = ELAPSED[policy] * (year < late_steps)
        ledgers = ledgers_of(one_of(lives, policy), interest[policy], rule, (year, after))
        for timing in TIMINGS:
            expected = [worth(each, timing, year, after) / each.living(year, after) for each in ledgers]
            assert_allclose(rates.factor(timing)[:, policy, year], expected, 0, 1e-13, err_msg=str(timing))


@pytest.mark.parametrize("rule", ["udd", "constant_force", "woolhouse"])
def test_a_late_start_parts_the_years_deaths(rule):
    q, late = np.random.default_rng(0).random((len(ELAPSED), 1)), late_start(ELAPSED)
    alive = np.array([Ledger(list(row), [], rule).alive(0, s) for row, s in zip(q, ELAPSED, strict=True)])

    assert_allclose(late.died(q, rule)[:, 0], 1 - alive, rtol=0, atol=1e-15)
    assert_allclose(late.dying(q, rule)[:, 0], 1 - (1 - q[:, 0]) / alive, rtol=0, atol=1e-15)


@RULES
@pytest.mark.parametrize(
    ("elapsed", "begun", "due"), [(0.253, 3, [0.253, 0.5, 0.75]), (0.247, 4, [0.5, 0.75])]
)
def test_the_calendar_says_which_instalments_are_past(rule, elapsed, begun, due):
    """Months differ in length, so the second quarter's day may lie on either side of the time ¼."""
    ledger, late = Ledger([0.3], [0.05], rule), LateStart(np.array([elapsed]), np.array([begun]), np.ones(1))
    rates = Rates(Lives((np.array([0.3]),)), Steps(np.array([0.05]), late), rule)

    expected = sum(ledger.living(0, share) for share in due) / 4 / ledger.living(0, elapsed)
    assert rates.factor(Timing(False, 4)).item() == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("frequency", [2, 12, "continuous"])
def test_woolhouse_draws_a_straight_line_to_the_years_end(frequency):
    ledger, count = Ledger([0.3], [0.05]), len(ELAPSED)
    steps = Steps(np.full((count, 1), 0.05), late_start(ELAPSED))
    factors = Rates(Lives((np.full((count, 1), 0.3),)), steps, "woolhouse").factor(Timing(False, frequency))

    for found, s in zip(factors.ravel(), ELAPSED, strict=True):
        last = ledger.living(1) / ledger.living(0, s)
        if frequency == "continuous":
            expected = (1 - s) * (1 + last) / 2
        else:
            times = [number / frequency for number in range(frequency) if number / frequency >= s]
            expected = np.interp(times, [s, 1], [1, last]).sum() / frequency
        assert found == pytest.approx(expected, abs=1e-14)


def test_certain_death_under_a_constant_force_comes_at_once():
    rates = Rates(Lives((np.ones(1),)), Steps(np.array([0.05])), "constant_force")
    timings = [MOMENT_OF_DEATH, START_OF_YEAR, Timing(False, 12), Timing(False, "continuous")]

    assert [rates.factor(timing).item() for timing in timings] == pytest.approx([1, 1, 1 / 12, 0], abs=1e-15)


@pytest.mark.parametrize("force", [-0.11, 1e-9, 0.03, 0.999, 1.001, 8, 700])
@pytest.mark.parametrize("power", [0, 1, 2])
def test_the_continuous_moments_against_eighty_digits(power, force):
    with localcontext(prec=80):
        z = Decimal(force)
        head = sum(z**k / math.factorial(k) for k in range(power + 1))
        expected = float(math.factorial(power) * (1 - (-z).exp() * head) / z ** (power + 1))

    assert moment(power, np.array([force]), "continuous")[0] == pytest.approx(expected, rel=1e-14, abs=0)


@pytest.mark.parametrize("count", [3, 20_000])
@pytest.mark.parametrize("frequency", [1, 2, 12])
@pytest.mark.parametrize("power", [0, 1, 2])
def test_the_moments_of_instalments_for_few_rates_and_for_many(power, frequency, count):
    force = np.linspace(-0.1, 5, count)
    expected = sum((j / frequency) ** power * np.exp(-force * j / frequency) for j in range(frequency))

    assert_allclose(moment(power, force, frequency), expected / frequency, rtol=1e-14)


@pytest.mark.parametrize("rule", ["udd", "constant_force", "woolhouse"])
@pytest.mark.parametrize("is_late", [False, True])
def test_policies_that_share_paths_of_interest_get_the_factors_of_their_own(rule, is_late):
    random = np.random.default_rng(0)
    paths, lines = random.uniform(-0.05, 0.2, (len(ELAPSED), 5)), random.integers(len(ELAPSED), size=30)
    lives = random_lives(random, "last_survivor", 30, 3)
    shared = SharedSteps(Steps(paths, late_start(ELAPSED) if is_late else None), lines, 3)
    own = Steps(paths[lines, :3], late_start(ELAPSED[lines]) if is_late else None)

    found, expected = (Rates(lives, steps, rule) for steps in (shared, own))

    for timing in TIMINGS:
        assert_allclose(found.factor(timing), expected.factor(timing), rtol=0, atol=1e-15)
