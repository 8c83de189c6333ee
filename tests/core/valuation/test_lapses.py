"""Lapses, monthly costs and inflation on one policy."""

import random

import numpy as np
import pytest
from pytest import approx

from tests.core.sensitivity.cases import EXPENSES, any_request, valued
from tests.core.values import by_state, reserve_on, reserves, valuation_of, value_on
from tests.month_by_month import Walk, random_case_with_lapses
from tests.random_futures import FUTURE
from thiele.core.valuation.schedule import cash_value_schedule, net_schedule

SULT = {"mortality": "sult", "interest": 0.03}
ENDOWMENT = {"product": "endowment", "age": 40, "term": 20, "sum_insured": 1000}
PAID = {"rates": [0.2, 0.1, 0.04], "pays": "surrender_value"}


def close(expected):
    return approx(expected, rel=1e-11, abs=1e-9)


@pytest.mark.parametrize("seed", range(200, 260))
def test_the_gross_reserve_against_a_walk_through_the_months(seed):
    basis, policy, lives = random_case_with_lapses(random.Random(seed))
    tariff = {"mortality": basis["mortality"], "interest": 0.02}
    surrender_values = cash_value_schedule(valuation_of(tariff, policy))[0]
    for year in range(0, len(surrender_values), 2):
        found = reserves(valuation_of(basis, policy, tariff, year), "gross")[year]
        assert found == close(Walk(basis, policy, lives, surrender_values, 12 * year).reserve())


@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"premium_frequency": 12, "death_timing": "moment_of_death"},
        {"product": "whole_life", "term": None, "premium_term": 15},
        {"product": "fixed_term", "return_of_premiums": True},
        {"product": "annuity", "deferral": 12, "guarantee_years": 5, "annuity_timing": "arrears"},
        {"second_life": {"age": 55, "status": "last_survivor"}},
    ],
    ids=str,
)
@pytest.mark.parametrize("rule", ["udd", "constant_force", "woolhouse"])
def test_lapses_that_are_paid_the_reserve_change_nothing(terms, rule):
    """Cantelli's theorem."""
    basis = SULT | {"fractional_ages": rule}
    plain, lapsing = (valuation_of(own, ENDOWMENT | terms) for own in (basis, basis | {"lapses": PAID}))
    assert lapsing.premiums.net == close(plain.premiums.net)
    assert by_state(lapsing) == close(by_state(plain))
    assert net_schedule(lapsing).split.lapse_premium[-10:] == close([0] * 10)


def test_the_same_holds_for_the_gross_reserve():
    basis = SULT | {
        "expenses": {"renewal": {"amount": 3, "of_premium": 0.05}, "first_year": {"of_premium": 0.1}}
    }
    basis["surrender"] = {"reserve": "gross"}
    plain, lapsing = (valuation_of(own, ENDOWMENT) for own in (basis, basis | {"lapses": PAID}))
    assert lapsing.premiums.gross == close(plain.premiums.gross)
    assert reserves(lapsing, "gross") == close(reserves(plain, "gross"))


def test_a_tariffs_own_lapses_lower_its_premium_and_leave_its_surrender_values():
    basis = SULT | {"surrender": {"reserve": "zillmer", "deduction": {"of_reserve": 0.1}}}
    basis["expenses"] = {"zillmer": {"of_sum": 0.03}}
    plain, lapsing = (valuation_of(own, ENDOWMENT) for own in (basis, basis | {"lapses": PAID}))
    assert lapsing.premiums.net < 0.95 * plain.premiums.net
    assert np.array(cash_value_schedule(lapsing)) == close(np.array(cash_value_schedule(plain)))
    assert reserves(lapsing, "fpt")[:2] == close([0, 0])


@pytest.mark.parametrize("timing", ["anniversary", "monthly"])
def test_an_annuity_in_payment_does_not_lapse(timing):
    annuity = {"product": "annuity", "age": 60, "deferral": 5, "annuity_frequency": 12}
    lapsing = SULT | {"lapses": {"rates": 0.3, "pays": "nothing", "timing": timing}}
    plain, found = (reserves(valuation_of(basis, annuity, SULT)) for basis in (SULT, lapsing))
    assert found[5:] == close(plain[5:])
    assert found[4] < 0.7 * plain[4]


@pytest.mark.parametrize("seed", range(FUTURE, FUTURE + 40, 2))
def test_the_parts_of_a_premium_add_up_with_its_lapses(seed):
    request = any_request(seed)
    request["policy"].pop("paid_up_at", None)
    whole = valued(request)
    split, stage = net_schedule(whole).split, whole.main
    due = stage.valued.rates.payments(stage.valued.leg(stage.valued.flows.premiums(stage.premiums.net)))[0]
    parts = (
        split.risk_premium
        + split.savings_premium
        + (0 if split.lapse_premium is None else split.lapse_premium)
    )
    assert parts == close(due)


def test_a_monthly_lapse_is_past_on_the_day_that_ends_its_month():
    """Without deaths, interest or premiums, the reserve is the share that stays for the months left."""
    basis = {"mortality": {"min_age": 40, "qx": [0.0] * 9}, "interest": 0}
    basis["lapses"] = {"rates": 1 - 0.9**12, "pays": "nothing", "timing": "monthly"}
    policy = ENDOWMENT | {"term": 1, "premium_term": 1, "issue_date": "2026-02-01"}
    days = "2026-02-28", "2026-03-01", "2026-03-02", "2026-08-31", "2026-09-01", "2027-01-31", "2027-02-01"
    found = [reserve_on(value_on(day, basis, policy)) for day in days]
    assert found == close([1000 * 0.9**months for months in (12, 11, 11, 6, 5, 1, 0)])


def test_a_change_of_inflation_from_the_valuation_point_leaves_todays_costs():
    def best_estimate(amount, inflation, *changes):
        basis = SULT | {
            "expenses": {"monthly": {"amount": amount}, "inflation": inflation},
            "changes": list(changes),
        }
        return reserves(valuation_of(basis, ENDOWMENT, SULT | {"expenses": EXPENSES}, 7), "gross")[7:]

    shift = {"kind": "inflation_shift", "by": 0.01}
    from_today = best_estimate(2 * 1.02**7, {"rate": 0.03, "origin": "valuation"})
    assert best_estimate(2, {"rate": 0.02}, shift | {"origin": "valuation"}) == close(from_today)
    assert best_estimate(2 * 1.02**7, {"rate": 0.02, "origin": "valuation"}, shift) == close(from_today)
    assert best_estimate(2, {"rate": 0.02}, shift) == close(best_estimate(2, {"rate": 0.03}))


def test_multiples_leave_commission_alone_and_take_no_lapse_rate_past_1():
    def of(amount, rates, *changes):
        expenses = {"first_year": {"amount": amount, "of_premium": 0.3}, "claim": {"of_sum": amount / 1000}}
        basis = SULT | {"expenses": expenses, "lapses": PAID | {"rates": rates}, "changes": list(changes)}
        return reserves(valuation_of(basis, ENDOWMENT), "gross")

    twice = [{"kind": f"{name}_multiple", "factor": 2} for name in ("lapse", "expense")]
    assert of(10, [0.1, 0.2, 0.7], *twice) == close(of(20, [0.2, 0.4, 1]))


def test_a_paid_up_sum_pays_for_its_monthly_and_inflating_costs():
    costs = {
        "monthly": {"amount": 0.2, "of_sum": 1e-4},
        "paid_up": {"amount": 2},
        "inflation": {"rate": 0.04},
    }
    basis = SULT | {"expenses": costs | {"renewal": {"amount": 5}}}
    surrender_value = cash_value_schedule(valuation_of(basis, ENDOWMENT))[0][8]
    paid_up = valuation_of(basis, ENDOWMENT | {"paid_up_at": 8})
    assert [reserves(paid_up, method)[8] for method in ("gross", "zillmer")] == close([surrender_value] * 2)
