"""Against central differences of /v1/reserves."""

import numpy as np
import pytest
from pytest import approx

from tests.app.api.sensitivity.cases import any_request, column, on_changed_basis, with_old_premiums

DURATIONS = [2, 6]


def figures(post, request, changes):
    """The premium, and then the reserves recalculated and locked, for net and for any gross figures."""
    changed = post("/v1/reserves", **on_changed_basis(request, changes))
    locked = post("/v1/reserves", **with_old_premiums(request, changes))
    found = []
    for kind in ("net", *request.get("methods", ())):
        curves = [column(answer["schedule"], f"{kind}_reserve") for answer in (changed, locked)]
        found += [changed[f"{kind}_premium"], *[curve[t] for t in DURATIONS for curve in curves]]
    return np.array(found)


def gradients(post, request):
    """In the same order."""
    answer = post("/v1/sensitivity", **request, scenarios=[], durations=DURATIONS)["gradients"]
    found = []
    for kind in ("net", *request.get("methods", ())):
        assert [entry["t"] for entry in answer[f"{kind}_reserve"]] == DURATIONS
        found.append(answer[f"{kind}_premium"])
        found += [part for entry in answer[f"{kind}_reserve"] for part in (entry, entry["locked"])]
    return found


def difference(post, request, change_by, step):
    return (figures(post, request, [change_by(step)]) - figures(post, request, [change_by(-step)])) / (
        2 * step
    )


@pytest.mark.parametrize("seed", range(200, 280))
def test_gradients_by_one_years_rates(post, seed):
    request, year = any_request(seed), seed % 6 + 2
    found = gradients(post, request)

    lives = (
        {"first": "qx", "second": "qx_second_life"} if "second_life" in request["policy"] else {"first": "qx"}
    )
    for life, name in lives.items():
        bump = {"kind": "q_addition", "from_year": year, "years": 1, "life": life}
        expected = difference(post, request, lambda by, bump=bump: bump | {"by": by}, 1e-5)
        assert [gradient[name][year] for gradient in found] == approx(expected, rel=1e-7, abs=1e-5)

    def with_one_rate_moved(by):
        interest = request["basis"]["interest"]
        curve = interest["forward"] if isinstance(interest, dict) else [interest]
        if isinstance(interest, dict) and "origin" in interest:
            curve = curve[:1] * request["valuation_duration"] + curve
        forward = curve + curve[-1:] * 10
        forward[year] += by
        return {"kind": "interest", "interest": {"forward": forward}}

    expected = difference(post, request, with_one_rate_moved, 1e-5)
    assert [gradient["interest_by_year"][year] for gradient in found] == approx(expected, rel=1e-7, abs=1e-5)


@pytest.mark.parametrize("seed", range(300, 380))
def test_parallel_shift_duration_and_convexity(post, seed):
    request, step = any_request(seed), 1e-4
    found = gradients(post, request)
    far_down, down, value, up, far_up = (
        figures(post, request, [{"kind": "interest_shift", "by": step * count}]) for count in range(-2, 3)
    )
    first = (8 * (up - down) - (far_up - far_down)) / (12 * step)
    second = (16 * (up + down) - (far_up + far_down) - 30 * value) / (12 * step**2)

    for gradient, *expected in zip(found, value, first, second, strict=True):
        assert gradient["value"] == approx(expected[0], abs=1e-9)
        assert gradient["interest"] == approx(expected[1], rel=1e-7, abs=1e-5)
        assert sum(gradient["interest_by_year"]) == approx(gradient["interest"], rel=1e-10, abs=1e-7)
        if abs(gradient["value"]) > 1e-6:
            assert -gradient["duration"] * gradient["value"] == approx(gradient["interest"])
            assert gradient["convexity"] * gradient["value"] == approx(expected[2], rel=1e-5, abs=1e-2)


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
