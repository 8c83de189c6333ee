"""Dates, and a policy's value between anniversaries."""

import random
from datetime import date

import pytest

from tests.first_principles import Ledger, TwoLives, random_case

BASIS = {"mortality": "sult", "interest": 0.05}
POLICY = {"product": "endowment", "age": 40, "term": 20, "sum_insured": 1000, "issue_date": "2020-02-29"}


@pytest.mark.parametrize("seed", range(100))
def test_any_day_against_first_principles(post, seed):
    chance = random.Random(seed)
    basis, policy, ledger = random_case(chance)
    year = chance.randrange(policy["deferral"] + policy["term"])
    day = date(2021 + year, chance.randint(1, 12), chance.randint(5, 25))
    elapsed = (day - date(day.year, 1, 1)).days / (366 if day.year % 4 == 0 else 365)
    answer = post(
        "/v1/policy-value", basis=basis, policy=policy | {"issue_date": "2021-01-01"}, date=str(day)
    )
    assert answer["duration"] == year + elapsed
    expected = ledger.reserve(policy, ledger.premium(policy), year, elapsed)
    assert answer["net_reserve"] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("day", "t"), [("2020-02-29", 0), ("2025-02-28", 5), ("2040-02-29", 20)])
def test_an_anniversary_gives_the_schedules_row(post, day, t):
    basis = BASIS | {"expenses": {"zillmer": {"of_sum": 0.03}}, "surrender": {"deduction": {"amount": 9}}}
    methods = ["gross", "zillmer", "fpt"]
    row = post("/v1/reserves", basis=basis, policy=POLICY, methods=methods)["schedule"][t]
    answer = post("/v1/policy-value", basis=basis, policy=POLICY, date=day, methods=methods)
    for name in (
        "net_reserve",
        "gross_reserve",
        "zillmer_reserve",
        "fpt_reserve",
        "surrender_value",
        "paid_up_sum",
    ):
        assert answer[name] == row[name]
    assert answer["unearned_premium"] == 0


def test_a_last_survivor_needs_two_deaths_in_the_rest_of_the_year(post):
    basis = {"mortality": {"min_age": 40, "qx": [0.1]}, "interest": 0}
    policy = POLICY | {"product": "term", "term": 1, "second_life": {"age": 40, "status": "last_survivor"}}
    answer = post("/v1/policy-value", basis=basis, policy=policy, date="2020-05-12")
    assert answer["net_reserve"] == pytest.approx(1000 * (0.08 / 0.98) ** 2)


def test_a_joint_life_between_anniversaries(post):
    ledger = TwoLives([0.1, 0.3], [0.05] * 2, second=[0.1, 0.3])
    policy = POLICY | {
        "term": 2,
        "premium_term": 2,
        "premium_frequency": 4,
        "death_timing": "moment_of_death",
    }
    basis = BASIS | {"mortality": {"min_age": 40, "qx": ledger.q}}
    couple = policy | {"second_life": {"age": 40, "status": "joint"}}
    answer = post("/v1/policy-value", basis=basis, policy=couple, date="2021-05-12")
    assert answer["net_reserve"] == pytest.approx(
        ledger.reserve(policy, ledger.premium(policy), 1, 0.2), rel=1e-12
    )


def test_the_customary_interpolations(post):
    yearly = post("/v1/reserves", basis=BASIS, policy=POLICY)
    before, after = (yearly["schedule"][t]["net_reserve"] for t in (5, 6))
    premium, share = yearly["net_premium"], 73 / 365
    answer = post("/v1/policy-value", basis=BASIS, policy=POLICY, date="2025-05-12")
    assert answer["unearned_premium"] == pytest.approx((1 - share) * premium)
    assert {name: form["value"] for name, form in answer["interpolated"].items()} == pytest.approx(
        {
            "linear": (1 - share) * before + share * after,
            "linear_with_unearned": (1 - share) * (before + premium) + share * after,
            "mean": (before + premium + after) / 2,
        }
    )


@pytest.mark.parametrize("rule", ["udd", "constant_force", "woolhouse"])
def test_the_reserve_is_taken_before_the_days_instalment(post, rule):
    policy = POLICY | {"issue_date": "2023-01-31", "premium_frequency": 12}
    eve, due, morrow = (
        post("/v1/policy-value", basis=BASIS | {"fractional_ages": rule}, policy=policy, date=day)
        for day in ("2023-02-27", "2023-02-28", "2023-03-01")
    )
    instalment = due["net_instalment"]
    assert due["net_reserve"] == pytest.approx(eve["net_reserve"], abs=0.002 * instalment)
    assert morrow["net_reserve"] - due["net_reserve"] == pytest.approx(instalment, rel=0.002)
    assert [each["next_premium_date"] for each in (due, morrow)] == ["2023-02-28", "2023-03-31"]
    assert morrow["unearned_premium"] == pytest.approx(instalment * 30 / 31)


def test_a_curve_counts_from_the_day_itself(post):
    curve = {"forward": [0.01, 0.03, 0.06], "origin": "valuation"}
    basis = {"mortality": {"min_age": 40, "qx": [0] * 20}, "interest": curve}
    answer = post("/v1/policy-value", basis=basis, policy=POLICY | {"net_premium": 0}, date="2035-05-12")
    assert answer["net_reserve"] == pytest.approx(1000 / 1.01 / 1.03 / 1.06 ** (22 - answer["duration"] - 4))
    assert answer["surrender_value"] is None


def test_stopping_premiums_on_a_date_buys_what_the_reserve_pays_for(post):
    ledger = Ledger([0.01, 0.02, 0.03], [0.05] * 3)
    policy = POLICY | {"term": 3, "premium_term": 3}
    answer = post(
        "/v1/policy-value",
        basis=BASIS | {"mortality": {"min_age": 40, "qx": ledger.q}},
        policy=policy,
        date="2021-05-12",
    )
    price = ledger.benefits(policy, 1, 0.2) / ledger.living(1, 0.2) / 1000
    assert answer["paid_up_sum"] == pytest.approx(answer["net_reserve"] / price)


@pytest.mark.parametrize(
    ("day", "words"),
    [("2020-02-28", "began on 2020-02-29"), ("2040-03-01", "ended on 2040-02-29"), ("2300-01-01", "ended")],
)
def test_a_date_outside_the_contract(refused, day, words):
    error = refused("/v1/policy-value", basis=BASIS, policy=POLICY, date=day)
    assert error["pointer"] == "/date"
    assert words in error["detail"]
