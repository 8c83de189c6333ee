"""Expenses, billing, surrender and paid-up values, returns of premiums, and solving for the sum."""

import pytest

from tests.core.valuation.tariffs import LEDGER, PLAIN, POLICY, SHORT, TARIFF
from tests.core.values import reserves, valuation_of


def column(answer, name):
    return [row[name] for row in answer["schedule"]]


def test_lifeinsurers_figures(post):
    answer = post("/v1/reserves", basis=TARIFF, policy=POLICY, methods=["zillmer"])
    premiums = [round(answer[f"{kind}_premium"], 2) for kind in ("net", "gross", "zillmer")]
    assert premiums == [2208.00, 2621.51, 2308.67]
    assert round(answer["schedule"][10]["zillmer_reserve"], 2) == 23118.57
    assert round(answer["schedule"][10]["paid_up_sum"], 2) == 33014.59


def test_each_method_has_its_column_and_the_premiums_parts_add_up(post):
    methods = ["gross", "zillmer", "fpt"]
    answer = post("/v1/reserves", basis=TARIFF, policy=POLICY, methods=methods)
    for method in ("net", *methods):
        assert column(answer, f"{method}_reserve") == reserves(valuation_of(TARIFF, POLICY), method)
    row = answer["schedule"][3]
    assert row["risk_premium"] + row["savings_premium"] == pytest.approx(answer["net_premium"])
    assert row["cost_premium"] == pytest.approx(answer["gross_premium"] - answer["net_premium"])


def test_a_reserve_without_its_costs_says_so(post):
    answer = post("/v1/reserves", basis=PLAIN, policy=SHORT, methods=["gross", "zillmer"])
    assert [warning["code"] for warning in answer["warnings"]] == ["no_expenses", "no_zillmer_costs"]
    assert column(answer, "zillmer_reserve") == pytest.approx(column(answer, "net_reserve"), abs=1e-10)


def test_expired_cover_has_no_paid_up_sum(post):
    answer = post("/v1/reserves", basis=PLAIN, policy=SHORT | {"product": "term"}, methods=["surrender"])
    assert column(answer, "paid_up_sum")[7:] == [1000, 0]


def test_a_paid_up_policy_is_valued_as_such(post):
    issued = post("/v1/reserves", basis=TARIFF, policy=POLICY)
    answer = post("/v1/reserves", basis=TARIFF, policy=POLICY | {"paid_up_at": 10}, methods=["gross"])
    rest = {"age": 50, "term": 15, "sum_insured": answer["paid_up_sum"]}
    single = post("/v1/premium", basis=TARIFF, policy=POLICY | rest)["net_single_premium"]
    assert round(answer["paid_up_sum"], 2) == 33014.59
    assert answer["schedule"][15]["net_reserve"] == pytest.approx(single)
    assert answer["schedule"][10]["gross_reserve"] == pytest.approx(issued["schedule"][10]["surrender_value"])
    for name in ("net_reserve", "risk_premium", "surrender_value"):
        assert column(answer, name)[:10] == column(issued, name)[:10]
    later = answer["schedule"][15]
    assert later["risk_premium"] + later["savings_premium"] == pytest.approx(0, abs=1e-9)


def test_premiums_cannot_all_be_returned_without_interest(refused):
    policy = {"product": "whole_life", "age": 50, "return_of_premiums": True}
    assert (
        refused("/v1/premium", basis=PLAIN | {"interest": 0}, policy=policy)["pointer"]
        == "/policy/return_of_premiums"
    )


@pytest.mark.parametrize(("frequency", "expected"), [(1, 2657.5), (2, 1381.9), (4, 704.25), (12, 239.2)])
def test_modal_factors_are_shares_of_the_annual_premium_with_its_fee(post, frequency, expected):
    factors = {"half_yearly": 0.52, "quarterly": 0.265, "monthly": 0.09}
    basis = TARIFF | {"billing": {"modal_factors": factors, "policy_fee": 36, "rounding": 0.05}}
    billed = post("/v1/premium", basis=basis, policy=POLICY | {"premium_frequency": frequency})["billed"]
    assert (billed["instalment"], billed["yearly"]) == (expected, round(expected * frequency, 2))


def test_a_modal_factor_on_the_policys_own_premium_says_so(post):
    basis = PLAIN | {"billing": {"modal_factors": {"monthly": 0.09}}}
    answer = post("/v1/premium", basis=basis, policy=SHORT | {"premium_frequency": 12, "gross_premium": 1000})
    assert (answer["billed"]["instalment"], answer["warnings"][-1]["code"]) == (90, "own_premium_billed")


def test_true_instalments_carry_a_flat_extra_while_it_lasts(post):
    policy = SHORT | {"premium_frequency": 4, "rating": {"flat_extra": {"per_mille": 8, "years": 3}}}
    answer = post("/v1/premium", basis=PLAIN, policy=policy)
    assert answer["billed"]["instalment"] == pytest.approx(LEDGER.premium(policy) / 4 + 2)
    assert answer["billed"]["instalment_after_flat_extra"] == answer["net_instalment"]


@pytest.mark.parametrize("kind", ["net_premium", "gross_premium"])
def test_the_sum_that_a_premium_buys_costs_that_premium(post, kind):
    basis = PLAIN | {"expenses": {"first_year": {"amount": 90, "of_premium": 0.3}, "claim": {"amount": 20}}}
    policy = {"product": "endowment", "age": 50, "term": 8, "return_of_premiums": True}
    bought = post("/v1/sum-insured", basis=basis, policy=policy | {kind: 1200})["sum_insured"]
    assert post("/v1/premium", basis=basis, policy=policy | {"sum_insured": bought})[kind] == pytest.approx(
        1200, rel=1e-13
    )


def test_a_premium_below_the_fixed_costs_buys_nothing(refused):
    policy = {"product": "term", "age": 50, "term": 1, "gross_premium": 80}
    error = refused(
        "/v1/sum-insured", basis=PLAIN | {"expenses": {"first_year": {"amount": 90}}}, policy=policy
    )
    assert "costs 90 a year" in error["detail"]


@pytest.mark.parametrize("paid_up_at", [None, 4])
def test_no_claim_costs_are_paid_out_at_maturity(post, paid_up_at):
    basis = PLAIN | {"expenses": {"claim": {"amount": 50}}, "surrender": {"reserve": "gross"}, "billing": {}}
    answer = post("/v1/reserves", basis=basis, policy=SHORT | {"paid_up_at": paid_up_at})
    assert answer["schedule"][-1]["surrender_value"] == answer.get("paid_up_sum", 1000)
    assert ("billed" in answer) == (paid_up_at is None)


@pytest.mark.parametrize(
    ("basis", "policy", "more", "code"),
    [
        ({"surrender": {}}, {}, {"premium_basis": PLAIN}, "no_effect"),
        ({"billing": {}}, {"premium_frequency": "continuous"}, {}, "no_effect"),
        ({"surrender": {"reserve": "zillmer"}}, {}, {}, "no_zillmer_costs"),
        ({"surrender": {}}, {"net_premium": 130}, {}, "no_premium_basis"),
        ({}, {"net_premium": 300}, {"premium_basis": PLAIN}, "premium_far_from_tariff"),
        ({"interest": {"spot": [0.01]}}, {}, {"valuation_duration": 3}, "curve_from_entry"),
    ],
)
def test_what_is_probably_not_meant_gets_a_warning(post, basis, policy, more, code):
    answer = post("/v1/reserves", basis=PLAIN | basis, policy=SHORT | policy, **more)
    assert [warning["code"] for warning in answer["warnings"]] == [code]


def test_each_premium_has_its_own_source(post):
    meta = post("/v1/reserves", basis=PLAIN, policy=SHORT | {"gross_premium": 150})["meta"]
    assert (meta["premium_source"], meta["gross_premium_source"]) == ("basis", "policy")
