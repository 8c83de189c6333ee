"""The value of any cash flows, for one policy and for a batch of several lengths."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.core.lives import STATUSES, TIMINGS, late_start, ledgers_of, leg_worth, one_of, random_lives
from thiele.core.engine.flows import END_OF_CONTRACT, START_OF_YEAR, Leg
from thiele.core.engine.rates import Rates
from thiele.core.engine.within_year import Steps

YEARS = 4
ENDS = np.array([4, 1, 3, 4, 2])
ELAPSED = np.array([0.3, 0.5, 0, 0.99, 1 / 12])
ANY_STATUS = pytest.mark.parametrize("status", STATUSES)
ANY_RULE = pytest.mark.parametrize("rule", ["udd", "constant_force", "woolhouse"])


def random_batch(status, rule, is_late=True):
    """The rates and flows of the batch, and those of each of its policies alone."""
    random, shape = np.random.default_rng(7), (len(ENDS), YEARS)
    lives, interest = random_lives(random, status, *shape), random.uniform(-0.05, 0.2, shape)
    running = np.arange(YEARS) < ENDS[:, None]
    flows = {timing: random.normal(size=shape) * running for timing in (*TIMINGS, END_OF_CONTRACT)}
    final = random.normal(size=len(ENDS))

    alone = []
    for policy, end in enumerate(ENDS):
        steps = Steps(interest[policy, :end], late_start(ELAPSED[policy]) if is_late else None)
        leg = Leg({timing: amounts[policy, :end] for timing, amounts in flows.items()}, final[policy])
        alone.append((Rates(one_of(lives, policy).during(slice(end)), steps, rule), leg))
    steps = Steps(interest, late_start(ELAPSED) if is_late else None)
    return Rates(lives, steps, rule, ends=ENDS), Leg(flows, final), alone


@ANY_STATUS
@pytest.mark.parametrize("rule", ["udd", "constant_force"])
def test_values_against_first_principles(status, rule):
    for rates, leg in random_batch(status, rule, is_late=False)[2]:
        values = rates.values(leg)
        for t in range(rates.years + 1):
            ledgers = ledgers_of(rates.lives, rates.interest, rule, (t, 0.0))
            expected = [leg_worth(ledger, leg, rates.years, t) for ledger in ledgers]
            assert_allclose(values[:, t], expected, rtol=0, atol=1e-12)


@ANY_STATUS
@ANY_RULE
@pytest.mark.parametrize("is_late", [False, True])
def test_a_batch_equals_its_policies_one_by_one(status, rule, is_late):
    batch, flows, alone = random_batch(status, rule, is_late)

    values = batch.values(flows)

    for policy, (rates, leg) in enumerate(alone):
        assert_allclose(values[:, policy, : rates.years + 1], rates.values(leg), rtol=0, atol=1e-13)
        assert not values[:, policy, rates.years + 1 :].any()


@ANY_STATUS
@ANY_RULE
def test_the_forward_value_is_the_backward_one_in_every_state(status, rule):
    batch, flows, alone = random_batch(status, rule)

    for rates, leg in [(batch, flows), *alone]:
        values = rates.values(leg)
        for state in range(len(values)):
            assert_allclose(rates.value(leg, state), values[state, ..., 0], rtol=0, atol=1e-13)


@ANY_STATUS
def test_amounts_that_stop_early_count_as_none_after(status):
    batch, flows, _ = random_batch(status, "udd")
    flows = batch.settled(flows)
    padded = Leg({timing: amounts * (np.arange(YEARS) < 2) for timing, amounts in flows.flows.items()})

    assert_allclose(batch.value(flows.during(slice(2))), batch.values(padded)[0, :, 0], rtol=0, atol=1e-13)


@ANY_STATUS
def test_settling_what_waits_for_the_end_keeps_its_value(status):
    batch, flows, _ = random_batch(status, "udd")

    settled = batch.settled(flows)

    assert END_OF_CONTRACT not in settled.flows
    assert_allclose(batch.values(settled), batch.values(flows), rtol=0, atol=1e-13)


@ANY_STATUS
def test_each_step_alone_leads_from_one_value_to_the_one_before(status):
    for rates, leg in random_batch(status, "constant_force")[2]:
        values = rates.values(leg)
        assert_allclose(rates.step(leg, values[:, 1:]), values[:, :-1], rtol=0, atol=1e-13)


@ANY_STATUS
def test_payments_part_into_those_on_death_and_those_in_force(status):
    batch, flows, _ = random_batch(status, "udd")

    for on_death in (True, False):
        part = Leg({timing: due for timing, due in flows.flows.items() if timing.on_death == on_death})
        assert_allclose(batch.payments(flows, on_death), batch.payments(part), rtol=0, atol=1e-14)


def test_legs_add_up_by_timing():
    income = Leg({START_OF_YEAR: np.array([1.0, 2.0])}, 1.0)
    both = Leg({START_OF_YEAR: np.array([10.0, 20.0]), END_OF_CONTRACT: np.array([3.0, 4.0])}, 5.0)

    def listed(leg):
        return {timing: amounts.tolist() for timing, amounts in leg.flows.items()}, leg.final

    assert listed(income.less(both).less(both)) == (
        {START_OF_YEAR: [-19, -38], END_OF_CONTRACT: [-6, -8]},
        -9,
    )
    assert listed(both.first_year()) == ({START_OF_YEAR: [10, 0], END_OF_CONTRACT: [3, 0]}, 0)
    assert listed(income) == ({START_OF_YEAR: [1, 2]}, 1)
