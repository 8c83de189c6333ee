"""Exact ages, and assumptions that differ by a life's attributes."""

import math

import pytest
from pytest import approx

from tests.core.values import basis_of, net_premium, policy_of, reserves, single_premium, valuation_of
from tests.first_principles import Ledger
from thiele.core.errors import InputError

SULT = {"mortality": "sult", "interest": 0.05}
MEN, WOMEN = "ch-1998-2003-male", "ch-1998-2003-female"
BY_SEX = {
    "by": "sex",
    "cases": {"Male": MEN, "female": {"by": "Smoker", "cases": {"true": "sult", "false": WOMEN}}},
}
TERM = {"product": "term", "age": 40, "term": 20}
MAN, WOMAN = {"attributes": {"SEX": "male "}}, {"attributes": {"sex": "Female", "smoker": False}}


def test_the_printed_annuity_at_an_exact_age():
    assert round(single_premium(SULT, product="annuity", age=23.75, age_rule="exact"), 6) == 19.779192


def test_a_law_gives_the_survivors_between_ages():
    survives = math.exp(-0.00022 * 9 - 2.7e-6 * 1.124**50.3 * (1.124**9 - 1) / math.log(1.124))
    value = single_premium(SULT, product="pure_endowment", age=50.3, age_rule="exact", term=9)
    assert value == approx(survives / 1.05**9, rel=1e-13)


@pytest.mark.parametrize("rule", ["udd", "constant_force"])
@pytest.mark.parametrize("age", [50.25, 52.9])
def test_a_table_gives_them_by_its_rule_to_its_very_end(rule, age):
    ledger = Ledger([0.1, 0.2, 0.0, 0.5, 1.0], [], rule)
    basis = {"mortality": {"min_age": 50, "qx": ledger.q}, "interest": 0, "fractional_ages": rule}
    alive = [ledger.alive(year, age % 1) for year in range(int(age) - 50, 5)]
    exact = {"age": age, "age_rule": "exact"}
    assert single_premium(basis, product="annuity", **exact) == approx(sum(alive) / alive[0], rel=1e-14)
    assert single_premium(basis, product="whole_life", **exact) == approx(1, rel=1e-14)


@pytest.mark.parametrize(
    "table", ["cso-2017-male", {"base": "iam-2012-male", "base_year": 2012, "improvement": "g2-male"}]
)
def test_an_exact_age_meets_the_whole_ages_on_both_sides(table):
    basis, policy = {"mortality": table, "interest": 0.03}, TERM | {"entry_year": 2020, "age_rule": "exact"}
    for age, near in ((40, 40 + 1e-9), (41, 41 - 1e-9)):
        assert net_premium(basis, policy | {"age": near}) == approx(
            net_premium(basis, policy | {"age": age}), rel=1e-9
        )


def test_dates_give_the_exact_age_in_actual_days():
    dates = {"birth_date": "1980-03-01", "issue_date": "2020-01-01", "age_rule": "exact"}
    assert policy_of({"product": "whole_life"} | dates).age == 39 + 306 / 366


def test_each_life_takes_its_own_case():
    basis = {"mortality": BY_SEX, "interest": 0.02}
    couple = TERM | MAN | {"second_life": {"age": 35, "status": "last_survivor"} | WOMAN}
    plain = TERM | {"second_life": {"age": 35, "status": "last_survivor", "mortality": WOMEN}}
    assert reserves(valuation_of(basis, couple)) == reserves(valuation_of(basis | {"mortality": MEN}, plain))


def test_a_change_of_table_and_the_expenses_have_cases_too():
    costs = {"renewal": {"amount": 0.01}}
    by_product = {
        "by": "product",
        "cases": {"endowment": {}, "term": {"by": "sex", "cases": {"female": costs}}},
    }
    cased = SULT | {"changes": [{"kind": "table", "mortality": BY_SEX}], "expenses": by_product}
    plain = SULT | {"mortality": WOMEN, "expenses": costs}
    assert valuation_of(cased, TERM | WOMAN).premiums == valuation_of(plain, TERM).premiums


@pytest.mark.parametrize(
    ("policy", "path", "cases"),
    [
        ({}, ("attributes", "sex"), "female, male"),
        ({"attributes": {"sex": "m"}}, ("attributes", "sex"), "female, male"),
        ({"attributes": {"sex": "female"}}, ("attributes", "smoker"), "false, true"),
        (
            MAN | {"second_life": {"age": 30, "status": "joint"}},
            ("second_life", "attributes", "sex"),
            "female, male",
        ),
    ],
)
def test_a_missing_or_unknown_value_lists_the_cases(policy, path, cases):
    with pytest.raises(InputError, match=cases) as raised:
        valuation_of(SULT | {"mortality": BY_SEX}, TERM | policy)
    assert raised.value.path == ("policy", *path)


def test_the_fingerprint_knows_every_case_but_not_their_order_or_letter_case():
    forms = [{"male": MEN, "female": WOMEN}, {"FEMALE": WOMEN, "male": MEN}, {"male": MEN, "female": MEN}]
    one, same, other = (
        basis_of(SULT | {"mortality": {"by": "sex", "cases": each}}).fingerprint for each in forms
    )
    assert one == same != other
    with_costs = (basis_of(SULT | {"expenses": each}) for each in ({}, {"after_premiums": {"amount": 1}}))
    assert len({basis.fingerprint for basis in with_costs}) == 2


def test_the_second_lifes_rating_is_the_firsts_with_the_lives_exchanged():
    rating = {
        "rating": {
            "extra_mortality": 1.5,
            "grading_years": 9,
            "age_shift": 2,
            "extra_deaths": {"per_mille": 3},
        }
    }
    first = TERM | rating | {"second_life": {"age": 55, "status": "last_survivor"}}
    second = TERM | {"age": 55, "second_life": {"age": 40, "status": "last_survivor"} | rating}
    assert reserves(valuation_of(SULT, second)) == approx(reserves(valuation_of(SULT, first)), abs=1e-16)
