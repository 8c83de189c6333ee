"""Expenses, billing, surrender and paid-up values, returns of premiums, and solving for the sum."""

import pytest

from tests.first_principles import Ledger
from thiele.core.valuation.billing import rounded

# LifeInsureR's example tariff. The figures marked so below are that package's output.
TARIFF = {
    "mortality": {
        "blend": [
            {"mortality": "at-2000-02-male", "weight": 0.7},
            {"mortality": "at-2000-02-female", "weight": 0.3},
        ]
    },
    "interest": 0.03,
    "expenses": {
        "first_year": {"of_premium": 0.02, "of_sum": 0.002, "of_premium_sum": 0.04},
        "renewal": {"of_premium": 0.02, "of_sum": 0.002},
        "zillmer": {"of_premium_sum": 0.025},
        "paid_up": {"of_sum": 0.005},
    },
    "surrender": {"reserve": "zillmer", "deduction": {"of_reserve": 1 - 0.920740740741}},
}
POLICY = {"product": "endowment", "age": 35, "term": 30, "sum_insured": 100000}

LEDGER = Ledger([0.01, 0.02, 0.03, 0.05, 0.08, 0.1, 0.15, 0.2], [0.04] * 8)
PLAIN = {"mortality": {"min_age": 50, "qx": LEDGER.q}, "interest": 0.04}
SHORT = {"product": "endowment", "age": 50, "term": 8, "premium_term": 7, "sum_insured": 1000}


def column(answer, name):
    return [row[name] for row in answer["schedule"]]


def test_lifeinsurers_figures(post):
    answer = post("/v1/reserves", basis=TARIFF, policy=POLICY, methods=["zillmer"])
    premiums = [round(answer[f"{kind}_premium"], 2) for kind in ("net", "gross", "zillmer")]
    assert premiums == [2208.00, 2621.51, 2308.67]
    assert round(answer["schedule"][10]["zillmer_reserve"], 2) == 23118.57
    assert round(answer["schedule"][10]["paid_up_sum"], 2) == 33014.59


def test_every_expense_from_first_principles(post):
    expenses = {
        "first_year": {"amount": 30, "of_sum": 0.01, "of_premium": 0.4, "of_premium_sum": 0.03},
        "renewal": {"amount": 2, "of_sum": 0.001, "of_premium": 0.05},
        "claim": {"amount": 5, "of_sum": 0.002},
        "premium_sum_years": 5,
    }
    policy = SHORT | {"premium_frequency": 4, "death_timing": "moment_of_death"}
    answer = post("/v1/reserves", basis=PLAIN | {"expenses": expenses}, policy=policy, methods=["gross"])
    gross = answer["gross_premium"]

    def owed(t):
        yearly = sum(3 * LEDGER.living(year) for year in range(t, 8))
        first = (37 + gross * (0.35 * LEDGER.annuity(0, 4) + 0.03 * 5)) * (t == 0)
        return 1.007 * LEDGER.benefits(policy, t) + yearly + first - 0.95 * gross * LEDGER.premiums(policy, t)

    assert column(answer, "gross_reserve") == pytest.approx(
        [owed(t) / LEDGER.living(t) for t in range(9)], abs=1e-9
    )
    row = answer["schedule"][3]
    parts = row["risk_premium"] + row["savings_premium"] + row["cost_premium"]
    assert parts == pytest.approx(gross * LEDGER.annuity(3, 4) / LEDGER.living(3))


@pytest.mark.parametrize("frequency", [1, 12])
def test_the_preliminary_term_reserve_is_that_of_a_policy_issued_a_year_later(post, frequency):
    policy = SHORT | {"premium_frequency": frequency}
    later = post("/v1/reserves", basis=PLAIN, policy=policy | {"age": 51, "term": 7, "premium_term": 6})
    answer = post("/v1/reserves", basis=PLAIN, policy=policy, methods=["fpt"])
    assert column(answer, "fpt_reserve") == pytest.approx([0, *column(later, "net_reserve")], abs=1e-10)


def test_a_reserve_without_its_costs_says_so(post):
    answer = post("/v1/reserves", basis=PLAIN, policy=SHORT, methods=["gross", "zillmer"])
    assert [warning["code"] for warning in answer["warnings"]] == ["no_expenses", "no_zillmer_costs"]
    assert column(answer, "zillmer_reserve") == pytest.approx(column(answer, "net_reserve"), abs=1e-10)


def test_deductions_vary_by_year_and_stop_at_zero_and_at_maturity(post):
    terms = {"deduction": {"of_reserve": [1, 0.5, 0.1], "amount": [0, 500, 7], "of_sum": 0.001}}
    answer = post("/v1/reserves", basis=PLAIN | {"surrender": terms}, policy=SHORT)
    expected = [0, 0, *(0.9 * reserve - 8 for reserve in column(answer, "net_reserve")[2:-1]), 1000]
    assert column(answer, "surrender_value") == pytest.approx(expected)
    assert column(answer, "paid_up_sum")[7:] == [1000, 1000]


def test_expired_cover_has_no_paid_up_sum(post):
    answer = post("/v1/reserves", basis=PLAIN, policy=SHORT | {"product": "term"}, methods=["surrender"])
    assert column(answer, "paid_up_sum")[7:] == [1000, 0]


def test_the_five_year_floor_is_the_fund_that_pays_the_costs_in_five_instalments(post):
    terms = {"reserve": "zillmer", "deduction": {"amount": 1e6}, "five_year_floor": True}
    answer = post(
        "/v1/reserves",
        basis=PLAIN | {"expenses": {"zillmer": {"amount": 40}}, "surrender": terms},
        policy=SHORT,
    )
    instalment = 40 / sum(LEDGER.living(year) for year in range(5))
    fund = 0.0
    for year in range(7):
        q = LEDGER.q[year]
        fund = ((fund + answer["zillmer_premium"] - instalment * (year < 5)) * 1.04 - 1000 * q) / (1 - q)
        assert answer["schedule"][year + 1]["surrender_value"] == pytest.approx(fund)


def test_surrender_values_stay_on_the_tariff(post):
    today = {"mortality": "sult", "interest": 0.01}
    valued = post("/v1/reserves", basis=today, premium_basis=TARIFF, policy=POLICY)
    assert column(valued, "surrender_value") == column(
        post("/v1/reserves", basis=TARIFF, policy=POLICY), "surrender_value"
    )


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


@pytest.mark.parametrize("expenses", [None, {"first_year": {"amount": 50}}])
def test_a_return_of_premiums_is_a_rising_death_benefit(post, expenses):
    policy = SHORT | {"product": "pure_endowment", "return_of_premiums": True}
    basis = PLAIN | {"expenses": expenses}
    answer = post("/v1/reserves", basis=basis, policy=policy)
    paid = answer.get("gross_premium", answer["net_premium"])
    pattern = [paid * years / 1000 for years in range(1, 8)]
    plain = post("/v1/reserves", basis=basis, policy=SHORT | {"benefit_pattern": pattern})
    assert paid == pytest.approx(plain.get("gross_premium", plain["net_premium"]))
    for name in ("net_reserve", "sum_at_risk"):
        assert column(answer, name)[:-1] == pytest.approx(column(plain, name)[:-1], abs=1e-9)


def test_a_paid_up_policy_keeps_its_refund_and_loses_no_value(post):
    policy = SHORT | {"return_of_premiums": True}
    issued = post("/v1/reserves", basis=PLAIN, policy=policy)
    stopped = post("/v1/reserves", basis=PLAIN, policy=policy | {"paid_up_at": 4})
    assert column(stopped, "net_reserve")[4] == pytest.approx(column(issued, "net_reserve")[4])


def test_premiums_cannot_all_be_returned_without_interest(refused):
    policy = {"product": "whole_life", "age": 50, "return_of_premiums": True}
    assert (
        refused("/v1/premium", basis=PLAIN | {"interest": 0}, policy=policy)["pointer"]
        == "/policy/return_of_premiums"
    )


@pytest.mark.parametrize(
    ("amount", "step", "expected"),
    [
        (2526.5, 1, 2527),
        (-2526.5, 1, -2527),
        (1.005, 0.01, 1.01),
        (10.025, 0.05, 10.05),
        (10.02499, 0.05, 10),
        (0.1 + 0.2, None, 0.1 + 0.2),
    ],
)
def test_halves_round_away_from_zero(amount, step, expected):
    assert rounded(amount, step) == expected


@pytest.mark.parametrize(("frequency", "expected"), [(1, 2657.5), (2, 1381.9), (4, 704.25), (12, 239.2)])
def test_modal_factors_are_shares_of_the_annual_premium_with_its_fee(post, frequency, expected):
    factors = {"half_yearly": 0.52, "quarterly": 0.265, "monthly": 0.09}
    basis = TARIFF | {"billing": {"modal_factors": factors, "policy_fee": 36, "rounding": 0.05}}
    billed = post("/v1/premium", basis=basis, policy=POLICY | {"premium_frequency": frequency})["billed"]
    assert (billed["instalment"], billed["yearly"]) == (expected, round(expected * frequency, 2))


def test_a_modal_factor_on_the_policys_own_premium_says_so(post):
    basis = PLAIN | {"billing": {"modal_factors": {"monthly": 0.09}}}
    answer = post("/v1/premium", basis=basis, policy=SHORT | {"premium_frequency": 12, "gross_premium": 1000})
    assert (answer["billed"]["instalment"], answer["warnings"][0]["code"]) == (90, "own_premium_billed")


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
        ({"surrender": {}}, {"net_premium": 100}, {}, "no_premium_basis"),
        ({"interest": {"spot": [0.01]}}, {}, {"valuation_duration": 3}, "curve_from_entry"),
    ],
)
def test_what_is_probably_not_meant_gets_a_warning(post, basis, policy, more, code):
    answer = post("/v1/reserves", basis=PLAIN | basis, policy=SHORT | policy, **more)
    assert [warning["code"] for warning in answer["warnings"]] == [code]


def test_each_premium_has_its_own_source(post):
    meta = post("/v1/reserves", basis=PLAIN, policy=SHORT | {"gross_premium": 150})["meta"]
    assert (meta["premium_source"], meta["gross_premium_source"]) == ("basis", "policy")
