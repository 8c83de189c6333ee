"""Each figure of a study stands under its own name in the answer of /v1/sensitivity."""

import pytest
from pytest import approx

from tests.core.sensitivity.cases import any_request, scenario, studied

DURATIONS = [2, 7]
CHANGES = [{"kind": "q_multiple", "factor": 1.3}, {"kind": "interest_shift", "by": 0.007}]
SCENARIOS = [
    scenario(*CHANGES),
    scenario(*[change | {"origin": "valuation"} for change in CHANGES], name="from now on"),
]


def by_cause(rows):
    return dict(zip(("mortality", "interest"), rows.tolist(), strict=True))


def assert_effect(answer, kind, effect, start):
    found, near = effect.explanation, effect.first_order
    mortality, interest = effect.premium_change_by_cause
    assert answer["premium_change"] == {
        "total": effect.premium_change,
        "mortality": mortality,
        "interest": interest,
    }
    assert answer["premium_change_first_order"] == near.premium
    assert answer["premium_change_by_year"] == by_cause(found.premium_change_by_year)
    critical = {cause: years[start:] for cause, years in answer["critical_function_by_year"].items()}
    assert critical == by_cause(found.critical[:, start:])
    assert answer["schedule"] == [
        {
            "t": t,
            f"{kind}_reserve": found.reserve[t],
            "reserve_change": found.change[t],
            "locked_premium_reserve": found.locked[t],
            "locked_change": by_cause(found.locked_change[:, t]),
            "critical_function": [*found.critical.sum(axis=0), None][t],
            "remainder": [*found.remainder, None][t],
        }
        for t in range(start, len(found.reserve))
    ]
    assert answer["at_durations"] == [
        {
            "t": t,
            "reserve_change": found.change[t],
            "reserve_change_first_order": near.reserve[index],
            "locked_change": {
                "total": found.locked_change[:, t].sum(),
                **by_cause(found.locked_change[:, t]),
            },
            "locked_change_first_order": near.locked[index],
            "locked_change_by_year": by_cause(found.locked_change_by_year[index]),
        }
        for index, t in enumerate(DURATIONS, 1)
        if t >= start
    ]


def assert_gradient(answer, slopes, index):
    value, first, second, by_year = (column[index] for column in slopes)
    names = [name for name in ("interest_by_year", "qx", "qx_second_life") if name in answer]
    assert (answer["value"], answer["interest"]) == (value, first)
    assert [answer[name] for name in names] == by_year[:-2].tolist()
    for name, row in zip(("lapses", "expenses"), by_year[-2:].tolist(), strict=True):
        assert answer.get(name, [0] * len(row)) == row
    if abs(value) > 1e-6:
        assert (answer["duration"], answer["convexity"]) == approx((-first / value, second / value))


@pytest.mark.parametrize("seed", range(30))
def test_the_answer_has_the_engines_figures(post, seed):
    request = any_request(seed)
    study, outcomes = studied(request, SCENARIOS, DURATIONS)

    answer = post("/v1/sensitivity", **request, scenarios=SCENARIOS, durations=DURATIONS)

    assert answer["base"] == post("/v1/reserves", **request)
    for kind in ("net", *request.get("methods", ())):
        for found, outcome in zip(answer["scenarios"], outcomes, strict=True):
            effect = outcome.effects[kind]
            assert found[f"{kind}_premium"] == effect.premium
            assert_effect(found["gross"] if kind == "gross" else found, kind, effect, outcome.start)

        gradients, entries = study.gradients(kind), answer["gradients"][f"{kind}_reserve"]
        assert_gradient(answer["gradients"][f"{kind}_premium"], gradients.premium, 0)
        assert [entry["t"] for entry in entries] == DURATIONS
        for index, entry in enumerate(entries, 1):
            assert_gradient(entry, gradients.reserve, index)
            assert_gradient(entry["locked"], gradients.locked, index)


def test_a_sure_payment_has_the_duration_and_convexity_of_a_bond(post):
    policy = {"product": "fixed_term", "age": 40, "term": 20, "premium_term": 1}
    answer = post("/v1/sensitivity", basis={"mortality": "sult", "interest": 0.05}, policy=policy)
    premium = answer["gradients"]["net_premium"]
    assert (premium["duration"], premium["convexity"]) == approx((20 / 1.05, 20 * 21 / 1.05**2), rel=1e-13)
    assert premium["qx"] == approx([0] * 20, abs=1e-15)


def test_a_reserve_of_nothing_has_no_duration_and_the_closing_rate_no_gradient(post):
    basis = {"mortality": "ch-1968-73-male", "interest": 0.03, "fractional_ages": "constant_force"}
    policy = {"product": "whole_life", "age": 100, "death_timing": "moment_of_death"}
    (entry,) = post("/v1/sensitivity", basis=basis, policy=policy)["gradients"]["net_reserve"]
    assert (entry["t"], entry["duration"], entry["convexity"]) == (0, None, None)
    assert entry["locked"]["qx"][-1] == 0 < entry["locked"]["qx"][-2]
