"""Dates, and a policy's value between anniversaries."""

import pytest

BASIS = {"mortality": "sult", "interest": 0.05}
POLICY = {"product": "endowment", "age": 40, "term": 20, "sum_insured": 1000, "issue_date": "2020-02-29"}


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


@pytest.mark.parametrize(
    ("state", "share"),
    [("active", 0.08 / 0.98 * 0.16 / 0.96), ("first_dead", 0.16 / 0.96), ("second_dead", 0.08 / 0.98)],
)
def test_a_last_survivor_is_valued_in_its_state_on_the_day(post, state, share):
    basis = {"mortality": {"min_age": 40, "qx": [0.1, 0.2]}, "interest": 0}
    policy = POLICY | {"product": "term", "term": 1, "second_life": {"age": 41, "status": "last_survivor"}}
    answer = post("/v1/policy-value", basis=basis, policy=policy | {"state": state}, date="2020-05-12")
    assert (answer["duration"], answer["net_reserve"]) == (0.2, pytest.approx(1000 * share))
    assert [answer[f"net_reserve_{life}_alone"] for life in ("first", "second")] == pytest.approx(
        [80 / 0.98, 160 / 0.96]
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


@pytest.mark.parametrize(
    ("day", "words"),
    [("2020-02-28", "began on 2020-02-29"), ("2040-03-01", "ended on 2040-02-29"), ("2300-01-01", "ended")],
)
def test_a_date_outside_the_contract(refused, day, words):
    error = refused("/v1/policy-value", basis=BASIS, policy=POLICY, date=day)
    assert error["pointer"] == "/date"
    assert words in error["detail"]


def test_a_policy_is_valued_in_its_state(post, refused):
    second = {"age": 45, "status": "last_survivor"}
    request = {"basis": BASIS, "date": "2026-08-15"}
    both = post("/v1/policy-value", **request, policy=POLICY | {"second_life": second})
    for state, name in (
        ("first_dead", "net_reserve_second_alone"),
        ("second_dead", "net_reserve_first_alone"),
    ):
        answer = post("/v1/policy-value", **request, policy=POLICY | {"second_life": second, "state": state})
        assert answer["net_reserve"] == answer["surrender_value"] == pytest.approx(both[name])

    dead = POLICY | {"product": "fixed_term", "state": "dead"}
    answer = post("/v1/policy-value", **request, policy=dead)
    assert answer["net_reserve"] == pytest.approx(1000 / 1.05 ** (20 - answer["duration"]))
    assert (answer["next_premium_date"], answer["unearned_premium"], answer["paid_up_sum"]) == (None, 0, 1000)
    for route in ("/v1/premium", "/v1/reserves", "/v1/policy-risk", "/v1/sensitivity"):
        assert refused(route, basis=BASIS, policy=dead)["pointer"] == "/policy/state"
