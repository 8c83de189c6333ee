"""A row with riders or alterations counts as one whole policy."""

import pytest
from pytest import approx

from tests.random_policies import as_csv

VALUATION = "/v1/portfolio/valuation"
BASIS = {"mortality": "ch-1968-73-male", "interest": 0.03}
LIFE = {"age": 40, "duration": 2}
SAVINGS = {"product": "pure_endowment", "term": 25, "sum_insured": 1000}
# Its premium stays level while its cover falls, so its reserve is below 0.
LOAN = {"product": "term", "term": 20, "sum_insured": 400_000, "benefit_pattern": {"loan_rate": 0}}
WHOLE = LIFE | SAVINGS | {"riders": [LOAN]}
RAISED = LIFE | SAVINGS | {"alterations": [{"at": 1, "set": {"sum_insured": 3000}}]}


def test_a_floor_lets_one_cover_offset_another_in_every_year(post):
    whole, free, apart = (
        post(VALUATION, basis=BASIS, policies=rows, run_off=True, floor_reserves=floor)["run_off"]
        for rows, floor in (([WHOLE], True), ([WHOLE], False), ([LIFE | SAVINGS, LIFE | LOAN], True))
    )
    reserves = [year["net_reserve"] for year in free]
    assert min(reserves[1:]) < 0 < max(reserves)
    assert [year["net_reserve"] for year in whole] == approx([max(each, 0) for each in reserves], abs=1e-9)
    assert whole[10]["net_reserve"] < apart[10]["net_reserve"]
    assert whole[0]["policies"] == 1


@pytest.mark.parametrize(("name", "factor", "counts"), [("mortality", 1.15, True), ("longevity", 0.8, False)])
def test_a_solvency2_shock_takes_all_of_a_policy_or_none(post, name, factor, counts):
    by_hand = {"name": "by hand", "changes": [{"kind": "q_multiple", "factor": factor}]}
    answer = post(VALUATION, basis=BASIS, policies=[WHOLE], scenarios=[f"solvency2_{name}", by_hand])
    shock, everything = (scenario["change"] for scenario in answer["scenarios"])
    assert (everything["total"] > 0) == counts
    assert (shock["total"], shock["policies"]) == approx((everything["total"] * counts, int(counts)))


def test_the_premium_payable_is_todays(post):
    rows = [RAISED, WHOLE | {"duration": 22}]
    totals = post(VALUATION, basis=BASIS, policies=rows)["totals"]
    schedules = (
        post("/v1/reserves", basis=BASIS, policy={name: row[name] for name in row.keys() - {"duration"}})
        for row in rows
    )
    today = [each["schedule"][row["duration"]]["premium"] for each, row in zip(schedules, rows, strict=True)]
    assert totals["net_premium_payable"] == approx(sum(today))
    assert totals["sum_insured"] == 2000


def test_group_methods_value_such_rows_singly(post):
    rows = [LIFE | SAVINGS, WHOLE, RAISED]
    answer = post(VALUATION, basis=BASIS, policies=rows, group_methods=["attained_age"])
    method = answer["group_methods"]["attained_age"]
    assert (method["covered"], method["valued_singly"]) == (1, 2)
    assert method["net_reserve"] == approx(answer["totals"]["net_reserve"])


def test_a_file_holds_the_lists_as_json(post, valued):
    rows = [WHOLE, RAISED, LIFE | SAVINGS]
    assert (
        valued(as_csv(rows), basis=BASIS)["totals"] == post(VALUATION, basis=BASIS, policies=rows)["totals"]
    )
