from contextlib import suppress
from random import Random

import pytest

from tests.core.underwriting.cases import (
    SWISS,
    TERM,
    WHOLE_LIFE,
    any_rating,
    office_case,
    quoted,
)
from tests.core.values import net_premium
from thiele.core.errors import InputError


def nearest_by_trial(basis, policy, target):
    distances = {}
    for years in range(45):
        with suppress(InputError):
            distances[years] = abs(net_premium(basis, policy | {"age": policy["age"] + years}) - target)
    return min(distances, key=distances.get)


@pytest.mark.parametrize("seed", range(12))
def test_the_age_rate_up_is_the_nearest_of_all_ages(seed):
    random = Random(seed)
    basis, policy = office_case(random)
    quote = quoted(any_rating(random) | {"age_shift": 0}, policy, basis)

    assert quote.age_rate_up.nearest.years == nearest_by_trial(
        basis, policy, quote.application.main.rated_premiums.net
    )


def test_the_age_rate_up_looks_past_the_accidents_of_youth():
    policy = TERM | {"age": 17, "term": 3}
    found = set()
    for extra_mortality in (0.05, 0.1, 0.15, 0.2, 0.3):
        quote = quoted({"extra_mortality": extra_mortality}, policy)
        assert quote.age_rate_up.nearest.years == nearest_by_trial(
            SWISS, policy, quote.application.main.rated_premiums.net
        )
        found.add(quote.age_rate_up.nearest.years)

    assert min(found) < 6 and max(found) > 12


@pytest.mark.parametrize("age", [20, 45])
def test_the_age_rate_up_of_a_heavy_rating_lies_past_the_usual_ages(age):
    policy = TERM | {"age": age}
    quote = quoted({"extra_mortality": 20}, policy)

    assert (
        quote.age_rate_up.nearest.years
        == nearest_by_trial(SWISS, policy, quote.application.main.rated_premiums.net)
        > 25
    )
    assert not quote.notices


def test_a_rating_may_take_back_part_of_the_basiss_age_shift_below_age_zero():
    basis = SWISS | {"mortality": "sult", "changes": [{"kind": "age_shift", "by": 5}]}

    assert quoted({"age_shift": -3}, WHOLE_LIFE | {"age": 0}, basis).age_rate_up.nearest.years == -3


def test_the_age_rate_up_stays_on_the_table_and_follows_each_basis():
    policy = TERM | {"age": 1, "term": 2}

    def rate_up(qx):
        return quoted(
            {"table": "D"}, policy, {"mortality": {"min_age": 0, "qx": qx}, "interest": 0}
        ).age_rate_up.nearest.years

    assert rate_up([0.1, 0.1, 0.1, 0.2, 0.2, 0.3, 1]) == 2
    assert rate_up([0.1, 0.1, 0.1, 0.1, 0.2, 0.2, 1]) == 3
    assert rate_up([0.1, 0.1, 0.1, 1]) == 0


def test_a_last_survivor_is_rated_up_past_the_end_of_the_first_lifes_table():
    second = {"age": 45, "status": "last_survivor", "mortality": {"min_age": 45, "qx": [0.1, 1] + [0.1] * 20}}
    basis = {"mortality": {"min_age": 45, "qx": [0.1, 0.2, 0.4, 1]}, "interest": 0.03}

    assert quoted({"age_shift": 2}, TERM | {"second_life": second}, basis).age_rate_up.nearest.years == 2
