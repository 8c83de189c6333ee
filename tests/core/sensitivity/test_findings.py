import random
from collections import Counter
from typing import NamedTuple, get_args

import numpy as np
import pytest
from pytest import approx

from tests.core.sensitivity.cases import TABLES, any_request, by_duration, scenario, studied
from tests.core.values import by_state, single_premium, valuation_of
from thiele.core.errors import InputError
from thiele.core.sensitivity.comparison import Finding, Rule
from thiele.core.sensitivity.effects import Effect

SULT = {"mortality": "sult", "interest": 0.03}
SWISS = {"mortality": "ch-1968-73-male", "interest": 0.03}
WHOLE_LIFE = {"product": "whole_life", "age": 40}
ENDOWMENT = {"product": "endowment", "age": 40, "term": 25}
LOWER_INTEREST = {"kind": "interest", "interest": 0.02}
MORE_DEATHS = {"kind": "q_multiple", "factor": 1.2}


class Changed(NamedTuple):
    net: Effect
    rules: dict[Rule, Finding]


def changed(basis, policy, *changes):
    _, (outcome,) = studied({"basis": basis, "policy": policy}, [scenario(*changes)])
    return Changed(outcome.effects["net"], {finding.rule: finding for finding in outcome.findings})


def conclusions(finding):
    return [(each.side, each.first, each.last) for each in finding.conclusions]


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
def test_a_rule_appears_where_it_holds(rule, basis, policy, change, expected):
    finding = changed(basis, policy, change).rules[rule]
    assert conclusions(finding) == expected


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
def test_the_classical_rules_keep_to_their_policies(basis, terms):
    for change in (LOWER_INTEREST, {"kind": "q_addition", "by": 0.002, "from_year": 7, "years": 3}):
        assert set(changed(basis, ENDOWMENT | terms, change).rules) <= {"critical_function"}


def test_no_classical_rule_covers_two_causes_at_once():
    assert set(changed(SULT, WHOLE_LIFE, LOWER_INTEREST, MORE_DEATHS).rules) == {"critical_function"}


def test_more_mortality_does_not_lower_reserves_in_general():
    whole_life = changed(SWISS, WHOLE_LIFE, MORE_DEATHS)
    assert whole_life.net.course.sign_changes == [61]
    assert conclusions(whole_life.rules["proportional"])[0][:2] == ("higher", 1)
    directions = [
        changed(SWISS, ENDOWMENT | {"term": term}, MORE_DEATHS).net.course.direction for term in (10, 25, 40)
    ]
    assert directions == ["lower", "mixed", "mixed"]


def test_the_proportional_rule_quotes_the_annuities_rightly():
    annuity = {"product": "annuity", "age": 40}
    values = by_state(valuation_of(SULT, annuity))[0]
    values[0] = single_premium(SULT, **annuity)
    assert (np.diff(values, 2) > 0.03 * np.diff(values)[:-1])[:89].all()
    found = changed(SULT, WHOLE_LIFE, MORE_DEATHS | {"factor": 0.8}).rules["proportional"]
    assert "times 0.8, on a table whose Δ²ä is above i·Δä at every age from 40 to 128" in found.statement


def test_higher_interest_gives_the_reserves_of_the_quoted_survival():
    found = changed(SWISS, ENDOWMENT, {"kind": "interest", "interest": 0.04})
    assert "times 0.990385 at 3 %" in found.rules["interest_as_mortality"].statement
    twin = changed(SWISS, ENDOWMENT, {"kind": "p_multiple", "factor": 1.03 / 1.04})
    assert twin.net.explanation.reserve == approx(found.net.explanation.reserve)
    assert twin.net.premium != approx(found.net.premium, rel=0.1)


@pytest.mark.parametrize("policy", [ENDOWMENT, WHOLE_LIFE])
def test_less_survival_gives_the_reserves_of_the_quoted_interest(policy):
    found = changed(SWISS, policy, {"kind": "p_multiple", "factor": 1.03 / 1.04})
    finding = found.rules["interest_as_mortality"]
    assert "of the old table at 4 %" in finding.statement
    assert conclusions(finding) == [("lower", 1, len(found.net.explanation.reserve) - 2)]
    twin = changed(SWISS, policy, LOWER_INTEREST | {"interest": 0.04})
    assert twin.net.explanation.reserve == approx(found.net.explanation.reserve)
    assert "interest_as_mortality" not in changed(SWISS, policy, {"kind": "q_addition", "by": 0.01}).rules


@pytest.mark.parametrize(("rate", "formal"), [(0.02, True), (0.029, False), (0.04, False)])
def test_survival_above_one_is_called_formal(rate, formal):
    found = changed(SWISS, ENDOWMENT, LOWER_INTEREST | {"interest": rate})
    assert ("formally" in found.rules["interest_as_mortality"].statement) == formal


def test_a_change_lost_in_rounding_near_q_of_one_is_not_called_confined():
    law = {"law": "makeham", "s": 0.99422, "g": 0.99735, "c": 1.10502}
    found = changed({"mortality": law, "interest": 0.035}, WHOLE_LIFE, {"kind": "makeham", "s": 0.996})
    assert "makeham" in found.rules
    assert "theorem_i" not in found.rules


def test_a_confined_change_is_placed_by_age_too():
    found = changed(SWISS, ENDOWMENT, MORE_DEATHS | {"from_age": 48, "to_age": 52})
    assert "policy years 8 to 12 (ages 48 to 52)" in found.rules["moser"].statement


def test_lower_interest_can_lower_the_premium_where_reserves_fall():
    basis = {"mortality": {"min_age": 40, "qx": [0.9] + [0.0001] * 50}, "interest": 0.03}
    found = changed(basis, ENDOWMENT | {"term": 50}, LOWER_INTEREST)
    assert found.net.premium_change < 0
    assert "premium rises" not in found.rules["interest_as_mortality"].statement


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


def contradictions(outcome, noise):
    net = outcome.effects["net"]
    change = by_duration(net.explanation.change, outcome.start)
    for finding in outcome.findings:
        for direction, first, last in conclusions(finding):
            span = np.array([change[t] for t in range(first, last + 1)])
            against = {"higher": -span, "lower": span, "equal": np.abs(span)}[direction]
            if against.max() > noise:
                yield finding.statement
        for bounds in finding.upper_bounds or ():
            if any(change[t] > bound + noise for t, bound in enumerate(bounds)):
                yield finding.statement
        for word, sign in (("premium rises", 1), ("premium falls", -1)):
            if word in finding.statement and sign * net.premium_change <= 0:
                yield finding.statement


def test_no_finding_contradicts_the_curve_beside_it():
    chance, cases, rules = random.Random(1948), 0, Counter()
    for number in range(400):
        request = classical_request(chance) if number % 4 else any_request(number)
        scenarios = [scenario(*random_changes(chance, request), name=str(name)) for name in range(15)]
        try:
            _, outcomes = studied(request, scenarios)
        except InputError as error:
            assert error.path[0] == "scenarios", request
            continue
        for outcome in outcomes:
            reserves = np.abs(outcome.effects["net"].explanation.reserve[outcome.start :])
            noise = 1e-11 * max(request["policy"]["sum_insured"], reserves.max())
            assert not list(contradictions(outcome, noise)), (request, scenarios[int(outcome.name)])
            cases += 1
            rules.update(finding.rule for finding in outcome.findings)
    assert cases > 5000
    assert min(rules[rule] for rule in get_args(Rule)) >= 40, rules
