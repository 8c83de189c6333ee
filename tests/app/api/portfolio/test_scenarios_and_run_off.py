import random

import pytest

from tests.random_books import random_change, random_request, single_request
from tests.random_futures import FUTURE, FUTURE_CHANGES

VALUATION = "/v1/portfolio/valuation"
BASIS = {"mortality": "ch-1968-73-male", "interest": 0.03}
ENDOWMENT = {"product": "endowment", "age": 40, "term": 25, "duration": 10, "sum_insured": 1000}
TERM = ENDOWMENT | {"product": "term", "duration": 1}
ANNUITY = {"product": "annuity", "age": 65, "duration": 3, "sum_insured": 100}
BOTH = [{"kind": "q_multiple", "factor": 0.7}, {"kind": "interest_shift", "by": 0.004}]


def sound(post, request):
    valued = {result["id"] for result in post(VALUATION, **request)["results"]}
    return request | {"policies": [row for row in request["policies"] if row["id"] in valued]}


def random_scenario(seed):
    rng = random.Random(seed)
    changes = [random_change(rng, "valuation") for _ in range(2)] + BOTH[: seed % 3]
    if seed >= FUTURE:
        changes = rng.sample(changes, rng.randint(0, 2)) + rng.sample(FUTURE_CHANGES, rng.randint(1, 3))
    return {"name": "shock", "changes": [change | {"origin": "valuation"} for change in changes]}


def compare_with_sensitivity(client, post, seed):
    request, scenario, compared = sound(post, random_request(seed, rows=8)), random_scenario(seed), 0
    for row in request["policies"]:
        single = single_request(request, row)[1] | {"scenarios": [scenario], "methods": []}
        alone = client.post("/v1/sensitivity", json=single)
        book = client.post(VALUATION, json=request | {"policies": [row], "scenarios": [scenario]})
        if alone.status_code == 200:
            assert book.status_code == 200, (row, book.text)
            year = next(
                year for year in alone.json()["scenarios"][0]["schedule"] if year["t"] == row["duration"]
            )
            found, near = book.json()["scenarios"][0], {"rel": 1e-12, "abs": 1e-10 * row["sum_insured"]}
            assert found["net_reserve"] == pytest.approx(year["locked_premium_reserve"], **near), row
            for cause, change in year["locked_change"].items():
                assert found["change"][cause] == pytest.approx(change, **near), (cause, row)
            compared += 1
    return compared


def compare_with_policy_value(client, post, seed):
    request, scenario, compared = sound(post, random_request(seed, rows=8)), random_scenario(seed), 0
    for row in request["policies"]:
        route, single = single_request(request, row)
        changed = single["basis"] | {"changes": single["basis"]["changes"] + scenario["changes"]}
        alone = client.post(route, json={"premium_basis": single["basis"]} | single | {"basis": changed})
        if alone.status_code == 200:
            (found,) = post(VALUATION, **request | {"policies": [row], "scenarios": [scenario]})["scenarios"]
            for name in ("net", *request["methods"]):
                expected = alone.json()[f"{name}_reserve"]
                assert found[f"{name}_reserve"] == pytest.approx(
                    expected, rel=1e-12, abs=1e-10 * row["sum_insured"]
                ), (name, row)
            compared += 1
    return compared


@pytest.mark.parametrize("first", [0, FUTURE])
def test_a_scenario_and_its_split_are_those_of_the_single_policy(client, post, first):
    assert sum(compare_with_sensitivity(client, post, seed) for seed in range(first, first + 24, 2)) > 25


@pytest.mark.parametrize("first", [0, FUTURE])
def test_a_scenario_on_a_date_is_the_policy_value_on_the_changed_basis(client, post, first):
    assert sum(compare_with_policy_value(client, post, seed) for seed in range(first + 1, first + 24, 2)) > 25


def test_the_split_with_lapses_where_a_scenario_lengthens_a_lifelong_contract(client, post):
    assert compare_with_sensitivity(client, post, 20004)


def test_the_split_is_continuous_across_an_anniversary(post):
    row = {"product": "annuity", "age": 60, "issue_date": "2016-07-01", "annuity_frequency": "continuous"}
    changes = [
        post(
            VALUATION,
            basis=BASIS,
            policies=[row],
            valuation_date=day,
            scenarios=[{"name": "x", "changes": BOTH}],
        )["scenarios"][0]["change"]
        for day in ("2026-06-30", "2026-07-01", "2026-07-02")
    ]
    for cause in ("mortality", "interest"):
        before, on, after = (change[cause] for change in changes)
        assert abs(on) > 0.1
        assert on == pytest.approx((before + after) / 2, rel=5e-5)


@pytest.mark.parametrize(
    ("name", "factor", "raised"), [("solvency2_mortality", 1.15, TERM), ("solvency2_longevity", 0.8, ANNUITY)]
)
def test_solvency2_shocks_count_only_the_policies_that_they_raise(post, name, factor, raised):
    by_hand = {"name": "by hand", "changes": [{"kind": "q_multiple", "factor": factor}]}
    shock, everyone = post(VALUATION, basis=BASIS, policies=[TERM, ANNUITY], scenarios=[name, by_hand])[
        "scenarios"
    ]
    (alone,) = post(VALUATION, basis=BASIS, policies=[raised], scenarios=[by_hand])["scenarios"]
    assert shock["change"] == pytest.approx(alone["change"])
    assert (shock["change"]["policies"], everyone["change"]["policies"]) == (1, 2)
    assert everyone["change"]["total"] < shock["change"]["total"]


def test_a_floor_holds_under_a_scenario(post):
    scenarios = [{"name": "x", "changes": BOTH}]
    free, floored = (
        post(VALUATION, basis=BASIS, policies=[TERM], scenarios=scenarios, floor_reserves=floor)
        for floor in (False, True)
    )
    assert free["scenarios"][0]["net_reserve"] < 0 < free["totals"]["net_reserve"]
    (scenario,) = floored["scenarios"]
    assert scenario["net_reserve"] == 0
    share = scenario["change"]["total"] / free["scenarios"][0]["change"]["total"]
    assert scenario["change"]["mortality"] == pytest.approx(
        share * free["scenarios"][0]["change"]["mortality"]
    )


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        ({"kind": "table", "mortality": {"min_age": 0, "qx": [0.01] * 60}}, "/scenarios/0", "the table ends"),
        ({"kind": "interest_shift", "by": -0.2}, "/scenarios/0/changes/0", "A yearly rate lies"),
        ({"kind": "q_addition", "by": 0.01, "years": 1}, "/scenarios/0/changes/0/origin", "must be stated"),
        (
            {"kind": "q_addition", "by": 0.01, "origin": "entry"},
            "/scenarios/0/changes/0/origin",
            "past alone",
        ),
    ],
)
def test_a_scenario_that_does_not_fit_the_book_is_refused(refused, change, pointer, words):
    error = refused(
        VALUATION, basis=BASIS, policies=[ENDOWMENT], scenarios=[{"name": "x", "changes": [change]}]
    )
    assert error["pointer"] == pointer
    assert words in error["detail"]


def test_the_run_off_of_an_endowment_by_hand(post):
    basis = {"mortality": {"min_age": 40, "qx": [0.1, 0.2, 0.5, 0.5]}, "interest": 0.05}
    row = {"product": "endowment", "age": 40, "term": 3, "duration": 1, "sum_insured": 100, "net_premium": 30}
    years = post(VALUATION, basis=basis, policies=[row], run_off=True)["run_off"]
    last_reserve = 100 / 1.05 - 30
    expected = {
        "year": [0, 1, 2],
        "policies": [1, 0.8, 0.4],
        "premiums": [30, 24, 0],
        "death_benefits": [20, 40, 0],
        "survival_benefits": [0, 0, 40],
        "benefits": [20, 40, 40],
        "net_reserve": [(20 + 0.8 * last_reserve) / 1.05 - 30, 0.8 * last_reserve, 40],
    }
    for name, values in expected.items():
        assert [year[name] for year in years] == pytest.approx(values), name


@pytest.mark.parametrize("seed", [*range(200, 212), *range(FUTURE, FUTURE + 12)])
def test_without_interest_each_year_of_the_run_off_moves_the_reserve_by_its_payments(post, seed):
    request = random_request(seed) | {"methods": ["gross"], "run_off": True}
    request["premium_basis"] = request["basis"] | {"changes": [], "interest": 0.02}
    if expenses := request["basis"].get("expenses"):
        request["premium_basis"]["expenses"] = expenses | {"inflation": None}
    for basis in (request["basis"], *request["bases"].values()):
        basis |= {"interest": 0, "changes": []}
    answer = post(VALUATION, **request)
    years, near = answer["run_off"], 1e-10 * answer["totals"]["sum_insured"]
    assert years[0]["policies"] == answer["count"] > 5
    for name in ("net_reserve", "gross_reserve"):
        assert years[0][name] == pytest.approx(answer["totals"][name], abs=near)
    for year, following in zip(years, [*years[1:], {"net_reserve": 0, "gross_reserve": 0}], strict=True):
        net = year["net_reserve"] + year["premiums"] - year["benefits"]
        gross = year["gross_reserve"] + year["gross_premiums"] - year["benefits"] - year["expenses"]
        assert (net, gross) == pytest.approx((following["net_reserve"], following["gross_reserve"]), abs=near)


def test_a_dated_run_off_counts_its_years_from_the_valuation_date(post):
    row = {"product": "pure_endowment", "age": 40, "term": 3, "issue_date": "2025-04-01", "net_premium": 12}
    basis = {"mortality": {"min_age": 40, "qx": [0.0] * 9}, "interest": 0.03}
    policies = [row | {"premium_frequency": 12, "sum_insured": 50}]
    years = post(VALUATION, basis=basis, policies=policies, valuation_date="2026-12-31", run_off=True)[
        "run_off"
    ]
    assert [(year["premiums"], year["benefits"]) for year in years] == [
        pytest.approx((12, 0)),
        pytest.approx((3, 50)),
    ]
