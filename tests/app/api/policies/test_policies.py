"""Premiums and reserves: printed figures, a second formula, and identities."""

import csv
import random

import pytest

from tests.first_principles import TwoLives, random_case

SULT = {"mortality": "sult", "interest": 0.05}
TOY = {"mortality": {"min_age": 0, "lx": list(range(100, -1, -10))}, "interest": 0}
ILT = {"mortality": {"law": "makeham", "a": 0.0007, "b": 0.00005, "c": 10**0.04}, "interest": 0.06}
ENDOWMENT = {"product": "endowment", "age": 40, "term": 25, "sum_insured": 1000}


def column(answer, name="net_reserve"):
    return [row[name] for row in answer["schedule"]]


def general_table(reference, name):
    with (reference / "tables" / f"{name}.csv").open() as file:
        rows = list(csv.DictReader(file))
    return {"min_age": int(rows[0]["age"]), "qx": [float(row["qx"]) for row in rows]}


@pytest.fixture
def single(post):
    return lambda basis, **policy: post("/v1/premium", basis=basis, policy=policy)["net_single_premium"]


def test_riebesells_reserves_from_a_real_server(server):
    request = {"basis": {"mortality": "de-1901-10-male", "interest": 0.04}, "policy": ENDOWMENT}
    first, again = (server.client.post("/v1/reserves", json=request) for _ in range(2))
    reserves = column(first.json())
    assert [reserves[t] for t in (1, 10, 15, 24)] == pytest.approx([24.86, 284.52, 466.16, 928.99], abs=0.01)
    assert first.content == again.content


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("de-1891-1900-male", [24.28, 279.37, 460.67, 927.92]),
        ("de-1924-26-male", [24.83, 289.40, 475.92, 932.66]),
        ("de-1932-34-male", [24.80, 289.68, 476.26, 933.17]),
    ],
)
def test_riebesells_other_tables(post, reference, name, printed):
    basis = {"mortality": general_table(reference, name), "interest": 0.04}
    reserves = column(post("/v1/reserves", basis=basis, policy=ENDOWMENT))
    assert [reserves[t] for t in (1, 10, 15, 24)] == pytest.approx(printed, abs=0.025)


def test_riebesells_whole_life_premiums_are_at_three_and_a_half_percent(post, reference):
    basis = {"mortality": general_table(reference, "de-1924-26-male"), "interest": 0.035}
    policies = [{"product": "whole_life", "age": age, "sum_insured": 1000} for age in range(35, 70, 5)]
    premiums = [
        round(post("/v1/premium", basis=basis, policy=policy)["net_premium"], 2) for policy in policies
    ]
    assert premiums == [16.97, 20.81, 25.87, 32.65, 41.86, 54.45, 72.10]


@pytest.mark.parametrize("seed", range(150))
def test_every_product_against_first_principles(post, seed):
    basis, policy, ledger = random_case(random.Random(seed))
    answer = post("/v1/reserves", basis=basis, policy=policy)
    premium = ledger.premium(policy)
    assert answer["net_premium"] == pytest.approx(premium, rel=1e-12, abs=1e-12)
    assert len(answer["schedule"]) == policy["deferral"] + policy["term"] + 1
    for row in answer["schedule"]:
        assert row["net_reserve"] == pytest.approx(ledger.reserve(policy, premium, row["t"]), abs=1e-9)
    for row in answer["schedule"][:-1]:
        t = row["t"]
        received = premium * (ledger.premiums(policy, t) - ledger.premiums(policy, t + 1)) / ledger.living(t)
        assert row["risk_premium"] + row["savings_premium"] == pytest.approx(received, abs=1e-9)


@pytest.mark.parametrize("interest", [-0.02, 0, 0.04])
def test_prospective_equals_retrospective(post, interest):
    answer = post("/v1/reserves", basis={"mortality": "sult", "interest": interest}, policy=ENDOWMENT)
    qx = post("/v1/tables/values", basis=SULT)["rows"]
    fund = 0.0
    for row, following in zip(answer["schedule"], answer["schedule"][1:], strict=False):
        q = qx[row["age"]]["qx"]
        fund = ((fund + answer["net_premium"]) * (1 + interest) - 1000 * q) / (1 - q)
        assert following["net_reserve"] == pytest.approx(fund, rel=1e-11)
        assert row["sum_at_risk"] == pytest.approx(1000 - fund, abs=1e-8)
        assert row["risk_premium"] == pytest.approx(q * (1000 - fund) / (1 + interest), abs=1e-9)
    last = answer["schedule"][-1]
    assert (last["net_reserve"], last["sum_at_risk"], last["risk_premium"]) == (1000, None, None)


@pytest.mark.parametrize("rule", ["udd", "constant_force", "woolhouse"])
@pytest.mark.parametrize("timing", ["end_of_year", "moment_of_death"])
@pytest.mark.parametrize(
    "changes",
    [
        [],
        [{"kind": "q_multiple", "factor": 0.5}],
        [{"kind": "q_addition", "by": -1}],
        [{"kind": "p_multiple", "factor": 0}],
        [{"kind": "age_shift", "by": -5, "years": 70}],
        [{"kind": "table", "mortality": "sult", "from_age": 65}],
    ],
)
def test_whole_life_without_interest_is_worth_one(single, rule, timing, changes):
    basis = {"mortality": "ch-1968-73-male", "interest": 0, "fractional_ages": rule, "changes": changes}
    assert single(basis, product="whole_life", age=40, death_timing=timing) == pytest.approx(1, abs=1e-14)


def test_an_endowment_is_term_cover_and_a_pure_endowment(post):
    def reserves(product):
        return column(post("/v1/reserves", basis=SULT, policy=ENDOWMENT | {"product": product}))

    parts = zip(reserves("term"), reserves("pure_endowment"), strict=True)
    assert reserves("endowment") == pytest.approx([cover + savings for cover, savings in parts], abs=1e-10)


def test_the_tables_last_year_counts(single):
    assert single(TOY, product="whole_life", age=7) == 1


def test_arrears_are_not_advance_less_one(single):
    annuity = {"product": "annuity", "age": 65, "term": 10}
    assert single(SULT, **annuity) == pytest.approx(7.843516, abs=5e-7)
    assert single(SULT, **annuity, annuity_timing="arrears") == pytest.approx(7.396568, abs=5e-7)


@pytest.mark.parametrize(("rule", "printed"), [("udd", 10.68036), ("woolhouse", 10.68702)])
def test_the_monthly_method_is_named(post, rule, printed):
    policy = {"product": "annuity", "age": 60, "annuity_frequency": 12}
    answer = post("/v1/premium", basis=ILT | {"fractional_ages": rule}, policy=policy)
    assert answer["net_single_premium"] == pytest.approx(printed, abs=5e-6)
    assert answer["meta"]["conventions"]["fractional_ages"] == rule


@pytest.mark.parametrize(
    ("pattern", "listed"),
    [
        ({"start": 1, "step": -0.1}, [1 - t / 10 for t in range(11)]),
        ({"start": 2, "growth": 0.5}, [2 * 1.5**t for t in range(11)]),
    ],
)
def test_patterns_count_from_the_first_year_of_cover(single, pattern, listed):
    cover = {"product": "term", "age": 40, "term": 11, "deferral": 3}
    assert single(SULT, **cover, benefit_pattern=pattern) == pytest.approx(
        single(SULT, **cover, benefit_pattern=listed)
    )


def test_negative_reserves_are_returned(post):
    policy = {"product": "term", "age": 40, "term": 20, "benefit_pattern": {"start": 1, "step": -0.05}}
    assert min(column(post("/v1/reserves", basis=SULT, policy=policy))) < 0


def test_an_annuity_is_paid_for_while_it_is_deferred(post, single):
    answer = post("/v1/premium", basis=SULT, policy={"product": "annuity", "age": 45, "deferral": 20})
    assert answer["premium_annuity"] == pytest.approx(single(SULT, product="annuity", age=45, term=20))
    immediate = post(
        "/v1/premium", basis=SULT, policy={"product": "annuity", "age": 65, "premium_frequency": 12}
    )
    assert immediate["net_instalment"] == immediate["net_single_premium"]
    assert immediate["warnings"][0]["code"] == "single_premium"


class TestPolicyInForce:
    TARIFF = {"mortality": "ch-1968-73-male", "interest": 0.035}  # noqa: RUF012

    def test_it_is_not_repriced(self, post, single):
        premium = post("/v1/premium", basis=self.TARIFF, policy=ENDOWMENT)["net_premium"]
        answer = post("/v1/reserves", basis=SULT, premium_basis=self.TARIFF, policy=ENDOWMENT)
        benefits = single(SULT, product="endowment", age=50, term=15, sum_insured=1000)
        expected = benefits - premium * single(SULT, product="annuity", age=50, term=15)
        assert (answer["net_premium"], answer["meta"]["premium_source"]) == (premium, "premium_basis")
        assert column(answer)[10] == pytest.approx(expected)

        own = post("/v1/reserves", basis=SULT, policy=ENDOWMENT | {"net_premium": premium})
        assert (column(own), own["meta"]["premium_source"]) == (column(answer), "policy")

    def test_a_curve_is_read_from_the_valuation_point(self, post, single):
        curve = {"spot": [0.01, 0.015, 0.02, 0.03]}
        shock = {"kind": "q_addition", "by": 0.01, "years": 1}
        today = {"mortality": "sult", "interest": curve, "changes": [shock]}
        basis = today | {
            "interest": curve | {"origin": "valuation"},
            "changes": [shock | {"origin": "valuation"}],
        }
        answer = post(
            "/v1/reserves", basis=basis, policy=ENDOWMENT | {"net_premium": 30}, valuation_duration=10
        )
        benefits = single(today, product="endowment", age=50, term=15, sum_insured=1000)
        assert column(answer, "t") == list(range(10, 26))
        assert column(answer)[0] == pytest.approx(
            benefits - 30 * single(today, product="annuity", age=50, term=15)
        )

    def test_such_a_curve_cannot_price_the_past(self, refused):
        basis = {"mortality": "sult", "interest": {"forward": [0.01], "origin": "valuation"}}
        error = refused("/v1/reserves", basis=basis, policy=ENDOWMENT, valuation_duration=10)
        assert error["pointer"] == "/premium_basis"


class TestTwoLives:
    @pytest.mark.parametrize(("status", "expected"), [("joint", 4 / 3), ("last_survivor", 13 / 6)])
    def test_the_tables_last_year_counts(self, single, status, expected):
        assert single(
            TOY, product="annuity", age=7, second_life={"age": 8, "status": status}
        ) == pytest.approx(expected)

    def test_the_last_survivor_reserve_depends_on_who_is_alive(self, post):
        basis = {"mortality": {"min_age": 60, "qx": [0.1, 0.1]}, "interest": 0}
        second = {"age": 60, "status": "last_survivor", "mortality": {"min_age": 60, "qx": [0.2]}}
        policy = {"product": "term", "age": 60, "term": 1, "sum_insured": 1000, "net_premium": 0}
        names = ["net_reserve", "net_reserve_first_alone", "net_reserve_second_alone"]
        for life, expected in ((second | {"mortality": None}, [10, 100, 100]), (second, [20, 100, 200])):
            row = post("/v1/reserves", basis=basis, policy=policy | {"second_life": life})["schedule"][0]
            assert [row[name] for name in names] == pytest.approx(expected)

    @pytest.mark.parametrize(
        ("life", "expected"), [(None, 0.2 * 0.4), ("first", 0.2 * 0.2), ("second", 0.1 * 0.4)]
    )
    def test_a_change_can_name_one_life(self, single, life, expected):
        changes = [{"kind": "q_multiple", "factor": 2, "life": life}]
        basis = {"mortality": {"min_age": 60, "qx": [0.1, 0.2]}, "interest": 0, "changes": changes}
        second = {"age": 61, "status": "last_survivor"}
        assert single(basis, product="term", age=60, term=1, second_life=second) == pytest.approx(expected)


@pytest.mark.parametrize("status", ["joint", "last_survivor"])
@pytest.mark.parametrize("product", ["term", "annuity"])
def test_two_lives_are_independent_within_a_year_too(post, status, product):
    ledger = TwoLives([0.1, 0.3, 0.5], [0.04] * 3, second=[0.2, 0.4, 0.7], status=status)
    basis = {"mortality": {"min_age": 60, "qx": ledger.q}, "interest": 0.04}
    second = {"age": 60, "status": status, "mortality": {"min_age": 60, "qx": ledger.second}}
    policy = {"product": product, "age": 60, "term": 3, "premium_term": 2, "premium_frequency": 4}
    policy |= (
        {"death_timing": "moment_of_death"} if product == "term" else {"annuity_frequency": "continuous"}
    )
    answer = post("/v1/premium", basis=basis, policy=policy | {"second_life": second})
    assert answer["net_premium"] == pytest.approx(ledger.premium(policy), rel=1e-12)


def test_one_year_of_premiums_is_a_single_premium(post):
    answer = post("/v1/premium", basis=SULT, policy=ENDOWMENT | {"premium_term": 1, "premium_frequency": 12})
    assert (answer["net_instalment"], answer["premium_annuity"]) == (answer["net_single_premium"], 1)
