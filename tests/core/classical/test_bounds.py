"""Gruner's increasing endowment."""

import math
from decimal import Decimal, localcontext
from random import Random

import pytest
from pytest import approx

from tests.core.values import basis_of
from tests.first_principles import Ledger, integral
from thiele.core.classical.bounds import IncreasingEndowment, phi


def on_basis(basis, age, term, sum_insured=1.0, initial_share=0.0):
    return IncreasingEndowment(basis_of(basis), age, term, sum_insured, initial_share, None)


def on_table(q, interest, **terms):
    return on_basis({"mortality": {"min_age": 0, "qx": q}, "interest": interest}, 0, len(q), **terms)


def premium_of(policy):
    return policy.level_premium + policy.increasing_premium


def reserves(policy):
    return (policy.straight_line - policy.gap).tolist()


def by_quadrature(q, interest, initial_share):
    """The premium, and the reserve as a function of time, from the contract's own payments."""
    ledger, term = Ledger(q, [interest] * len(q), "constant_force"), len(q)

    def onward(rate, time):
        return sum(
            integral(lambda s, year=year: rate(year, s) * ledger.living(year, s), max(time - year, 0), 1)
            for year in range(int(time), term)
        )

    def claims(year, share):
        return -math.log(1 - q[year]) * (initial_share + (1 - initial_share) * (year + share) / term)

    def reserve(time):
        owed = onward(lambda year, share: claims(year, share) - premium, time) + ledger.living(term)
        return owed / ledger.living(int(time), time % 1)

    premium = (onward(claims, 0) + ledger.living(term)) / onward(lambda *_: 1, 0)
    return premium, reserve


@pytest.mark.parametrize("seed", range(15))
def test_against_quadrature(seed):
    random = Random(seed)
    q = [
        random.choice([0, random.uniform(0, 0.05), random.uniform(0, 0.9)])
        for _ in range(random.randint(1, 6))
    ]
    interest, share = random.choice([-0.08, 0.03, 0.5]), random.choice([0, 0.4])
    premium, reserve = by_quadrature(q, interest, share)

    policy = on_table(q, interest, initial_share=share, sum_insured=1000)

    assert premium_of(policy) == approx(1000 * premium, rel=1e-11)
    assert reserves(policy) == approx([1000 * reserve(t) for t in range(len(q) + 1)], abs=1e-9)
    increasing = by_quadrature(q, interest, 0)[1]

    def gap(time):
        return 1000 * (1 - share) * (time / len(q) - increasing(time))

    assert policy.largest_gap == approx(gap(policy.time_of_largest_gap))
    assert max(abs(gap(tenth / 10)) for tenth in range(10 * len(q))) <= abs(policy.largest_gap) * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_where_the_bounds_are_guaranteed_they_hold_in_order(seed):
    random = Random(seed)
    q = sorted(random.random() ** random.choice([1, 8]) for _ in range(random.randint(2, 60)))
    policy = on_table(q, random.uniform(0, 0.15), initial_share=random.choice([0, 0.3]))

    chain = [0, *sorted(policy.gap), policy.largest_gap]
    chain += [policy.tightest_bound, policy.sharp_bound, policy.simple_bound]
    assert policy.guaranteed
    assert chain == approx(sorted(chain), abs=1e-15)
    for line, reserve in zip(policy.straight_line, reserves(policy), strict=True):
        assert line - policy.sharp_bound <= reserve <= line


def test_without_mortality_the_sharp_bound_is_reached():
    policy, with_mortality = (
        on_table([0] * 35, 0.03),
        on_basis({"mortality": "ch-1939-44-male", "interest": 0.03}, 30, 35),
    )

    assert policy.largest_gap == approx(policy.sharp_bound, rel=1e-13)
    assert with_mortality.straight_line - with_mortality.mortality_free_gap == approx(reserves(policy))


def test_under_a_constant_force_the_tightest_bound_is_reached():
    policy = on_table([0.05] * 35, 0.03)

    assert policy.largest_gap == approx(policy.tightest_bound, rel=1e-13)


def test_without_interest_the_reserve_is_the_straight_line_on_any_table():
    policy = on_basis({"mortality": "de-1901-10-male", "interest": 0}, 0, 20)

    assert reserves(policy) == [t / 20 for t in range(21)]
    assert (premium_of(policy), policy.sharp_bound, policy.guaranteed) == (1 / 20, 0, True)


@pytest.mark.parametrize("interest", [1e-6, 1e-10, 1e-15, 1e-200])
def test_the_gap_keeps_its_digits_as_interest_nears_zero(interest):
    policy = on_table([0] * 35, interest)

    limit = approx(math.log1p(interest) * 35 / 8, rel=1e-10, abs=0)
    assert (policy.largest_gap, policy.sharp_bound) == (limit, limit)
    assert policy.time_of_largest_gap == approx(17.5, abs=1e-4)


@pytest.mark.parametrize("z", [1e-9, 1e-3, 0.1, 0.4999, 0.5, 1, 7, 800, -0.2, -3])
def test_phi_against_sixty_digits(z):
    with localcontext(prec=60):
        y = Decimal(z) / (Decimal(z).exp() - 1)
        assert phi(z) == approx(float((y - 1 - y.ln()) / Decimal(z) ** 2), rel=1e-14, abs=0)


def test_a_term_to_the_tables_end():
    policy = on_table([0.1, 0.5, 1], 0.05)

    assert reserves(policy)[2:] == approx([2 / 3, 1])
    assert 0 < policy.largest_gap < policy.tightest_bound
