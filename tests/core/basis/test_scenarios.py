import pytest

from thiele.core.basis.changes import InterestShift, RateChange
from thiele.core.basis.scenarios import STANDARD_CHANGES, Scenario
from thiele.core.errors import InputError


def test_only_the_life_shocks_are_solvency_twos():
    shocks = [name for name in STANDARD_CHANGES if Scenario.standard(name).is_solvency2]
    assert shocks == ["solvency2_mortality", "solvency2_longevity", "solvency2_catastrophe"]


def test_counting_from_the_valuation_keeps_a_stated_origin():
    scenario = Scenario("both", (InterestShift(0.01), RateChange("q_multiple", 2, origin="entry")))
    assert [change.origin for change in scenario.from_valuation().changes] == ["valuation", "entry"]


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (("scenarios", 1, "changes", 0), ("scenarios", 1, "changes", 0)),
        (("scenarios", 10, "changes", 0), ("scenarios", 1)),
        (("policy", "term"), ("scenarios", 1)),
    ],
)
def test_an_error_under_a_scenario_points_into_it(path, expected):
    with pytest.raises(InputError) as caught, Scenario("odd", (), path=("scenarios", 1)).named_in_errors():
        raise InputError(path, "No.")
    assert (caught.value.place, caught.value.detail) == (expected, "Scenario `odd`: No.")
