import random
from collections import Counter
from typing import get_args

import numpy as np
import orjson
import pytest
from pytest import approx

from tests.app.api.sensitivity.cases import TABLES, any_request, column, scenario
from thiele.core.sensitivity.comparison import Rule

SULT = {"mortality": "sult", "interest": 0.03}
SWISS = {"mortality": "ch-1968-73-male", "interest": 0.03}
WHOLE_LIFE = {"product": "whole_life", "age": 40}
ENDOWMENT = {"product": "endowment", "age": 40, "term": 25}
LOWER_INTEREST = {"kind": "interest", "interest": 0.02}
MORE_DEATHS = {"kind": "q_multiple", "factor": 1.2}


@pytest.fixture
def studied(post):
    def studied(basis, policy, *changes, **more):
        answer = post("/v1/sensitivity", basis=basis, policy=policy, scenarios=[scenario(*changes)], **more)
        found = answer["scenarios"][0]
        return found | {"rules": {finding["rule"]: finding for finding in found["findings"]}}

    return studied


def conclusions(finding):
    return [(each["direction"], each["from_t"], each["to_t"]) for each in finding["conclusions"]]


@pytest.mark.parametrize(
    ("rule", "basis", "policy", "change", "expected"),
    [
        ("critical_function", SWISS, ENDOWMENT, LOWER_INTEREST, [("higher", 1, 24)]),
        ("critical_function", SWISS, ENDOWMENT, MORE_DEATHS | {"factor": 1}, [("equal", 0, 25)]),
        ("critical_function", SWISS, ENDOWMENT | {"net_premium": 0.03}, MORE_DEATHS, [("higher", 0, 23)]),
        ("interest_as_mortality", SWISS, ENDOWMENT, LOWER_INTEREST, [("higher", 1, 24)]),
        ("interest_as_mortality", SULT, WHOLE_LIFE, LOWER_INTEREST | {"interest": 0.04}, [("lower", 1, 90)]),
        ("berger", SWISS, ENDOWMENT, LOWER_INTEREST, []),
        ("theorem_i", SWISS, ENDOWMENT, MORE_DEATHS | {"years": 10}, [("lower", 10, 24)]),
        ("theorem_i", SWISS, WHOLE_LIFE, MORE_DEATHS | {"from_age": 60}, [("higher", 1, 20)]),
        ("theorem_ii", SULT, WHOLE_LIFE, {"kind": "p_multiple", "factor": 1.0001}, [("higher", 1, 90)]),
        ("theorem_iii", SWISS, ENDOWMENT, {"kind": "q_addition", "by": 0.002}, [("lower", 1, 24)]),
        ("equal_reserves", SWISS, WHOLE_LIFE, {"kind": "equal_reserves", "k": 0.02}, []),
        ("proportional", SULT, WHOLE_LIFE, MORE_DEATHS | {"factor": 0.8}, [("lower", 1, 89)]),
        (
            "moser",
            SWISS,
            ENDOWMENT,
            MORE_DEATHS | {"from_year": 8, "years": 5},
            [("higher", 1, 8), ("lower", 13, 24)],
        ),
        ("makeham", SULT, WHOLE_LIFE, {"kind": "makeham", "s": 0.9999}, [("higher", 1, 90)]),
        ("makeham", SULT, WHOLE_LIFE, {"kind": "makeham", "c": 1.125}, [("higher", 1, 81)]),
        ("makeham", SULT, WHOLE_LIFE, {"kind": "makeham", "g": 0.99998}, [("lower", 1, 81)]),
        ("makeham", SULT, ENDOWMENT | {"term": 8}, {"kind": "makeham", "c": 1.125}, [("lower", 1, 7)]),
    ],
)
def test_a_rule_appears_where_it_holds(studied, rule, basis, policy, change, expected):
    finding = studied(basis, policy, change)["rules"][rule]
    assert conclusions(finding) == expected
    assert finding["detail"].endswith(f" ({finding['source']}).")


@pytest.mark.parametrize(
    ("basis", "terms"),
    [
        (SWISS, {"premium_term": 10}),
        (SWISS, {"product": "pure_endowment"}),
        (SWISS, {"product": "term"}),
        (SWISS, {"maturity_benefit": 2}),
        (SWISS, {"benefit_pattern": [0.5, 1]}),
        (SWISS, {"lien": {"value": 0.5, "years": 3}}),
        (SWISS, {"premium_frequency": 12}),
        (SWISS, {"death_timing": "moment_of_death"}),
        (SWISS, {"return_of_premiums": True}),
        (SWISS, {"extra_premium": {"value": 0.001, "years": 3}}),
        (SWISS, {"net_premium": 0.03}),
        (SWISS, {"paid_up_at": 5}),
        (SWISS, {"second_life": {"age": 40, "status": "last_survivor"}}),
        (SWISS | {"interest": {"forward": [0.02, 0.03]}}, {}),
    ],
)
def test_the_classical_rules_keep_to_their_policies(studied, basis, terms):
    for change in (LOWER_INTEREST, {"kind": "q_addition", "by": 0.002, "from_year": 7, "years": 3}):
        assert set(studied(basis, ENDOWMENT | terms, change)["rules"]) <= {"critical_function"}


def test_no_classical_rule_covers_two_causes_at_once(studied):
    assert set(studied(SULT, WHOLE_LIFE, LOWER_INTEREST, MORE_DEATHS)["rules"]) == {"critical_function"}


def test_more_mortality_does_not_lower_reserves_in_general(studied):
    whole_life = studied(SWISS, WHOLE_LIFE, MORE_DEATHS)
    assert whole_life["sign_changes"] == [61]
    assert conclusions(whole_life["rules"]["proportional"])[0][:2] == ("higher", 1)
    directions = [
        studied(SWISS, ENDOWMENT | {"term": term}, MORE_DEATHS)["direction"] for term in (10, 25, 40)
    ]
    assert directions == ["lower", "mixed", "mixed"]


def test_the_proportional_rule_quotes_the_annuities_rightly(post, studied):
    annuity = {"product": "annuity", "age": 40}
    values = np.array(
        [row["net_reserve"] for row in post("/v1/reserves", basis=SULT, policy=annuity)["schedule"]]
    )
    values[0] = post("/v1/premium", basis=SULT, policy=annuity)["net_single_premium"]
    assert (np.diff(values, 2) > 0.03 * np.diff(values)[:-1])[:89].all()
    found = studied(SULT, WHOLE_LIFE, MORE_DEATHS | {"factor": 0.8})["rules"]["proportional"]
    assert "times 0.8, on a table whose Δ²ä is above i·Δä at every age from 40 to 128" in found["detail"]


def test_higher_interest_gives_the_reserves_of_the_quoted_survival(studied):
    found = studied(SWISS, ENDOWMENT, {"kind": "interest", "interest": 0.04})
    assert "times 0.990385 at 3 %" in found["rules"]["interest_as_mortality"]["detail"]
    twin = studied(SWISS, ENDOWMENT, {"kind": "p_multiple", "factor": 1.03 / 1.04})
    assert column(twin["schedule"], "net_reserve") == approx(column(found["schedule"], "net_reserve"))
    assert twin["net_premium"] != approx(found["net_premium"], rel=0.1)


@pytest.mark.parametrize("policy", [ENDOWMENT, WHOLE_LIFE])
def test_less_survival_gives_the_reserves_of_the_quoted_interest(studied, policy):
    found = studied(SWISS, policy, {"kind": "p_multiple", "factor": 1.03 / 1.04})
    finding = found["rules"]["interest_as_mortality"]
    assert "of the old table at 4 %" in finding["detail"]
    assert conclusions(finding) == [("lower", 1, len(found["schedule"]) - 2)]
    twin = studied(SWISS, policy, LOWER_INTEREST | {"interest": 0.04})
    assert column(twin["schedule"], "net_reserve") == approx(column(found["schedule"], "net_reserve"))
    assert "interest_as_mortality" not in studied(SWISS, policy, {"kind": "q_addition", "by": 0.01})["rules"]


@pytest.mark.parametrize(("rate", "formal"), [(0.02, True), (0.029, False), (0.04, False)])
def test_survival_above_one_is_called_formal(studied, rate, formal):
    found = studied(SWISS, ENDOWMENT, LOWER_INTEREST | {"interest": rate})
    assert ("formally" in found["rules"]["interest_as_mortality"]["detail"]) == formal


def test_a_change_lost_in_rounding_near_q_of_one_is_not_called_confined(studied):
    law = {"law": "makeham", "s": 0.99422, "g": 0.99735, "c": 1.10502}
    found = studied({"mortality": law, "interest": 0.035}, WHOLE_LIFE, {"kind": "makeham", "s": 0.996})
    assert "makeham" in found["rules"]
    assert "theorem_i" not in found["rules"]


def test_a_confined_change_is_placed_by_age_too(studied):
    found = studied(SWISS, ENDOWMENT, MORE_DEATHS | {"from_age": 48, "to_age": 52})
    assert "policy years 8 to 12 (ages 48 to 52)" in found["rules"]["moser"]["detail"]


def test_lower_interest_can_lower_the_premium_where_reserves_fall(studied):
    basis = {"mortality": {"min_age": 40, "qx": [0.9] + [0.0001] * 50}, "interest": 0.03}
    found = studied(basis, ENDOWMENT | {"term": 50}, LOWER_INTEREST)
    assert found["premium_change"]["total"] < 0
    assert "premium rises" not in found["rules"]["interest_as_mortality"]["detail"]


def test_bergers_bounds_are_his(studied):
    found = studied(SWISS, ENDOWMENT, LOWER_INTEREST, durations=[10])
    new, ratio = found["schedule"][10]["net_reserve"], (1.03 / 1.02) ** 10
    old = new - found["schedule"][10]["reserve_change"]
    bounds = found["rules"]["berger"]["upper_bounds"]
    assert bounds["from_old_reserve"][10] == approx((1 - old) * (1 - 1 / ratio))
    assert bounds["from_new_reserve"][10] == approx((1 - new) * (ratio - 1))
    assert "at duration 10" in found["rules"]["berger"]["detail"]
    assert "berger" not in studied(SWISS, ENDOWMENT, LOWER_INTEREST | {"interest": 0.04})["rules"]


def test_the_equal_reserve_table_comes_with_its_largest_difference(post, studied):
    change = {"kind": "equal_reserves", "k": 0.02}
    finding = studied(SWISS, WHOLE_LIFE, change)["rules"]["equal_reserves"]
    old, new = (
        np.array(
            [row["net_reserve"] for row in post("/v1/reserves", basis=basis, policy=WHOLE_LIFE)["schedule"]]
        )
        for basis in (SWISS, SWISS | {"mortality": finding["mortality"]})
    )
    assert finding["largest_difference"] == approx({"t": len(old) - 2, "value": (new - old).min()})
    assert new[:40] == approx(old[:40], abs=1e-6)
    assert "equal_reserves" not in studied(SWISS, ENDOWMENT, change)["rules"]


def classical_request(chance):
    """Mostly within the rules' hypotheses, on smooth, rough, short and absurd tables."""
    age = chance.choice((0, 15, chance.randint(20, 70), chance.randint(20, 70), 90))
    rough = [chance.choice((0, 0.01, chance.random() ** 4, 0.9 * chance.random())) for _ in range(12)]
    law = {"law": "makeham", "a": chance.uniform(0, 0.004), "b": 10 ** chance.uniform(-6, -4), "c": 1.1}
    mortality = chance.choice((*TABLES[:3], law, law, {"min_age": age, "qx": rough}))
    policy = {"product": "whole_life", "age": age, "sum_insured": chance.choice((1, 1e6))}
    if chance.random() < 0.5:
        longest = 12 if isinstance(mortality, dict) and "qx" in mortality else 100 - age
        policy |= {"product": "endowment", "term": chance.randint(1, longest)}
    if chance.random() < 0.1:
        policy["rating"] = {"extra_mortality": 2.0}
    interest = chance.choice((0.0, -0.02, 0.15, chance.uniform(0, 0.06), chance.uniform(0, 0.06)))
    return {"basis": {"mortality": mortality, "interest": interest}, "policy": policy}


def random_changes(chance, request):
    size = chance.choice((-1, 1)) * 10 ** chance.uniform(-4, 0)
    window = {"from_year": chance.randint(0, 12), "years": chance.randint(1, 15)}
    rates = [
        {"kind": "q_multiple", "factor": 1 + size * (1 if size < 0 else 4)},
        {"kind": "force_multiple", "factor": 1 + size},
        {"kind": "p_multiple", "factor": 1 + size / 50},
        {"kind": "q_addition", "by": size / 50},
        {"kind": "equal_reserves", "k": size / 20},
    ]
    choices = [
        *([change] for change in rates),
        [chance.choice(rates) | window],
        [chance.choice(rates) | {"from_age": chance.randint(30, 125)}],
        [{"kind": "interest_shift", "by": size / 20}],
        [{"kind": "interest_shift", "by": size / 20, "origin": "valuation"}],
        [chance.choice(rates), {"kind": "interest_shift", "by": size / 100}],
        [{"kind": "table", "mortality": chance.choice(TABLES[:3])}],
    ]
    mortality = request["basis"]["mortality"]
    if isinstance(mortality, dict) and "law" in mortality:
        constants = {
            "a": mortality["a"] * (1 + size),
            "b": mortality["b"] * (1 + size / 2),
            "c": 1.1 + size / 50,
        }
        choices += [[{"kind": "makeham", name: value}] for name, value in constants.items()]
    return chance.choice(choices)


def contradictions(found, noise):
    change = column(found["schedule"], "reserve_change")
    for finding in found["findings"]:
        for direction, first, last in conclusions(finding):
            span = np.array([change[t] for t in range(first, last + 1)])
            against = {"higher": -span, "lower": span, "equal": np.abs(span)}[direction]
            if against.max() > noise:
                yield finding["detail"]
        for bounds in finding.get("upper_bounds", {}).values():
            if any(change[t] > bound + noise for t, bound in enumerate(bounds)):
                yield finding["detail"]
        for word, sign in (("premium rises", 1), ("premium falls", -1)):
            if word in finding["detail"] and sign * found["premium_change"]["total"] <= 0:
                yield finding["detail"]


def test_no_finding_contradicts_the_curve_beside_it(client):
    chance, cases, rules = random.Random(1948), 0, Counter()
    for number in range(400):
        request = classical_request(chance) if number % 4 else any_request(number)
        scenarios = [scenario(*random_changes(chance, request), name=str(name)) for name in range(15)]
        response = client.post("/v1/sensitivity", json=request | {"scenarios": scenarios})
        if response.status_code == 422:
            assert response.json()["errors"][0]["pointer"].startswith("/scenarios/"), request
            continue
        for found in orjson.loads(response.content)["scenarios"]:
            reserves = [abs(row["net_reserve"]) for row in found["schedule"]]
            noise = 1e-11 * max(request["policy"]["sum_insured"], *reserves)
            assert not list(contradictions(found, noise)), (request, scenarios[int(found["name"])])
            cases += 1
            rules.update(finding["rule"] for finding in found["findings"])
    assert cases > 5000
    assert min(rules[rule] for rule in get_args(Rule)) >= 40, rules
