import numpy as np
import pytest
from pytest import approx

from tests.app.api.sensitivity.cases import (
    EXPENSES,
    any_request,
    column,
    on_changed_basis,
    scenario,
    with_old_premiums,
)
from thiele.tables.catalogue import load_table

SCENARIOS = [
    [{"kind": "q_multiple", "factor": 1.3}, {"kind": "interest_shift", "by": 0.007}],
    [{"kind": "table", "mortality": "us-1999-2001-female"}],
    [{"kind": "age_shift", "by": 2}, {"kind": "interest", "interest": {"forward": [0.06, 0.05]}}],
    [{"kind": "q_addition", "by": 0.01, "years": 3, "origin": "valuation"}],
    [{"kind": "interest_shift", "by": 0.01, "origin": "valuation"}],
]
SWISS = {"mortality": "ch-1968-73-male", "interest": 0.03}


def close(expected):
    return approx(expected, rel=1e-10, abs=1e-8)


def effects(answer):
    yield "net", answer
    if "gross" in answer:
        yield "gross", answer["gross"]


def assert_same_curve(found, schedule, name):
    """A lifelong schedule ends in a 0 that no one lives to see, where a longer table goes on."""
    expected = column(schedule, name)
    assert min(found) == min(expected)
    if max(found) > max(expected):
        del expected[max(expected)]
    shared = [t for t in expected if t in found]
    assert [found[t] for t in shared] == close([expected[t] for t in shared])


@pytest.mark.parametrize("seed", range(120))
def test_a_scenario_is_the_changed_basis_and_its_causes_leave_nothing_over(post, seed):
    request = any_request(seed)
    scenarios = [scenario(*changes, name=str(number)) for number, changes in enumerate(SCENARIOS)]
    answer = post("/v1/sensitivity", **request, scenarios=scenarios, durations=[2, 7])
    base = answer["base"]
    assert base == post("/v1/reserves", **request)

    for changes, found in zip(SCENARIOS, answer["scenarios"], strict=True):
        changed = post("/v1/reserves", **on_changed_basis(request, changes))
        locked = post("/v1/reserves", **with_old_premiums(request, changes))
        for kind, effect in effects(found):
            premium, reserve, rows = f"{kind}_premium", f"{kind}_reserve", effect["schedule"]
            assert found[premium] == close(changed[premium])
            assert_same_curve(column(rows, reserve), changed["schedule"], reserve)
            assert_same_curve(column(rows, "locked_premium_reserve"), locked["schedule"], reserve)

            change, by_year = effect["premium_change"], effect["premium_change_by_year"]
            assert change["total"] == close(changed[premium] - base[premium])
            assert change["mortality"] + change["interest"] == close(change["total"])
            assert {cause: sum(by_year[cause]) for cause in by_year} == close(
                {cause: change[cause] for cause in by_year}
            )
            old = {row["t"]: row[reserve] - row["reserve_change"] for row in rows}
            assert_same_curve(old, base["schedule"][rows[0]["t"] - base["schedule"][0]["t"] :], reserve)
            assert [sum(row["locked_change"].values()) for row in rows] == close(
                [row["locked_premium_reserve"] - old[row["t"]] for row in rows]
            )
            assert [entry["t"] for entry in effect["at_durations"]] == [t for t in (2, 7) if t in old]
            for entry in effect["at_durations"]:
                summed = {cause: sum(years) for cause, years in entry["locked_change_by_year"].items()}
                assert summed == close(column(rows, "locked_change")[entry["t"]])


@pytest.mark.parametrize("seed", range(40))
def test_a_cause_that_did_not_change_explains_nothing(post, seed):
    scenarios = [scenario(*SCENARIOS[1], name="interest"), scenario(*SCENARIOS[4], name="mortality")]
    for found in post("/v1/sensitivity", **any_request(seed), scenarios=scenarios)["scenarios"]:
        for _, effect in effects(found):
            assert effect["premium_change"][found["name"]] == 0
            assert {row["locked_change"][found["name"]] for row in effect["schedule"]} == {0}


@pytest.mark.parametrize("product", ["endowment", "term", "fixed_term"])
def test_the_critical_function_and_the_remainder_are_riebesells(post, product):
    policy = {"product": product, "age": 40, "term": 20, "premium_term": 12}
    changes = {"kind": "q_multiple", "factor": 1.4}, {"kind": "interest", "interest": 0.02}
    answer = post("/v1/sensitivity", basis=SWISS, policy=policy, scenarios=[scenario(*changes)])
    found, base = answer["scenarios"][0], answer["base"]

    q, paying = load_table("ch-1968-73-male").qx[40:60], np.arange(20) < 12
    reserve = np.array([row["net_reserve"] for row in base["schedule"]])
    wait = np.arange(19, -1, -1) * (product == "fixed_term")
    benefit, new_benefit = 1.03**-wait, 1.02**-wait
    mortality = 0.4 * q * (benefit - reserve[1:])
    interest = 0.01 * (reserve[:-1] + base["net_premium"] * paying) + 1.4 * q * (new_benefit - benefit)
    remainder = found["premium_change"]["total"] * paying * 1.02 - mortality - interest

    *years, last = found["schedule"]
    assert found["critical_function_by_year"]["mortality"] == approx(mortality, abs=1e-14)
    assert found["critical_function_by_year"]["interest"] == approx(interest, abs=1e-14)
    assert [row["critical_function"] for row in years] == approx(mortality + interest, abs=1e-14)
    assert [row["remainder"] for row in years] == approx(remainder, abs=1e-14)
    assert (last["critical_function"], last["remainder"]) == (None, None)


@pytest.mark.parametrize("rule", ["udd", "constant_force", "woolhouse"])
@pytest.mark.parametrize(
    "terms",
    [
        {"product": "endowment", "premium_frequency": "continuous", "death_timing": "moment_of_death"},
        {"product": "annuity", "deferral": 5, "annuity_frequency": 12, "annuity_timing": "arrears"},
        {"product": "fixed_term", "premium_frequency": 4, "return_of_premiums": True},
    ],
)
def test_the_remainder_carries_the_change_from_year_to_year(post, rule, terms):
    answer = post(
        "/v1/sensitivity",
        basis=SWISS | {"fractional_ages": rule, "expenses": EXPENSES},
        policy={"age": 50, "term": 15, "sum_insured": 1000} | terms,
        scenarios=[scenario(*SCENARIOS[0])],
    )
    for _, effect in effects(answer["scenarios"][0]):
        change = np.array([row["reserve_change"] for row in effect["schedule"]])
        remainder = np.array([row["remainder"] for row in effect["schedule"][:-1]])
        surviving = 1 - 1.3 * load_table("ch-1968-73-male").qx[50 : 50 + len(remainder)]
        assert change[:-1] * 1.037 + remainder == close(surviving * change[1:])


@pytest.mark.parametrize("seed", range(40))
def test_the_first_order_estimate_is_off_by_the_square_of_the_change(post, seed):
    changes = {"kind": "q_multiple", "factor": 1 - 1e-5}, {"kind": "interest_shift", "by": 1e-7}
    scenarios = [scenario(*changes), scenario(*[c | {"origin": "valuation"} for c in changes], name="later")]
    for found in post("/v1/sensitivity", **any_request(seed), scenarios=scenarios, durations=[5])[
        "scenarios"
    ]:
        for _, effect in effects(found):
            (entry,) = effect["at_durations"]
            exact = (
                effect["premium_change"]["total"],
                entry["reserve_change"],
                entry["locked_change"]["total"],
            )
            estimates = (
                effect["premium_change_first_order"],
                entry["reserve_change_first_order"],
                entry["locked_change_first_order"],
            )
            assert estimates == approx(exact, abs=1e-4 * max(map(abs, exact)) + 1e-9)
