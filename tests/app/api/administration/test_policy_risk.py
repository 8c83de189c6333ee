"""/v1/policy-risk."""

import pytest


@pytest.mark.parametrize(("kind", "on_death", "on_survival"), [("net", 900, -100), ("gross", 930, -120)])
def test_a_year_of_cover_has_two_outcomes(post, kind, on_death, on_survival):
    expenses = {"first_year": {"amount": 30}, "claim": {"amount": 50}}
    basis = {"mortality": {"min_age": 60, "qx": [0.2]}, "interest": 0, "expenses": expenses}
    policy = {"product": "term", "age": 60, "term": 1, "sum_insured": 1000}

    answer = post("/v1/policy-risk", basis=basis, policy=policy | {"net_premium": 100, "gross_premium": 150})

    deviation = 0.4 * (on_death - on_survival)
    assert answer[kind] == {
        "expected_loss": pytest.approx(0.2 * on_death + 0.8 * on_survival),
        "standard_deviation": pytest.approx(deviation),
        "probability_of_loss": pytest.approx(0.2),
        "variance_by_year": pytest.approx([deviation**2]),
    }
