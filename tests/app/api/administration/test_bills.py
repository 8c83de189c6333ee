"""What a policy is billed: at issue, once stored, and on any day."""

import pytest
from pytest import approx

VALUE = "/v1/policy-value"
BASIS = {"mortality": "ch-1998-2003-male", "interest": 0.02}
TARIFF = BASIS | {
    "expenses": {"first_year": {"of_premium_sum": 0.04}, "renewal": {"amount": 30, "of_premium": 0.02}},
    "billing": {"modal_factors": {"quarterly": 0.265, "monthly": 0.09}, "policy_fee": 36, "rounding": 0.05},
}
TERM = {"product": "term", "age": 45, "term": 20, "sum_insured": 250_000, "issue_date": "2010-01-01"}
ENDOWMENT = TERM | {"product": "endowment", "premium_frequency": 12}


def test_a_flat_extra_is_billed_while_it_lasts(post):
    policy = TERM | {"rating": {"flat_extra": {"per_mille": 5, "years": 3}}}
    bills = [post(VALUE, basis=BASIS, policy=policy, date=day) for day in ("2012-12-31", "2026-01-01")]
    assert [round(each["billed"]["instalment"], 2) for each in bills] == [2664.48, 1414.48]
    assert [round(each["next_premium"]["amount"], 2) for each in bills] == [1414.48, 1414.48]


def test_flat_extras_stack_over_both_lives(post):
    extras = [{"per_mille": 5, "years": 3}, {"per_mille": 2, "years": 6}, {"per_mille": 1}]
    second = {"age": 40, "status": "joint", "rating": {"flat_extra": extras[2]}}
    policy = TERM | {"rating": {"flat_extra": extras[:2]}, "second_life": second}
    bills = [post(VALUE, basis=BASIS, policy=policy, date=f"{year}-06-01") for year in (2010, 2013, 2016)]
    assert [each["billed"]["flat_extra"] for each in bills] == approx([2000, 750, 250])
    assert bills[0]["billed"]["instalment_after_flat_extra"] == approx(bills[2]["billed"]["instalment"])


@pytest.mark.parametrize(
    ("more", "day", "is_billed", "due"),
    [
        ({"premium_term": 10}, "2019-12-01", True, "2019-12-01"),
        ({"premium_term": 10}, "2019-12-02", True, None),
        ({"premium_term": 10}, "2020-01-01", False, None),
        ({"paid_up_at": 10}, "2015-03-02", True, "2015-04-01"),
        ({"paid_up_at": 10}, "2020-01-01", False, None),
        ({"premium_pattern": [1, 0, 0, 2]}, "2011-05-05", False, "2013-01-01"),
        ({"alterations": [{"date": "2015-03-15", "holiday_years": 1}]}, "2015-03-10", True, "2016-04-01"),
        ({"alterations": [{"date": "2015-03-15", "holiday_years": 1}]}, "2016-03-31", False, "2016-04-01"),
        ({"product": "fixed_term", "state": "dead"}, "2015-03-10", False, None),
    ],
)
def test_nothing_is_billed_while_no_premium_is_due(post, more, day, is_billed, due):
    value = post(VALUE, basis=TARIFF, policy=ENDOWMENT | more, date=day)
    assert ("billed" in value, value["next_premium_date"]) == (is_billed, due)
    if due is None:
        assert value["next_premium"] is None
    else:
        then = post(VALUE, basis=TARIFF, policy=ENDOWMENT | more, date=due)
        assert value["next_premium"] == {"date": due, "amount": then["billed"]["instalment"]}


def test_a_pattern_multiplies_the_premium_and_not_the_fee(post):
    basis, policy = BASIS | {"billing": {"policy_fee": 36}}, TERM | {"premium_pattern": [1, 3]}
    value = post(VALUE, basis=basis, policy=policy, date="2010-06-01")
    assert (value["billed"]["instalment"], value["next_premium"]["amount"]) == approx(
        [n * value["net_premium"] + 36 for n in (1, 3)]
    )


@pytest.mark.parametrize("frequency", [1, 4, 12])
@pytest.mark.parametrize("digits", [2, 12])
def test_a_stored_policy_is_billed_what_was_quoted(post, frequency, digits):
    policy = ENDOWMENT | {"premium_frequency": frequency}
    quote = post("/v1/premium", basis=TARIFF, policy=policy)
    stored = policy | {name: round(quote[name], digits) for name in ("net_premium", "gross_premium")}
    today = BASIS | {"interest": {"forward": [0.01], "origin": "valuation"}}
    for bases in ({"basis": TARIFF}, {"basis": today, "premium_basis": TARIFF}):
        value = post(VALUE, **bases, policy=stored, date="2015-05-05")
        assert (value["billed"], value["warnings"]) == (quote["billed"], [])


@pytest.mark.parametrize("budget", [{"instalment": 300}, {"yearly": 3600}])
def test_a_budget_for_the_bill_buys_a_policy_that_is_billed_that(post, budget):
    policy = {name: value for name, value in ENDOWMENT.items() if name != "sum_insured"}
    policy |= {
        "rating": {"flat_extra": {"per_mille": 3}},
        "riders": [{"product": "term", "term": 5, "sum_insured": 9000}],
    }
    bought = post("/v1/sum-insured", basis=TARIFF, policy=policy, billed=budget)["sum_insured"]
    billed = post("/v1/premium", basis=TARIFF, policy=policy | {"sum_insured": bought})["billed"]
    assert (billed["instalment"], billed["yearly"]) == (300, 3600)


@pytest.mark.parametrize(
    ("more", "budget", "pointer"),
    [
        ({}, {"instalment": 3}, "/billed/instalment"),
        ({"net_premium": 9}, {"yearly": 900}, "/billed"),
        ({"premium_frequency": "continuous"}, {"yearly": 900}, "/policy/premium_frequency"),
    ],
)
def test_a_budget_that_buys_nothing_is_refused(refused, more, budget, pointer):
    policy = {"product": "term", "age": 45, "term": 20, "premium_frequency": 12} | more
    assert refused("/v1/sum-insured", basis=TARIFF, policy=policy, billed=budget)["pointer"] == pointer


@pytest.mark.parametrize(
    ("more", "benefit"),
    [
        ({"lien": {"value": 0.5, "years": 10}}, 250_000 * 0.75),
        ({"deferral": 6}, 0),
        ({"product": "fixed_term"}, 250_000),
        ({"product": "pure_endowment", "return_of_premiums": True, "net_premium": 12_000}, 65_000),
        ({"product": "annuity", "guarantee_years": 10, "premium_frequency": 1}, 4 * 250_000),
        ({"second_life": {"age": 40, "status": "last_survivor"}}, 0),
        ({"second_life": {"age": 40, "status": "last_survivor"}, "state": "first_dead"}, 250_000),
    ],
)
def test_what_death_on_the_day_would_pay(post, more, benefit):
    assert post(VALUE, basis=BASIS, policy=ENDOWMENT | more, date="2015-05-05")["death_benefit"] == approx(
        benefit
    )
