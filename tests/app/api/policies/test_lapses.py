"""Lapses and future costs on each route that takes a basis."""

import statistics

import pytest
from pytest import approx

SULT = {"mortality": "sult", "interest": 0.03}
ENDOWMENT = {"product": "endowment", "age": 40, "term": 20, "sum_insured": 1000}
LAPSES = {"rates": [0.1, 0.05], "pays": "surrender_value", "timing": "monthly"}
COSTS = {"monthly": {"amount": 0.3}, "claim": {"amount": 20}, "inflation": {"rate": 0.05}}
TARIFF = SULT | {
    "lapses": LAPSES,
    "expenses": COSTS,
    "surrender": {"deduction": {"amount": 100}},
    "billing": {"modal_factors": {"monthly": 0.09}},
}


@pytest.mark.parametrize(
    ("basis", "pointer", "words"),
    [
        ({"lapses": LAPSES | {"rates": 5}}, "/basis/lapses/rates", "For 5 %, give 0.05"),
        ({"lapses": LAPSES | {"rates": [0.1, -0.1]}}, "/basis/lapses/rates/1", "from 0 to 1"),
        ({"lapses": LAPSES | {"rates": "5%"}}, "/basis/lapses/rates", "0.05 for 5 %"),
        ({"lapses": {"rates": 0.05}}, "/basis/lapses/pays", "required"),
        ({"lapses": {"by": "sex", "cases": {"male": LAPSES}}}, "/policy/attributes/sex", "male"),
        ({"expenses": {"inflation": {"rate": 2}}}, "/basis/expenses/inflation/rate", "give 0.02"),
        (
            {"expenses": COSTS, "changes": [{"kind": "inflation_shift", "by": 1}]},
            "/basis/changes/0",
            "inflation",
        ),
    ],
)
def test_bad_input(refused, basis, pointer, words):
    error = refused("/v1/premium", basis=SULT | basis, policy=ENDOWMENT)
    assert error["pointer"] == pointer
    assert words in error["detail"]


def test_each_new_field_has_its_own_fingerprint_and_meta_names_the_lapses(post):
    bases = [{}, {"lapses": LAPSES}, {"lapses": LAPSES | {"timing": "anniversary"}}, {"expenses": {}}]
    bases += [{"expenses": {name: part}} for name, part in COSTS.items()]
    metas = [post("/v1/premium", basis=SULT | more, policy=ENDOWMENT)["meta"] for more in bases]
    assert len({meta["basis_fingerprint"] for meta in metas}) == len(bases)
    assert [meta["conventions"]["lapses"] for meta in metas[:3]] == ["none", "monthly", "anniversary"]


def test_a_change_of_what_the_basis_lacks_is_named(post):
    basis = SULT | {"changes": [{"kind": "lapse_multiple", "factor": 2}]}
    single = post("/v1/premium", basis=basis, policy=ENDOWMENT)
    book = post("/v1/portfolio/valuation", basis=basis, policies=[ENDOWMENT | {"duration": 1}])
    assert single["warnings"] == book["warnings"]
    assert "`lapses`" in single["warnings"][0]["detail"]


@pytest.mark.parametrize("budget", [12, 60, 5000])
def test_a_premium_buys_the_sum_whose_premium_it_is(post, budget):
    policy = ENDOWMENT | {"sum_insured": 1}
    bought = post("/v1/sum-insured", basis=TARIFF, policy=policy | {"gross_premium": budget})["sum_insured"]
    assert post("/v1/premium", basis=TARIFF, policy=policy | {"sum_insured": bought})[
        "gross_premium"
    ] == approx(budget, rel=1e-12)


def test_a_modal_bill_and_a_rate_book_start_from_the_yearly_premium_with_lapses(post):
    monthly = ENDOWMENT | {"premium_frequency": 12}
    yearly, single = (post("/v1/premium", basis=TARIFF, policy=policy) for policy in (ENDOWMENT, monthly))
    cell = post("/v1/rate-book", basis=TARIFF, policy=monthly, vary={"age": [40, 50]})["rows"][0]
    assert [each["billed"]["instalment"] for each in (single, cell)] == approx(
        [0.09 * yearly["gross_premium"]] * 2, rel=1e-12
    )
    assert cell["net_single_premium"] == approx(single["net_single_premium"], rel=1e-12)


def test_the_paid_up_sum_of_a_day_can_be_booked_on_a_tariff_with_lapses(post):
    policy, day = ENDOWMENT | {"issue_date": "2020-03-10"}, "2027-08-02"
    quoted = post("/v1/policy-value", basis=TARIFF, policy=policy, date=day)["paid_up_sum"]
    stop = {"date": day, "set": {"premium": 0}, "solve": "sum_insured", "carry": "surrender_value"}
    assert post("/v1/alteration", basis=TARIFF, policy=policy, alteration=stop)["after"][
        "sum_insured"
    ] == approx(quoted, rel=1e-12)


@pytest.mark.parametrize(
    ("route", "fields"),
    [
        ("/v1/substandard/quote", {"policy": ENDOWMENT, "rating": {"extra_mortality": 1}}),
        ("/v1/policy-risk", {"policy": ENDOWMENT}),
        ("/v1/tables/values", {}),
        (
            "/v1/portfolio/valuation",
            {"policies": [ENDOWMENT | {"duration": 1}], "group_methods": ["lidstone"]},
        ),
    ],
)
def test_what_has_no_place_for_these_lapses_says_so(refused, route, fields):
    error = refused(route, basis=TARIFF, **fields)
    assert error["pointer"] == "/basis/lapses"
    assert "without" in error["detail"]


@pytest.mark.parametrize("death_timing", ["end_of_year", "end_of_month"])
def test_the_risk_follows_monthly_and_inflating_costs(post, death_timing):
    """With no interest, and death certain within the year, the loss is the costs up to that month."""
    basis = {"mortality": {"min_age": 40, "qx": [1.0]}, "interest": 0, "expenses": COSTS}
    policy = {"product": "term", "age": 40, "term": 1, "death_timing": death_timing}
    claims = [20 * 1.05 ** ((month + 1) / 12 if death_timing == "end_of_month" else 1) for month in range(12)]
    losses = [
        claim + sum(0.3 * 1.05 ** (k / 12) for k in range(month + 1)) for month, claim in enumerate(claims)
    ]
    found = post("/v1/policy-risk", basis=basis, policy=policy)["gross"]
    assert found["standard_deviation"] == approx(statistics.pstdev(losses), rel=1e-10)


def test_a_sensitivity_names_the_new_causes_only_where_they_can_arise(post):
    plain, lapsing = (post("/v1/sensitivity", basis=basis, policy=ENDOWMENT) for basis in (SULT, TARIFF))
    assert list(plain["scenarios"][0]["premium_change"]) == ["total", "mortality", "interest"]
    assert not {"lapses", "expenses"} & plain["gradients"]["net_premium"].keys()
    for scenario in lapsing["scenarios"]:
        total, *parts = scenario["gross"]["premium_change"].values()
        assert (len(parts), sum(parts)) == (4, approx(total, abs=1e-11))
    gradient = lapsing["gradients"]["gross_premium"]
    assert len(gradient["lapses"]) == len(gradient["expenses"]) == 20


def test_a_policy_that_states_its_premium_keeps_its_surrender_values_in_a_scenario(post):
    policy, changes = ENDOWMENT | {"gross_premium": 45}, [{"kind": "interest_shift", "by": 0.01}]
    answer = post(
        "/v1/sensitivity", basis=TARIFF, policy=policy, scenarios=[{"name": "x", "changes": changes}]
    )
    kept = post(
        "/v1/reserves",
        basis=TARIFF | {"changes": changes},
        premium_basis=TARIFF,
        policy=policy,
        methods=["gross"],
    )
    found = [row["gross_reserve"] for row in answer["scenarios"][0]["gross"]["schedule"]]
    assert found == approx([row["gross_reserve"] for row in kept["schedule"]], rel=1e-12)


REBATED = SULT | {
    "expenses": {"first_year": {"of_premium_sum": 0.04}, "renewal": {"amount": 5}},
    "surrender": {"reserve": "gross", "deduction": {"of_reserve": 0.2}, "five_year_floor": True},
}
ANY_PAYMENT = pytest.mark.parametrize("pays", ["nothing", "surrender_value"])


def values(post, basis, policy):
    schedule = post("/v1/reserves", basis=basis, policy=policy, methods=["gross", "zillmer"])["schedule"]
    return [
        row[name]
        for row in schedule
        for name in ("net_reserve", "gross_reserve", "zillmer_reserve", "surrender_value")
    ]


@ANY_PAYMENT
def test_storing_the_premiums_of_a_tariff_with_lapses_changes_no_value(post, pays):
    basis = REBATED | {"lapses": LAPSES | {"pays": pays}}
    quoted = post("/v1/premium", basis=basis, policy=ENDOWMENT)
    stored = ENDOWMENT | {name: quoted[name] for name in ("net_premium", "gross_premium")}
    assert values(post, basis, stored) == approx(values(post, basis, ENDOWMENT), abs=1e-9)
    rows = [policy | {"duration": 3} for policy in (ENDOWMENT, stored)]
    first, second = post(
        "/v1/portfolio/valuation", basis=basis, policies=rows, methods=["gross", "surrender"], detail=True
    )["results"]
    assert first == approx(second, abs=1e-9)


@ANY_PAYMENT
def test_an_alteration_keeps_the_rebate_for_lapses_and_carries_no_value_for_it(post, pays):
    basis = REBATED | {"lapses": LAPSES | {"pays": pays}}
    idle = ENDOWMENT | {"alterations": [{"at": 4, "set": {"sum_insured": 1000}}]}
    assert values(post, basis, idle) == approx(values(post, basis, ENDOWMENT), abs=1e-9)

    def altered(basis, **alteration):
        return post("/v1/alteration", basis=basis, policy=ENDOWMENT, alteration={"at": 4} | alteration)

    lapsing, plain = (altered(own, set={"sum_insured": 2500}) for own in (basis, REBATED))
    assert lapsing["before"]["premium"] < 0.99 * plain["before"]["premium"]
    rises = [each["after"]["premium"] / each["before"]["premium"] for each in (lapsing, plain)]
    assert rises[0] == approx(rises[1], rel=1e-12)
    sums = [
        altered(own, set={"premium": 0}, solve="sum_insured")["after"]["sum_insured"]
        for own in (basis, REBATED)
    ]
    assert sums[0] == approx(sums[1], rel=1e-12)


@pytest.mark.parametrize(
    ("basis", "riders", "code"),
    [
        ({"lapses": LAPSES}, [{"product": "term", "term": 5, "basis": SULT}], "rider_lapses_apart"),
        ({"lapses": LAPSES}, [{"product": "annuity", "term": 5}], "rider_lapses_apart"),
        ({"lapses": LAPSES}, [{"product": "term", "term": 5}], None),
        ({"expenses": {"inflation": {"rate": 0.02, "origin": "valuation"}}}, [], "premium_on_todays_costs"),
    ],
)
def test_warnings_of_a_policy_and_of_its_row(post, basis, riders, code):
    policy = ENDOWMENT | {"riders": riders}
    single = post("/v1/premium", basis=SULT | basis, policy=policy, valuation_duration=2)
    book = post("/v1/portfolio/valuation", basis=SULT | basis, policies=[policy | {"duration": 2}])
    assert single["warnings"] == book["warnings"]
    assert [warning["code"] for warning in single["warnings"]] == [code] * bool(code)


def test_a_books_scenario_without_effect_and_a_fee_that_is_left_out_are_named(post):
    basis, scenario = (
        SULT | {"billing": {"policy_fee": 30}},
        {"name": "x", "changes": [{"kind": "lapse_multiple", "factor": 2}]},
    )
    book = post(
        "/v1/portfolio/valuation",
        basis=basis,
        policies=[ENDOWMENT | {"duration": 1}],
        scenarios=[scenario],
        projection={},
    )
    test = post("/v1/profit-test", basis=basis, policy=ENDOWMENT, scenarios=[scenario], hurdle_rate=0.1)
    assert [warning["code"] for warning in book["warnings"]] == ["no_effect", "billing_left_out"]
    assert all(warning in test["warnings"] for warning in book["warnings"])
