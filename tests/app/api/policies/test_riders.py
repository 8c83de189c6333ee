"""A policy with riders is the sum of its covers."""

import random

import pytest
from pytest import approx

from tests.core.sensitivity.cases import any_request
from tests.random_terms import random_riders

BASIS = {"mortality": "ch-1998-2003-male", "interest": 0.02}
POLICY = {"product": "endowment", "age": 40, "term": 25, "sum_insured": 100_000, "issue_date": "2020-01-31"}
RIDER = {"name": "family", "product": "term", "term": 10, "sum_insured": 50_000}
SHARED = ("age", "age_rule", "rating", "second_life", "premium_frequency", "issue_date")
SUMS = ("net_reserve", "gross_reserve", "zillmer_reserve", "surrender_value")
METHODS = ["gross", "zillmer", "surrender"]


def alone(policy, rider):
    return {name: policy[name] for name in SHARED if name in policy} | {
        name: value for name, value in rider.items() if name != "name"
    }


@pytest.mark.parametrize("seed", range(0, 60, 2))
def test_each_cover_has_the_figures_that_it_would_have_alone(client, post, seed):
    given = any_request(seed)
    main = {
        name: value
        for name, value in given["policy"].items()
        if name not in ("paid_up_at", "net_premium", "gross_premium")
    }
    main["issue_date"] = "2020-01-31"
    riders = random_riders(random.Random(seed), main)
    request = {name: given[name] for name in ("basis", "premium_basis") if name in given} | {
        "methods": METHODS
    }
    covers = [main, *(alone(main, rider) for rider in riders)]

    whole, *parts = (
        post("/v1/reserves", **request, policy=each) for each in (main | {"riders": riders}, *covers)
    )
    assert [cover["name"] for cover in whole["covers"]] == ["main", *(rider["name"] for rider in riders)]
    for name in whole.keys() & {"net_premium", "gross_premium", "zillmer_premium", "net_single_premium"}:
        assert [cover[name] for cover in whole["covers"]] == [part[name] for part in parts]
        assert whole[name] == approx(sum(part[name] for part in parts))
    for t, row in enumerate(whole["schedule"][:-1]):
        for name in (*SUMS, "sum_at_risk", "risk_premium", "savings_premium"):
            assert row[name] == approx(
                sum(own[name] or 0 for part in parts for own in part["schedule"][t : t + 1])
            )
        assert row["net_reserve"] == approx(
            sum(cover["schedule"][t]["net_reserve"] for cover in whole["covers"])
        )

    request["date"] = "2025-09-09"
    whole, *parts = (
        client.post("/v1/policy-value", json=request | {"policy": each}).json()
        for each in (main | {"riders": riders}, *covers)
    )
    for name in (*SUMS, "death_benefit", "unearned_premium"):
        assert whole[name] == approx(sum(part.get(name, 0) for part in parts))


def test_the_fee_is_charged_once_and_a_rider_is_billed_while_it_lasts(post):
    basis = BASIS | {"billing": {"policy_fee": 36, "modal_factors": {"monthly": 0.09}}}
    policy = POLICY | {"premium_frequency": 12, "rating": {"flat_extra": {"per_mille": 2}}}
    main, rider = (
        post("/v1/premium", basis=basis, policy=each)["billed"]["instalment"]
        for each in (policy, alone(policy, RIDER))
    )
    for day, expected in (("2020-01-31", main + rider - 36 * 0.09), ("2030-01-31", main)):
        value = post("/v1/policy-value", basis=basis, policy=policy | {"riders": [RIDER]}, date=day)
        assert (value["billed"]["instalment"], value["next_premium"]["amount"]) == approx(
            (expected, expected)
        )


def test_a_rider_on_its_own_basis(post):
    own = {"mortality": "sult", "interest": 0.01}
    request = {
        "basis": BASIS,
        "premium_basis": BASIS | {"interest": 0.03},
        "policy": POLICY | {"riders": [RIDER | {"basis": own}]},
    }
    answer, expected = (
        post("/v1/reserves", **request),
        post("/v1/reserves", basis=own, policy=alone(POLICY, RIDER)),
    )
    assert [row["net_reserve"] for row in answer["covers"][1]["schedule"][:11]] == [
        row["net_reserve"] for row in expected["schedule"]
    ]
    assert [warning["code"] for warning in answer["warnings"]] == ["rider_keeps_basis"]


def test_the_premiums_may_be_stored_whole_or_by_cover(post):
    basis, policy = BASIS | {"expenses": {"renewal": {"of_premium": 0.05}}}, POLICY | {"riders": [RIDER]}
    quote = post("/v1/reserves", basis=basis, policy=policy, methods=["gross"])
    whole, main, rider = (
        {name: each[name] for name in ("net_premium", "gross_premium")} for each in (quote, *quote["covers"])
    )
    for stored in (policy | whole, policy | main | {"riders": [RIDER | rider]}):
        answer = post("/v1/reserves", basis=basis, policy=stored, methods=["gross"])
        assert (answer["gross_premium"], answer["warnings"]) == (approx(quote["gross_premium"]), [])
        assert answer["schedule"][5] == approx(quote["schedule"][5])


def test_a_budget_pays_for_the_riders_too(post):
    policy = {"product": "endowment", "age": 40, "term": 25, "riders": [RIDER], "net_premium": 3000}
    assert post("/v1/sum-insured", basis=BASIS, policy=policy)["net_premium"] == approx(3000)


def test_the_risk_of_covers_on_one_life_is_that_of_their_payments_together(post):
    """Term cover and a pure endowment are an endowment, and a shorter rider is a pattern."""
    riders = [{"product": "pure_endowment", "term": 25, "sum_insured": 100_000}, RIDER | {"premium_term": 1}]
    single = POLICY | {"premium_term": 1}
    together = single | {"product": "term", "riders": [riders[0] | {"premium_term": 1}, riders[1]]}
    one = single | {"benefit_pattern": [1.5] * 10 + [1]}
    found, expected = (post("/v1/policy-risk", basis=BASIS, policy=each)["net"] for each in (together, one))
    assert found["variance_by_year"] == approx(expected["variance_by_year"], abs=1e-6)
    assert found["probability_of_loss"] == approx(expected["probability_of_loss"])


@pytest.mark.parametrize(
    ("policy", "pointer", "words"),
    [
        ({"riders": [RIDER | {"term": 26}]}, "/riders/0/term", "at most 25"),
        ({"riders": [{"product": "term", "term_to_age": 70}]}, "/riders/0/term_to_age", "at most 65"),
        ({"riders": [{"product": "whole_life"}]}, "/riders/0/product", "outlasts"),
        ({"riders": [RIDER, RIDER]}, "/riders/1/name", "own `name`"),
        ({"riders": [RIDER | {"premium_term": 11}]}, "/riders/0/premium_term", "at most 10"),
        ({"riders": [RIDER | {"guarantee_years": 1}]}, "/riders/0/guarantee_years", "pays no annuity"),
        ({"riders": [RIDER | {"basis": "gone"}]}, "/riders/0/basis", "no stored basis"),
        ({"riders": [RIDER], "net_premium": 10}, "/net_premium", "riders that state no premium"),
        ({"term_to_age": 65}, "/term_to_age", "not both"),
        ({"term": None, "term_to_age": 40}, "/term_to_age", "above that"),
        ({"premium_to_age": 66}, "/premium_to_age", "at most 65"),
        ({"premium_pattern": [0]}, "/premium_pattern", "No premium"),
        ({"premium_pattern": {"start": 1, "step": -0.1}}, "/premium_pattern", "below 0"),
        (
            {"product": "whole_life", "term": None, "benefit_pattern": {"loan_rate": 0.03}},
            "/benefit_pattern",
            "`term`",
        ),
        ({"product": "annuity", "guarantee_years": 26}, "/guarantee_years", "at most 25"),
        (
            {"product": "annuity", "guarantee_years": 5, "benefit_pattern": [1, 0, 1]},
            "/benefit_pattern",
            "guaranteed",
        ),
        ({"second_life": {"age": 30, "status": "reversionary"}}, "/second_life/reversion", "go together"),
        (
            {"second_life": {"age": 30, "status": "reversionary", "reversion": 1}},
            "/second_life/status",
            "annuity",
        ),
        ({"age": 40.5}, "/age", "`exact`"),
    ],
)
def test_an_impossible_contract_names_the_field_and_the_limit(refused, policy, pointer, words):
    error = refused("/v1/premium", basis=BASIS, policy=POLICY | policy)
    assert (error["pointer"], words in error["detail"]) == ("/policy" + pointer, True), error
    row = refused(
        "/v1/portfolio/valuation", basis=BASIS, policies=[POLICY | policy], valuation_date="2021-01-01"
    )
    assert row["detail"].endswith(error["detail"])
