"""A policy's value between anniversaries."""

import random
from datetime import date

import pytest

from tests.core.values import reserve_on, value_on
from tests.first_principles import Ledger, TwoLives, random_case

BASIS = {"mortality": "sult", "interest": 0.05}
POLICY = {"product": "endowment", "age": 40, "term": 20, "sum_insured": 1000, "issue_date": "2020-02-29"}


@pytest.mark.parametrize("seed", range(100))
def test_any_day_against_first_principles(seed):
    chance = random.Random(seed)
    basis, policy, ledger = random_case(chance)
    year = chance.randrange(policy["deferral"] + policy["term"])
    day = date(2021 + year, chance.randint(1, 12), chance.randint(5, 25))
    elapsed = (day - date(day.year, 1, 1)).days / (366 if day.year % 4 == 0 else 365)
    value = value_on(day, basis, policy | {"issue_date": "2021-01-01"})
    assert value.time.year + value.time.elapsed == year + elapsed
    expected = ledger.reserve(policy, ledger.premium(policy), year, elapsed)
    assert reserve_on(value) == pytest.approx(expected, abs=1e-9)


def test_a_last_survivor_needs_two_deaths_in_the_rest_of_the_year():
    basis = {"mortality": {"min_age": 40, "qx": [0.1]}, "interest": 0}
    policy = POLICY | {"product": "term", "term": 1, "second_life": {"age": 40, "status": "last_survivor"}}
    value = value_on("2020-05-12", basis, policy)
    assert reserve_on(value) == pytest.approx(1000 * (0.08 / 0.98) ** 2)


def test_a_joint_life_between_anniversaries():
    ledger = TwoLives([0.1, 0.3], [0.05] * 2, second=[0.1, 0.3])
    policy = POLICY | {
        "term": 2,
        "premium_term": 2,
        "premium_frequency": 4,
        "death_timing": "moment_of_death",
    }
    basis = BASIS | {"mortality": {"min_age": 40, "qx": ledger.q}}
    couple = policy | {"second_life": {"age": 40, "status": "joint"}}
    value = value_on("2021-05-12", basis, couple)
    assert reserve_on(value) == pytest.approx(
        ledger.reserve(policy, ledger.premium(policy), 1, 0.2), rel=1e-12
    )


def test_stopping_premiums_on_a_date_buys_what_the_reserve_pays_for():
    ledger = Ledger([0.01, 0.02, 0.03], [0.05] * 3)
    policy = POLICY | {"term": 3, "premium_term": 3}
    value = value_on("2021-05-12", BASIS | {"mortality": {"min_age": 40, "qx": ledger.q}}, policy)
    price = ledger.benefits(policy, 1, 0.2) / ledger.living(1, 0.2) / 1000
    assert value.covers[0].cash_values()[1] == pytest.approx(reserve_on(value) / price)
