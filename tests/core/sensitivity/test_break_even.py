import pytest
from pytest import approx

from tests.core.sensitivity.cases import EXPENSES, premium
from tests.core.values import valuation_of
from thiele.core.sensitivity.break_even import break_even

SWISS = {"mortality": "ch-1968-73-male", "interest": 0.03}
ENDOWMENT = {"product": "endowment", "age": 40, "term": 25, "sum_insured": 1000}


@pytest.mark.parametrize("kind", ["net", "gross"])
@pytest.mark.parametrize(
    "policy",
    [
        ENDOWMENT,
        ENDOWMENT | {"return_of_premiums": True, "premium_frequency": 12},
        ENDOWMENT | {"product": "term", "rating": {"table": "B"}},
        {"product": "annuity", "age": 65, "sum_insured": 1000},
        {"product": "whole_life", "age": 30, "sum_insured": 1000, "return_of_premiums": True},
    ],
)
def test_at_the_break_even_the_premium_is_the_given_one(kind, policy):
    basis = SWISS | {"expenses": EXPENSES}
    valuation = valuation_of(basis, policy)
    given = 1.04 * premium(valuation, kind)
    found = break_even(valuation, kind, given)
    multiple = {"changes": [{"kind": "q_multiple", "factor": found.q_multiple}]}
    for change in ({"interest": found.interest}, multiple):
        assert premium(valuation_of(basis | change, policy), kind) == approx(given, rel=1e-11)
