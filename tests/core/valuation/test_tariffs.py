"""Expenses, surrender and paid-up values, returns of premiums, and rounding."""

import pytest

from tests.core.valuation.tariffs import LEDGER, PLAIN, POLICY, SHORT, TARIFF
from tests.core.values import reserves, valuation_of
from thiele.core.valuation.instalments import rounded
from thiele.core.valuation.schedule import cash_value_schedule, net_schedule


def split_of(valuation):
    return net_schedule(valuation).split


def cash_values(valuation):
    return [column.tolist() for column in cash_value_schedule(valuation)]


def test_every_expense_from_first_principles():
    expenses = {
        "first_year": {"amount": 30, "of_sum": 0.01, "of_premium": 0.4, "of_premium_sum": 0.03},
        "renewal": {"amount": 2, "of_sum": 0.001, "of_premium": 0.05},
        "claim": {"amount": 5, "of_sum": 0.002},
        "premium_sum_years": 5,
    }
    policy = SHORT | {"premium_frequency": 4, "death_timing": "moment_of_death"}
    valuation = valuation_of(PLAIN | {"expenses": expenses}, policy)
    gross = valuation.premiums.gross

    def owed(t):
        yearly = sum(3 * LEDGER.living(year) for year in range(t, 8))
        first = (37 + gross * (0.35 * LEDGER.annuity(0, 4) + 0.03 * 5)) * (t == 0)
        return 1.007 * LEDGER.benefits(policy, t) + yearly + first - 0.95 * gross * LEDGER.premiums(policy, t)

    assert reserves(valuation, "gross") == pytest.approx(
        [owed(t) / LEDGER.living(t) for t in range(9)], abs=1e-9
    )
    split = split_of(valuation)
    parts = split.risk_premium[3] + split.savings_premium[3] + split.cost_premium[3]
    assert parts == pytest.approx(gross * LEDGER.annuity(3, 4) / LEDGER.living(3))


@pytest.mark.parametrize("frequency", [1, 12])
def test_the_preliminary_term_reserve_is_that_of_a_policy_issued_a_year_later(frequency):
    policy = SHORT | {"premium_frequency": frequency}
    later = valuation_of(PLAIN, policy | {"age": 51, "term": 7, "premium_term": 6})
    assert reserves(valuation_of(PLAIN, policy), "fpt") == pytest.approx([0, *reserves(later)], abs=1e-10)


def test_deductions_vary_by_year_and_stop_at_zero_and_at_maturity():
    terms = {"deduction": {"of_reserve": [1, 0.5, 0.1], "amount": [0, 500, 7], "of_sum": 0.001}}
    valuation = valuation_of(PLAIN | {"surrender": terms}, SHORT)
    surrender, paid_up_sums = cash_values(valuation)
    assert surrender == pytest.approx(
        [0, 0, *(0.9 * reserve - 8 for reserve in reserves(valuation)[2:-1]), 1000]
    )
    assert paid_up_sums[7:] == [1000, 1000]


def test_the_five_year_floor_is_the_fund_that_pays_the_costs_in_five_instalments():
    terms = {"reserve": "zillmer", "deduction": {"amount": 1e6}, "five_year_floor": True}
    valuation = valuation_of(PLAIN | {"expenses": {"zillmer": {"amount": 40}}, "surrender": terms}, SHORT)
    premium, (surrender, _) = (
        valuation.main.pricing.zillmer_premium(valuation.premiums),
        cash_values(valuation),
    )
    instalment = 40 / sum(LEDGER.living(year) for year in range(5))
    fund = 0.0
    for year in range(7):
        q = LEDGER.q[year]
        fund = ((fund + premium - instalment * (year < 5)) * 1.04 - 1000 * q) / (1 - q)
        assert surrender[year + 1] == pytest.approx(fund)


def test_surrender_values_stay_on_the_tariff():
    today = valuation_of({"mortality": "sult", "interest": 0.01}, POLICY, premium_basis=TARIFF)
    assert cash_values(today) == cash_values(valuation_of(TARIFF, POLICY))


@pytest.mark.parametrize("expenses", [None, {"first_year": {"amount": 50}}])
def test_a_return_of_premiums_is_a_rising_death_benefit(expenses):
    basis = PLAIN | {"expenses": expenses}
    returning = valuation_of(basis, SHORT | {"product": "pure_endowment", "return_of_premiums": True})
    paid = returning.premiums.charged
    plain = valuation_of(basis, SHORT | {"benefit_pattern": [paid * years / 1000 for years in range(1, 8)]})
    assert paid == pytest.approx(plain.premiums.charged)
    assert reserves(returning) == pytest.approx(reserves(plain), abs=1e-9)
    assert split_of(returning).sum_at_risk == pytest.approx(split_of(plain).sum_at_risk, abs=1e-9)


def test_a_paid_up_policy_keeps_its_refund_and_loses_no_value():
    policy = SHORT | {"return_of_premiums": True}
    issued, stopped = valuation_of(PLAIN, policy), valuation_of(PLAIN, policy | {"paid_up_at": 4})
    assert reserves(stopped)[4] == pytest.approx(reserves(issued)[4])


@pytest.mark.parametrize(
    ("amount", "step", "expected"),
    [
        (2526.5, 1, 2527),
        (-2526.5, 1, -2527),
        (1.005, 0.01, 1.01),
        (10.025, 0.05, 10.05),
        (10.02499, 0.05, 10),
        (0.1 + 0.2, None, 0.1 + 0.2),
    ],
)
def test_halves_round_away_from_zero(amount, step, expected):
    assert rounded(amount, step) == expected
