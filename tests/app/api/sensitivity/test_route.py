import numpy as np
import pytest
from pydantic import TypeAdapter
from pytest import approx

from tests.core.sensitivity.cases import EXPENSES, any_request, scenario
from thiele.app.api.sensitivity.answer import SensitivityAnswer
from thiele.tables.catalogue import load_table

ROUTE = "/v1/sensitivity"
SWISS = {"mortality": "ch-1968-73-male", "interest": 0.03}
ENDOWMENT = {"product": "endowment", "age": 40, "term": 25, "sum_insured": 1000}
MORE_DEATHS = {"kind": "q_multiple", "factor": 1.5}
STANDARD = {
    "solvency2_mortality": {"kind": "q_multiple", "factor": 1.15, "from_year": 10},
    "solvency2_longevity": {"kind": "q_multiple", "factor": 0.8, "from_year": 10},
    "solvency2_catastrophe": {"kind": "q_addition", "by": 0.0015, "from_year": 10, "years": 1},
    "interest_up": {"kind": "interest", "interest": 0.04},
    "interest_down": {"kind": "interest", "interest": 0.02},
}


def two_hundred(*changes):
    return [scenario(*changes, name=str(number)) for number in range(200)]


def column(schedule, name):
    return {row["t"]: row[name] for row in schedule}


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


@pytest.mark.parametrize("seed", range(10))
def test_the_answer_is_what_its_schema_says(post, seed):
    request = {"basis": SWISS, "policy": ENDOWMENT, "break_even": {"net_premium": 30}}
    answer = post(ROUTE, **(any_request(seed) if seed else request))
    assert TypeAdapter(SensitivityAnswer).validate_python(answer) == answer


def test_the_default_scenarios_are_the_standard_ones_from_the_valuation_point(post):
    answer = post(ROUTE, basis=SWISS, policy=ENDOWMENT, valuation_duration=10)
    assert [found["name"] for found in answer["scenarios"]] == list(STANDARD)
    assert [entry["t"] for entry in answer["gradients"]["net_reserve"]] == [10]
    assert answer["warnings"] == []
    for found, change in zip(answer["scenarios"], STANDARD.values(), strict=True):
        changed = post(
            "/v1/reserves", basis=SWISS | {"changes": [change]}, premium_basis=SWISS, policy=ENDOWMENT
        )
        assert column(found["schedule"], "net_reserve") == approx(
            column(changed["schedule"][10:], "net_reserve")
        )
        assert (found["premium_recalculated"], found["net_premium"]) == (False, answer["base"]["net_premium"])


def test_a_default_scenario_that_cannot_be_valued_is_left_out_with_a_warning(post, refused):
    request = {"basis": SWISS | {"interest": -0.095}, "policy": ENDOWMENT}
    answer = post(ROUTE, **request)
    assert [found["name"] for found in answer["scenarios"]] == list(STANDARD)[:-1]
    assert codes(answer) == ["scenario_left_out"]
    assert refused(ROUTE, **request, scenarios=["interest_down"])["pointer"] == "/scenarios/0"


def test_repricing_the_past_of_a_policy_in_force_is_said_to_be_that(post):
    answer = post(
        ROUTE, basis=SWISS, policy=ENDOWMENT, valuation_duration=10, scenarios=[scenario(MORE_DEATHS)]
    )
    assert answer["scenarios"][0]["premium_recalculated"]
    assert codes(answer) == ["repriced_from_entry"]


def test_a_paid_up_policy_keeps_its_sum(post):
    answer = post(ROUTE, basis=SWISS, policy=ENDOWMENT | {"paid_up_at": 10}, scenarios=["interest_down"])
    found = answer["scenarios"][0]
    assert found["schedule"][-1]["net_reserve"] == answer["base"]["paid_up_sum"]
    assert ([entry["t"] for entry in found["at_durations"]], found["reserve_neutral_premium"]) == ([10], None)


def test_a_policy_that_lapsed_for_want_of_a_paid_up_sum_stays_lapsed(post):
    basis = SWISS | {"expenses": EXPENSES, "surrender": {"deduction": {"of_reserve": 1}}}
    policy = ENDOWMENT | {"product": "fixed_term", "return_of_premiums": True, "paid_up_at": 2}
    for found in post(ROUTE, basis=basis, policy=policy)["scenarios"]:
        assert {row["net_reserve"] for row in found["schedule"][2:]} == {0}
        assert {row["gross_reserve"] for row in found["gross"]["schedule"][2:]} == {0}


def test_a_table_that_the_policy_has_outlived_is_refused(refused):
    change = {"kind": "table", "mortality": {"min_age": 40, "qx": [0.1, 1]}}
    policy = {"product": "whole_life", "age": 40}
    error = refused(ROUTE, basis=SWISS, policy=policy, valuation_duration=5, scenarios=[scenario(change)])
    assert (error["pointer"], "has run for 5" in error["detail"]) == ("/scenarios/0", True)


def test_a_scenario_for_which_no_premium_is_enough_is_named(refused):
    policy = {"product": "whole_life", "age": 40, "return_of_premiums": True}
    scenarios = ["interest_up", scenario({"kind": "interest", "interest": 0}, name="zero")]
    error = refused(ROUTE, basis=SWISS, policy=policy, scenarios=scenarios)
    assert (error["pointer"], "no premium is enough" in error["detail"]) == ("/scenarios/1", True)


def test_the_reserve_neutral_premium_restores_the_reserve(post):
    basis = SWISS | {"expenses": EXPENSES}
    request = {"policy": ENDOWMENT, "valuation_duration": 10, "methods": ["gross"]}
    answer = post(ROUTE, basis=basis, **request, scenarios=["interest_down"])
    found = answer["scenarios"][0]
    premiums = {"net_premium": found["reserve_neutral_premium"]}
    premiums["gross_premium"] = found["gross"]["reserve_neutral_premium"]
    row = post("/v1/reserves", basis=basis | {"interest": 0.02}, **request | {"policy": ENDOWMENT | premiums})
    for name in ("net_reserve", "gross_reserve"):
        assert row["schedule"][10][name] == approx(answer["base"]["schedule"][10][name], rel=1e-12)


def test_direction_sign_changes_and_largest_change_describe_the_schedule(post):
    scenarios = [scenario(MORE_DEATHS | {"from_year": 8, "years": 5}), scenario(name="none"), "interest_up"]
    mixed, equal, lower = post(ROUTE, basis=SWISS, policy=ENDOWMENT, scenarios=scenarios)["scenarios"]
    assert [found["direction"] for found in (mixed, equal, lower)] == ["mixed", "equal", "lower"]
    assert equal["sign_changes"] == lower["sign_changes"] == []
    change, (turn,) = column(mixed["schedule"], "reserve_change"), mixed["sign_changes"]
    assert change[turn - 1] > 0 > change[turn]
    assert (
        mixed["largest_change"]["value"]
        == max(change.values(), key=abs)
        == change[mixed["largest_change"]["t"]]
    )


def test_a_schedule_runs_to_the_end_of_the_longer_table(post):
    tables = {"short": [0.1, 0.2, 1], "long": [0.1, 0.2, 0.3, 0.4, 0.5, 1]}
    scenarios = [
        scenario({"kind": "table", "mortality": {"min_age": 90, "qx": qx}}, name=n)
        for n, qx in tables.items()
    ]
    basis = {"mortality": {"min_age": 90, "qx": [0.1, 0.2, 0.3, 1]}, "interest": 0}
    answer = post(ROUTE, basis=basis, policy={"product": "whole_life", "age": 90}, scenarios=scenarios)
    short, long = answer["scenarios"]
    assert (len(short["schedule"]), len(long["schedule"])) == (5, 7)
    assert short["schedule"][3]["net_reserve"] == approx(1 - short["net_premium"])
    row = long["schedule"][5]
    assert row["net_reserve"] - row["reserve_change"] == approx(1 - answer["base"]["net_premium"])
    assert codes(answer) == ["table_extended"] * 2
    assert [
        f"From duration {t} on" in w["detail"] for t, w in zip((3, 4), answer["warnings"], strict=True)
    ] == [True] * 2


def test_the_longest_schedule_is_written_whole(post):
    basis = {"mortality": {"min_age": 0, "qx": [0.01] * 201}, "interest": 0.03}
    answer = post(ROUTE, basis=basis, policy={"product": "whole_life", "age": 0}, scenarios=["interest_up"])
    assert [row["t"] for row in answer["scenarios"][0]["schedule"]] == list(range(203))


def test_a_scenario_that_misses_the_policy_is_said_to(post):
    scenarios = [scenario(MORE_DEATHS | {"from_year": year}, name=str(year)) for year in (24, 25)]
    (warning,) = post(ROUTE, basis=SWISS, policy=ENDOWMENT, scenarios=scenarios)["warnings"]
    assert (warning["code"], warning["detail"][:14]) == ("no_effect", "Scenario `25`:")


def test_the_base_has_the_warnings_of_the_reserves(post):
    request = {
        "basis": SWISS | {"interest": {"forward": [0.02, 0.03]}},
        "policy": ENDOWMENT,
        "valuation_duration": 5,
    }
    answer = post(ROUTE, **request)
    assert answer["base"] == post("/v1/reserves", **request)
    assert codes(answer) == ["curve_from_entry"]


def test_a_scenarios_own_warnings_name_it(post):
    scenarios = [scenario({"kind": "interest", "interest": 0.3}, name="boom")]
    (warning,) = post(ROUTE, basis=SWISS, policy=ENDOWMENT, scenarios=scenarios)["warnings"]
    assert (warning["code"], warning["detail"][:16]) == ("high_interest", "Scenario `boom`:")


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"kind": "makeham", "c": 1.1}, "/scenarios/1/changes/0"),
        ({"kind": "age_shift", "by": 90}, "/scenarios/1/changes/0/by"),
        ({"kind": "age_shift", "by": 60}, "/scenarios/1"),
        ({"kind": "table", "mortality": "no-such-table"}, "/scenarios/1/changes/0/mortality"),
        ({"kind": "interest_shift", "by": -0.5}, "/scenarios/1/changes/0"),
        (MORE_DEATHS | {"life": "second"}, "/scenarios/1/changes/0/life"),
    ],
)
def test_a_change_that_makes_no_sense_names_its_scenario(refused, change, pointer):
    error = refused(
        ROUTE, basis=SWISS, policy=ENDOWMENT, scenarios=["interest_up", scenario(change, name="odd")]
    )
    assert error["pointer"] == pointer
    assert error["detail"].startswith("Scenario `odd`: ")


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"scenarios": ["solvency_mortality"]}, "/scenarios/0", "solvency2_mortality"),
        ({"scenarios": [3]}, "/scenarios/0", "`name` and `changes`"),
        ({"scenarios": [scenario(), scenario()]}, "/scenarios/1/name", "its own name"),
        ({"scenarios": [scenario(name=str(n)) for n in range(201)]}, "/scenarios", "200"),
        ({"durations": [5, 26]}, "/durations/1", "0 to 25"),
        (
            {"scenarios": two_hundred(), "durations": [1] * 101},
            "/durations",
            "at most 100 durations",
        ),
        (
            {"basis": SWISS | {"expenses": EXPENSES}, "scenarios": two_hundred(), "durations": [1] * 51},
            "/durations",
            "at most 50 durations",
        ),
        (
            {
                "policy": {"product": "whole_life", "age": 99},
                "scenarios": two_hundred({"kind": "age_shift", "by": -99}),
                "durations": [1] * 13,
            },
            "/durations",
            "at most 12 durations",
        ),
        (
            {"basis": SWISS | {"changes": [MORE_DEATHS] * 50}, "scenarios": two_hundred(MORE_DEATHS)},
            "/scenarios",
            "10,200 changes",
        ),
        (
            {"scenarios": two_hundred(MORE_DEATHS, *[{"kind": "age_shift", "by": 1, "years": 9}] * 5)},
            "/scenarios",
            "12,600 changes",
        ),
        (
            {
                "basis": SWISS | {"changes": [MORE_DEATHS] * 100 + [{"kind": "age_shift", "by": 1}]},
                "break_even": {"net_premium": 30},
            },
            "/break_even",
            "201 changes",
        ),
        ({"break_even": {}}, "/break_even", "either"),
        ({"break_even": {"gross_premium": 40}}, "/break_even/gross_premium", "`expenses`"),
        (
            {
                "basis": SWISS | {"changes": [MORE_DEATHS | {"origin": "valuation"}]},
                "premium_basis": SWISS,
                "valuation_duration": 3,
                "break_even": {"net_premium": 30},
            },
            "/break_even",
            "counts from entry",
        ),
    ],
)
def test_refusals(refused, fields, pointer, words):
    error = refused(ROUTE, **{"basis": SWISS, "policy": ENDOWMENT} | fields)
    assert error["pointer"] == pointer
    assert words in error["detail"]


def test_two_hundred_scenarios(post):
    scenarios = [scenario(MORE_DEATHS | {"factor": number / 100}, name=str(number)) for number in range(200)]
    premiums = [
        s["net_premium"] for s in post(ROUTE, basis=SWISS, policy=ENDOWMENT, scenarios=scenarios)["scenarios"]
    ]
    assert len(premiums) == 200
    assert (np.diff(premiums) > 0).all()


def test_the_premiums_build_up(post):
    answer = post(ROUTE, basis=SWISS | {"interest": 0.01}, premium_basis=SWISS, policy=ENDOWMENT)
    steps, tariff = answer["premium_build_up"], post("/v1/reserves", basis=SWISS, policy=ENDOWMENT)
    assert steps["without_interest_or_mortality"] == approx(1000 / 25)
    assert steps["with_interest_only"] == approx(1000 / sum(1.03**t for t in range(1, 26)))
    assert steps["with_interest_and_mortality"] == tariff["net_premium"]

    discounted = np.cumprod([1, *(1 - load_table("ch-1968-73-male").qx[40:65]) / 1.03])
    expected = {
        t: tariff["schedule"][t]["net_reserve"] * discounted[t] / discounted[:t].sum() for t in range(1, 26)
    }
    assert column(steps["mean_savings_premium"], "value") == approx(expected)


def test_a_step_of_the_build_up_that_no_premium_pays_for_is_null(post):
    policy = {"product": "whole_life", "age": 40, "return_of_premiums": True}
    steps = post(ROUTE, basis=SWISS, policy=policy, scenarios=[])["premium_build_up"]
    assert steps["without_interest_or_mortality"] is None
    assert 0 < steps["with_interest_only"] < steps["with_interest_and_mortality"]


@pytest.mark.parametrize("kind", ["net_premium", "gross_premium"])
def test_the_break_even_is_that_of_the_premium_named(post, kind):
    basis = SWISS | {"expenses": EXPENSES}
    found = post(ROUTE, basis=basis, policy=ENDOWMENT, scenarios=[], break_even={kind: 35})["break_even"]
    multiple = {"changes": [MORE_DEATHS | {"factor": found["q_multiple"]}]}
    for change in ({"interest": found["interest"]}, multiple):
        assert post("/v1/premium", basis=basis | change, policy=ENDOWMENT)[kind] == approx(35, rel=1e-11)


def test_the_basis_is_the_break_even_of_its_own_premium(post):
    policy = ENDOWMENT | {"term": 1}
    answer = post(ROUTE, basis=SWISS, policy=policy, break_even={"net_premium": 1000 / 1.03})
    assert answer["break_even"] == {"interest": 0.03, "q_multiple": 1}


def test_no_break_even_is_null_with_a_warning(post):
    answer = post(ROUTE, basis=SWISS, policy=ENDOWMENT, break_even={"net_premium": 20})
    assert answer["break_even"]["interest"] > 0.03
    assert (answer["break_even"]["q_multiple"], codes(answer)) == (None, ["no_break_even"])
