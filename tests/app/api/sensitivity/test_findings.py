import numpy as np
import pytest
from pytest import approx

from tests.core.sensitivity.cases import scenario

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


def test_a_finding_gives_its_conclusions_and_ends_in_its_source(studied):
    finding = studied(SWISS, ENDOWMENT, MORE_DEATHS | {"from_year": 8, "years": 5})["rules"]["moser"]
    assert finding["conclusions"] == [
        {"direction": "higher", "from_t": 1, "to_t": 8},
        {"direction": "lower", "from_t": 13, "to_t": 24},
    ]
    assert "policy years 8 to 12" in finding["detail"]
    assert finding["detail"].endswith(f" ({finding['source']}).")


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
