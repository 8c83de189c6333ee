"""A policy after a death, against the single life that is left and against payments that are certain."""

import random
from datetime import date

import pytest
from pytest import approx

from tests.core.lives import BothAlive
from tests.core.values import reserve_on, value_on
from tests.first_principles import Ledger, random_case
from thiele.core.errors import InputError

BASIS = {"mortality": "sult", "interest": {"forward": [0.01, 0.02, 0.03, 0.04]}}
FIXED_TERM = {"product": "fixed_term", "age": 40, "term": 4, "sum_insured": 1000, "issue_date": "2021-01-01"}


@pytest.mark.parametrize("seed", range(40))
def test_each_state_of_a_last_survivor_on_any_day(seed):
    chance = random.Random(seed)
    basis, policy, first = random_case(chance)
    second = Ledger([chance.uniform(0, 0.5) for _ in first.q], first.interest, first.rule)
    year = chance.randrange(policy["deferral"] + policy["term"])
    day = (
        date(2021 + year, chance.randint(1, 12), chance.randint(5, 25))
        if seed % 4
        else date(2021 + year, 1, 1)
    )
    elapsed = (day - date(day.year, 1, 1)).days / (366 if day.year % 4 == 0 else 365)
    life = {"age": 60, "status": "last_survivor", "mortality": {"min_age": 60, "qx": second.q}}
    couple = policy | {"issue_date": "2021-01-01", "second_life": life}

    lives = first.q, first.interest, first.rule, second.q
    premium = BothAlive(*lives).premium(policy)
    left = {"active": BothAlive(*lives, since=(year, elapsed)), "first_dead": second, "second_dead": first}
    for state, ledger in left.items():
        value = value_on(day, basis, couple, state)
        expected = ledger.reserve(policy, premium, year, elapsed)
        assert value.whole.premiums.net == approx(premium, rel=1e-12, abs=1e-12)
        assert reserve_on(value) == approx(expected, abs=1e-9), state
        assert value.covers[0].cash_values()[0] == approx(max(expected, 0), abs=1e-9), state


@pytest.mark.parametrize(("state", "age"), [("first_dead", 55), ("second_dead", 40)])
def test_the_survivor_has_the_gross_reserve_of_one_life_with_the_couples_premiums(state, age):
    expenses = {"renewal": {"amount": 3, "of_premium": 0.02}, "claim": {"amount": 20}}
    basis, policy = (
        BASIS | {"expenses": expenses},
        FIXED_TERM | {"product": "endowment", "premium_frequency": 12},
    )
    couple = policy | {"second_life": {"age": 55, "status": "last_survivor"}}

    value = value_on("2023-03-15", basis, couple, state)

    premiums = value.whole.premiums
    own = {"age": age, "net_premium": premiums.net, "gross_premium": premiums.gross}
    alone = value_on("2023-03-15", basis, policy | own)
    assert reserve_on(value, "gross") == approx(reserve_on(alone, "gross"), rel=1e-13)
    assert value.interpolations() == approx(alone.interpolations(), rel=1e-13)


@pytest.mark.parametrize(
    "second_life", [None, {"age": 50, "status": "joint"}, {"age": 50, "status": "last_survivor"}]
)
@pytest.mark.parametrize(
    ("day", "discount"),
    [("2022-01-01", 1 / 1.02 / 1.03 / 1.04), ("2023-03-15", 1.03**-0.8 / 1.04), ("2025-01-01", 1)],
)
def test_after_the_death_a_fixed_term_benefit_is_certain(second_life, day, discount):
    basis = BASIS | {"expenses": {"renewal": {"amount": 3, "of_premium": 0.02}, "claim": {"amount": 20}}}
    policy = FIXED_TERM | {"second_life": second_life, "premium_frequency": 12, "maturity_benefit": 2}

    value = value_on(day, basis, policy, "dead")

    assert value.reserves().tolist() == approx([1000 * discount], rel=1e-14)
    assert reserve_on(value, "gross") == approx(1020 * discount, rel=1e-14)
    assert value.covers[0].cash_values() == approx((1000 * discount, 1000), rel=1e-14)
    assert (value.unearned("net"), value.next_premium()) == (0, None)


@pytest.mark.parametrize(
    ("state", "terms"),
    [
        ("first_dead", {}),
        ("second_dead", {"second_life": {"age": 50, "status": "joint"}}),
        ("dead", {"product": "endowment"}),
        ("disabled", {}),
    ],
)
def test_a_state_that_the_policy_cannot_be_in(state, terms):
    with pytest.raises(InputError) as refusal:
        value_on("2023-03-15", BASIS, FIXED_TERM | terms, state)

    assert refusal.value.path == ("policy", "state")
