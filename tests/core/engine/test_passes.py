"""The two passes on random chains, against products of whole matrices."""

from functools import reduce

import numpy as np
import pytest
from numpy.testing import assert_allclose

from thiele.core.engine.passes import Carry, backward, forward, present_values, survivorship

STEPS = 6
STATES = pytest.mark.parametrize("states", [1, 2, 4])
AXES = pytest.mark.parametrize("policies", [(), (1,), (5,), (2, 3)], ids=str)


def random_chain(random, states, policies=()):
    """Any state may lead to any other, and back. The matrices are by policy, step, origin and destination."""
    shape = (*policies, STEPS, states, states)
    matrices = random.random(shape) * (random.random(shape) < 0.8) / states
    stay = np.array([matrices[..., j, j] for j in range(states)])
    moves = [(j, k, matrices[..., j, k].copy()) for j in range(states) for k in range(states) if j != k]
    return Carry(stay, tuple(moves)), matrices


def between(matrices, start, end):
    return reduce(np.matmul, matrices[start:end], np.eye(matrices.shape[-1]))


def summed(matrices, payments, final, end=STEPS):
    """One policy's values by state and time: each payment times the matrices that lead to it."""
    due = [*payments.T[:end], final]
    by_time = [sum(between(matrices, t, s) @ due[s] for s in range(t, end + 1)) for t in range(end + 1)]
    return np.transpose(by_time)


@STATES
@AXES
def test_backward_is_the_sum_of_all_payments_carried_back(states, policies):
    random = np.random.default_rng(states)
    carry, matrices = random_chain(random, states, policies)
    payments, final = random.normal(size=carry.stay.shape), random.normal(size=(states, *policies))

    values = backward(payments, carry, final)

    assert values.shape == (states, *policies, STEPS + 1)
    for policy in np.ndindex(policies):
        expected = summed(matrices[policy], payments[:, *policy], final[:, *policy])
        assert_allclose(values[:, *policy], expected, rtol=0, atol=1e-14)


@STATES
@pytest.mark.parametrize("shape", [(), (STEPS + 1,)], ids=["shared", "by policy"])
def test_each_policy_gets_its_final_payment_at_its_own_end(states, shape):
    random, ends = np.random.default_rng(states), np.array([3, 0, STEPS, 1, 5, 2, 3])
    carry, matrices = random_chain(random, states, ends.shape)
    payments = random.normal(size=carry.stay.shape) * (np.arange(STEPS) < ends[:, None])
    final = random.normal(size=shape)

    values = backward(payments, carry, final, ends)

    for policy, (end, last) in enumerate(np.broadcast(ends, final)):
        expected = summed(matrices[policy], payments[:, policy], np.full(states, last), end)
        assert_allclose(values[:, policy, : end + 1], expected, rtol=0, atol=1e-14)
        assert not values[:, policy, end + 1 :].any()


@STATES
@AXES
def test_forward_is_a_row_of_the_product_of_the_matrices(states, policies):
    carry, matrices = random_chain(np.random.default_rng(states), states, policies)

    for state in range(states):
        reached = forward(carry, state)
        assert reached.shape == (states, *policies, STEPS + 1)
        for policy in np.ndindex(policies):
            expected = [between(matrices[policy], 0, t)[state] for t in range(STEPS + 1)]
            assert_allclose(reached[:, *policy].T, expected, rtol=1e-14)


@STATES
@AXES
@pytest.mark.parametrize("times", [(2,), (0, 4, STEPS, 4, 1)], ids=str)
def test_forward_from_several_times_starts_afresh_at_each(states, policies, times):
    carry, matrices = random_chain(np.random.default_rng(states), states, policies)

    reached = forward(carry, states - 1, times)

    assert reached.shape == (states, len(times), *policies, STEPS + 1)
    for place, start in enumerate(times):
        for policy in np.ndindex(policies):
            expected = [between(matrices[policy], start, t)[-1] * (t >= start) for t in range(STEPS + 1)]
            assert_allclose(reached[:, place, *policy].T, expected, rtol=1e-14)


@STATES
@AXES
def test_both_passes_give_one_value(states, policies):
    random = np.random.default_rng(states)
    carry, _ = random_chain(random, states, policies)
    payments = random.normal(size=carry.stay.shape)
    values = backward(payments, carry, 3.0)

    for state in range(states):
        reached = forward(carry, state)
        value = (reached[..., :-1] * payments).sum(axis=(0, -1)) + 3 * reached[..., -1].sum(axis=0)
        assert_allclose(value, values[state, ..., 0], rtol=0, atol=1e-14)


@STATES
@AXES
def test_one_step_is_a_product_with_the_matrix_from_either_side(states, policies):
    random = np.random.default_rng(states)
    carry, matrices = random_chain(random, states, policies)
    vectors = random.random(carry.stay.shape)

    assert_allclose(carry.back(vectors), np.einsum("...jk,k...->j...", matrices, vectors), rtol=1e-14)
    assert_allclose(carry.onward(vectors), np.einsum("j...,...jk->k...", vectors, matrices), rtol=1e-14)


@STATES
def test_many_payments_may_share_one_chain(states):
    random = np.random.default_rng(states)
    carry, matrices = random_chain(random, states)
    payments = random.normal(size=(states, 3, STEPS))

    values = backward(payments, carry)

    for row in range(3):
        expected = summed(matrices, payments[:, row], np.zeros(states))
        assert_allclose(values[:, row], expected, rtol=0, atol=1e-14)


def test_sickness_with_recovery_follows_its_closed_form():
    """With the chances σ of falling ill and ρ of recovering, σ/(σ + ρ)·(1 − (1 − σ − ρ)^t) are ill at t."""
    falling, recovering, years = 0.1, 0.4, np.ones(30)
    stay = np.array([(1 - falling) * years, (1 - recovering) * years])
    carry = Carry(stay, ((0, 1, falling * years), (1, 0, recovering * years)))
    ill = 0.2 * (1 - 0.5 ** np.arange(31))

    assert_allclose(forward(carry), [1 - ill, ill], rtol=1e-14)
    assert backward(np.array([0 * years, years]), carry)[0, 0] == pytest.approx(ill[:-1].sum(), rel=1e-14)


def test_values_hold_beyond_a_step_that_no_one_survives():
    carry = np.array([0.5, 0.0, 0.25, 0.5])

    assert present_values(np.ones(4), carry).tolist() == [1.5, 1, 1.25, 1, 0]
    assert survivorship(carry).tolist() == [1, 0.5, 0, 0, 0]


@AXES
def test_the_passes_leave_their_input_alone(policies):
    (carry, _), (twin, _) = (random_chain(np.random.default_rng(0), 2, policies) for _ in range(2))
    payments = np.ones(carry.stay.shape)

    backward(payments, carry, 1.0)
    forward(carry)

    assert (payments == 1).all()
    assert (carry.stay == twin.stay).all()
    assert all((move[2] == same[2]).all() for move, same in zip(carry.moves, twin.moves, strict=True))
