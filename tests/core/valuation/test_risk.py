"""The risk in one policy, against the loss written out for each time of death."""

import math

import pytest

from tests.core.values import valuation_of
from tests.first_principles import Ledger
from thiele.core.valuation.risk import policy_risk
from thiele.core.valuation.schedule import net_schedule

Q = [0.05, 0.1, 0.2, 0.3, 0.4]
BASIS = {"mortality": {"min_age": 60, "qx": Q}, "interest": 0.1}
POLICY = {"product": "endowment", "age": 60, "term": 5, "sum_insured": 1000}


def moments(outcomes):
    mean = sum(chance * loss for chance, loss in outcomes)
    deviation = math.sqrt(sum(chance * (loss - mean) ** 2 for chance, loss in outcomes))
    return [mean, deviation, sum(chance for chance, loss in outcomes if loss > 0)]


def risk(basis, policy, method="net"):
    valuation = valuation_of(basis, policy)
    return policy_risk(valuation, method)


def figures(loss):
    return [loss.expected_loss, loss.standard_deviation, loss.probability_of_loss]


@pytest.mark.parametrize("status", [None, "joint", "last_survivor"])
def test_yearly_payments(status):
    policy = POLICY | {"net_premium": 200, "second_life": status and {"age": 60, "status": status}}
    single = [Ledger(Q, []).alive(year) for year in range(6)]
    alive = [{None: p, "joint": p * p, "last_survivor": 2 * p - p * p}[status] for p in single]
    losses = [1000 / 1.1**years - sum(200 / 1.1**year for year in range(years)) for years in range(1, 6)]
    outcomes = [(alive[year] - alive[year + 1], losses[year]) for year in range(5)] + [(alive[5], losses[4])]
    assert figures(risk(BASIS, policy)) == pytest.approx(moments(outcomes))


def test_hattendorffs_formula_by_year():
    valuation = valuation_of(BASIS, POLICY)
    at_risk = net_schedule(valuation).split.sum_at_risk
    alive = Ledger(Q, []).alive
    expected = [1.1 ** (-2 * t - 2) * alive(t + 1) * Q[t] * at_risk[t] ** 2 for t in range(5)]
    assert risk(BASIS, POLICY).variance_by_year == pytest.approx(expected)


def test_the_continuous_model_under_a_constant_force():
    """P = μ, Var = μ/(μ + 2δ), and there is a loss on death before ln((μ + δ)/μ)/δ."""
    force, delta = 0.2, 0.06
    mortality = {"min_age": 0, "qx": [-math.expm1(-force)] * 200}
    basis = {"mortality": mortality, "interest": math.expm1(delta), "fractional_ages": "constant_force"}
    policy = {
        "product": "whole_life",
        "age": 0,
        "premium_frequency": "continuous",
        "death_timing": "moment_of_death",
    }
    expected = [0, math.sqrt(force / (force + 2 * delta)), 1 - (force / (force + delta)) ** (force / delta)]
    assert figures(risk(basis, policy)) == pytest.approx(expected, abs=1e-12)


def test_quarterly_premiums_with_costs():
    basis = BASIS | {"expenses": {"first_year": {"amount": 50}}}
    policy = POLICY | {"product": "term", "premium_frequency": 4, "gross_premium": 300}
    alive = Ledger(Q, []).alive

    def income(count):
        return sum(75 / 1.1 ** (number / 4) for number in range(count)) - 50

    outcomes = [
        (alive(n // 4) * Q[n // 4] / 4, 1000 / 1.1 ** (n // 4 + 1) - income(n + 1)) for n in range(20)
    ]
    expected = moments([*outcomes, (alive(5), -income(20))])
    assert figures(risk(basis, policy, "gross")) == pytest.approx(expected)


def test_a_certain_payment_has_no_risk():
    policy = POLICY | {"product": "fixed_term", "premium_term": 1}
    assert figures(risk(BASIS, policy)) == pytest.approx([0, 0, 0], abs=1e-10)


def test_the_second_of_two_uniform_deaths():
    """Both die within the year, so the later death comes at a time with the density 2u."""
    basis = {"mortality": {"min_age": 60, "qx": [1]}, "interest": 0}
    policy = {"product": "annuity", "age": 60, "annuity_frequency": "continuous"}
    couple = policy | {"second_life": {"age": 60, "status": "last_survivor"}}
    expected = [0, math.sqrt(1 / 2 - (2 / 3) ** 2), 1 - (2 / 3) ** 2]
    assert figures(risk(basis, couple)) == pytest.approx(expected, abs=1e-12)
