"""Against central differences of premiums and reserves."""

import numpy as np
import pytest
from pytest import approx

from tests.core.sensitivity.cases import (
    any_request,
    curve,
    on_changed_basis,
    premium,
    studied,
    valued,
    with_old_premiums,
)
from thiele.core.sensitivity.gradients import Slopes

DURATIONS = [2, 6]


def figures(request, changes):
    """The premium, and then the reserves recalculated and locked, for net and for any gross figures."""
    changed, locked = valued(on_changed_basis(request, changes)), valued(with_old_premiums(request, changes))
    found = []
    for kind in ("net", *request.get("methods", ())):
        curves = [curve(valuation, kind) for valuation in (changed, locked)]
        found += [premium(changed, kind), *[reserves[t] for t in DURATIONS for reserves in curves]]
    return np.array(found)


def gradients(request):
    """In the same order."""
    (study, _), found = studied(request, durations=DURATIONS), []
    for kind in ("net", *request.get("methods", ())):
        of_premium, *of_reserves = (list(zip(*slopes, strict=True)) for slopes in study.gradients(kind))
        found += [*of_premium, *[slopes[study.times.index(t)] for t in DURATIONS for slopes in of_reserves]]
    return Slopes(*map(np.array, zip(*found, strict=True)))


def difference(request, change_by, step):
    return (figures(request, [change_by(step)]) - figures(request, [change_by(-step)])) / (2 * step)


@pytest.mark.parametrize("seed", range(200, 280))
def test_gradients_by_one_years_rates(seed):
    request, year = any_request(seed), seed % 6 + 2
    found = gradients(request)

    lives = ("first", "second") if "second_life" in request["policy"] else ("first",)
    for row, life in enumerate(lives, 1):
        bump = {"kind": "q_addition", "from_year": year, "years": 1, "life": life}
        expected = difference(request, lambda by, bump=bump: bump | {"by": by}, 1e-5)
        assert found.by_year[:, row, year] == approx(expected, rel=1e-7, abs=1e-5)

    def with_one_rate_moved(by):
        interest = request["basis"]["interest"]
        rates = interest["forward"] if isinstance(interest, dict) else [interest]
        if isinstance(interest, dict) and "origin" in interest:
            rates = rates[:1] * request["valuation_duration"] + rates
        forward = rates + rates[-1:] * 10
        forward[year] += by
        return {"kind": "interest", "interest": {"forward": forward}}

    expected = difference(request, with_one_rate_moved, 1e-5)
    assert found.by_year[:, 0, year] == approx(expected, rel=1e-7, abs=1e-5)


@pytest.mark.parametrize("seed", range(300, 380))
def test_the_first_two_derivatives_by_a_parallel_shift(seed):
    request, step = any_request(seed), 1e-4
    found = gradients(request)
    far_down, down, value, up, far_up = (
        figures(request, [{"kind": "interest_shift", "by": step * count}]) for count in range(-2, 3)
    )
    first = (8 * (up - down) - (far_up - far_down)) / (12 * step)
    second = (16 * (up + down) - (far_up + far_down) - 30 * value) / (12 * step**2)

    assert found.value == approx(value, abs=1e-9)
    assert found.first == approx(first, rel=1e-7, abs=1e-5)
    assert found.by_year[:, 0].sum(axis=1) == approx(found.first, rel=1e-10, abs=1e-7)
    assert found.second == approx(second, rel=1e-5, abs=1e-2)
