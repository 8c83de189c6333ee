"""The group methods in a portfolio's answer."""

import math
import random

import pytest

from thiele.app.books.made_up import MadeUpBook
from thiele.tables import catalogue

ROUTE = "/v1/portfolio/valuation"
BASIS = {"mortality": "ch-1998-2003-male", "interest": 0.025}
METHODS = ["t_method", "lidstone", "attained_age"]
ENDOWMENT = {"product": "endowment", "age": 40, "term": 25, "duration": 10, "sum_insured": 1000}


def made_up(kind, size, seed=1):
    rows = (row for batch in MadeUpBook(kind, seed).batches(0, size) for row in batch.to_pylist())
    return [{name: value for name, value in row.items() if value is not None} for row in rows]


@pytest.fixture
def value(post):
    def value(policies, basis=BASIS, methods=METHODS, **fields):
        numbered = [{"id": str(number), **policy} for number, policy in enumerate(policies)]
        return post(ROUTE, basis=basis, policies=numbered, group_methods=methods, **fields)

    return value


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def covered(answer):
    return [answer["group_methods"][method]["covered"] for method in METHODS]


def test_each_total_is_its_groups_and_the_policies_valued_singly(value):
    answer = value(made_up("mixed", 900))
    exact = answer["totals"]["net_reserve"]
    for method in answer["group_methods"].values():
        groups = method["groups"]
        assert method["covered"] == sum(group["count"] for group in groups) > 400
        assert method["valued_singly"] == 900 - method["covered"] > 50
        assert method["exact_reserve"] == pytest.approx(exact, rel=1e-12)
        assert method["error"] == pytest.approx(method["net_reserve"] - exact, abs=1e-6)
        assert method["error"] == pytest.approx(
            sum(group["net_reserve"] - group["exact_reserve"] for group in groups), abs=1e-6
        )
        assert abs(method["relative_error"]) < 0.005


@pytest.mark.parametrize(
    "basis",
    [
        BASIS,
        {"mortality": "sult", "interest": -0.02},
        {"mortality": "mw1-1883-unisex", "interest": 0.0},
        {"mortality": "cso-2017-male", "interest": {"forward": [0.05, 0.01, 0.02], "origin": "entry"}},
        {**BASIS, "changes": [{"kind": "q_multiple", "factor": 2, "years": 5, "origin": "entry"}]},
        {**BASIS, "changes": [{"kind": "q_addition", "by": 0.01, "from_age": 50, "to_age": 60}]},
    ],
)
@pytest.mark.parametrize("premium_basis", [None, {"mortality": "ch-1968-73-male", "interest": 0.04}])
def test_the_attained_age_method_is_exact(value, basis, premium_basis):
    choose = random.Random(1).choice
    policies = made_up("plain", 300)
    for policy in policies:
        policy["premium_term"] = choose([1, 5, 15, policy.get("term", 30)])
        if "endowment" in policy["product"]:
            policy["maturity_benefit"] = choose([1, 2])
    method = value(policies, basis, premium_basis=premium_basis)["group_methods"]["attained_age"]
    assert method["covered"] >= (20 if basis["mortality"] == "cso-2017-male" else 200)
    for group in method["groups"]:
        assert abs(group["error"]) < 1e-11 * group["sum_insured"]


def test_at_one_age_every_method_is_exact_up_to_the_last_row(value):
    answer = value([{**ENDOWMENT, "duration": duration} for duration in range(26)])
    assert covered(answer) == [26, 26, 26]
    for method in answer["group_methods"].values():
        assert [group["error"] for group in method["groups"]] == pytest.approx([0] * 26, abs=1e-9)
    assert not codes(answer)


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"product": "term"}, [1, 0, 1]),
        ({"product": "pure_endowment"}, [1, 0, 1]),
        ({"product": "whole_life", "term": None}, [1, 0, 1]),
        ({"product": "whole_life", "term": None, "duration": 68}, [0, 0, 1]),
        ({"maturity_benefit": 2}, [1, 0, 1]),
        ({"premium_term": 15}, [1, 0, 1]),
        ({"premium_term": 10}, [1, 1, 1]),
        ({"premium_term": 9}, [0, 1, 1]),
        ({"net_premium": 25}, [0, 1, 1]),
        ({"interest": 0.025}, [1, 1, 1]),
        ({"extra_mortality": 0, "premium_frequency": 1, "deferral": 0}, [1, 1, 1]),
        ({"interest": 0.03}, [0, 0, 0]),
        ({"product": "annuity"}, [0, 0, 0]),
        ({"product": "fixed_term"}, [0, 0, 0]),
        ({"extra_mortality": 0.5}, [0, 0, 0]),
        ({"premium_frequency": 12}, [0, 0, 0]),
        ({"death_timing": "moment_of_death"}, [0, 0, 0]),
        ({"deferral": 2}, [0, 0, 0]),
        ({"benefit_growth": 0.02}, [0, 0, 0]),
        ({"paid_up_at": 5}, [0, 0, 0]),
        ({"return_of_premiums": True}, [0, 0, 0]),
    ],
)
def test_what_each_method_covers(value, terms, expected):
    answer = value([{name: given for name, given in (ENDOWMENT | terms).items() if given is not None}])
    assert covered(answer) == expected
    assert ("nothing_grouped" in codes(answer)) == (0 in expected)
    for method in answer["group_methods"].values():
        assert method["net_reserve"] == pytest.approx(answer["totals"]["net_reserve"], abs=1e-9)


def test_the_t_method_takes_a_rounded_premium_but_not_another_tariff(value):
    premium = value([ENDOWMENT])["totals"]["net_premium"]
    assert covered(value([{**ENDOWMENT, "net_premium": round(premium, 2)}])) == [1, 1, 1]
    assert covered(value([ENDOWMENT], premium_basis=BASIS | {"interest": 0.04})) == [0, 1, 1]
    assert covered(value([{**ENDOWMENT, "interest": 0.04}], premium_basis=BASIS)) == [0, 1, 1]


def test_a_select_life_joins_the_prospective_methods_after_its_select_period(value):
    policies = [{**ENDOWMENT, "term": 30, "duration": duration} for duration in (5, 25)]
    assert covered(value(policies, {"mortality": "cso-2017-male", "interest": 0.03})) == [2, 1, 1]


def test_a_basis_from_the_valuation_point_is_valued_singly_with_the_reason(value):
    today = {**BASIS, "interest": {"forward": [0.01, 0.02], "origin": "valuation"}}
    answer = value([ENDOWMENT], today, premium_basis=BASIS)
    assert covered(answer) == [0, 0, 0]
    assert "basis_not_grouped" in codes(answer)


def test_policies_between_anniversaries_are_valued_singly_with_the_reason(value):
    policy = {name: given for name, given in ENDOWMENT.items() if name != "duration"}
    policies = [{**policy, "issue_date": day} for day in ("2016-12-31", "2016-05-01")]
    answer = value(policies, valuation_date="2026-12-31")
    assert covered(answer) == [1, 1, 1]
    assert "between_anniversaries" in codes(answer)


def test_each_basis_has_its_own_groups(value):
    women, policies = {"mortality": "ch-1998-2003-female", "interest": 0.02}, made_up("plain", 200)
    both = value(
        policies[:120] + [{**row, "basis": "women"} for row in policies[120:]], bases={"women": women}
    )
    apart = value(policies[:120]), value(policies[120:], women)
    for name, method in both["group_methods"].items():
        assert {group["basis"] for group in method["groups"]} == {None, "women"}
        assert method["error"] == pytest.approx(
            sum(one["group_methods"][name]["error"] for one in apart), abs=1e-6
        )


def test_the_three_totals_give_the_same_reserves_on_their_own_route(value, post):
    policies, q = made_up("plain", 400), catalogue.load_table(BASIS["mortality"]).qx
    answer = value(policies, detail=True)
    totals = {}
    for policy, result in zip(policies, answer["results"], strict=True):
        if policy["duration"] < 15:
            benefit = policy["sum_insured"] * (policy["product"] != "pure_endowment")
            totals.setdefault(policy["duration"], []).append((benefit, result["net_premium"], policy["age"]))
    groups = [
        {
            "duration": duration,
            "death_benefits": sum(benefit for benefit, _, _ in rows),
            "net_premiums": sum(premium for _, premium, _ in rows),
            "weighted_q": sum(benefit * q[age] for benefit, _, age in rows),
            "mean_age": sum(benefit * age for benefit, _, age in rows) / sum(row[0] for row in rows),
        }
        for duration, rows in sorted(totals.items())
    ]
    alone = post("/v1/portfolio/t-method", basis=BASIS, groups=groups)["groups"]
    for sent, got, group in zip(
        groups, alone, answer["group_methods"]["t_method"]["groups"][:15], strict=True
    ):
        del sent["mean_age"]
        assert {name: group[name] for name in sent | got} == pytest.approx(sent | got)


def test_pure_endowments_alone_are_weighted_by_their_sums(value):
    policies = [{**ENDOWMENT, "product": "pure_endowment", "age": age} for age in (44, 45)]
    (group,) = value(policies)["group_methods"]["t_method"]["groups"]
    assert (group["death_benefits"], group["mean_age"]) == pytest.approx((0, 44.5))


@pytest.mark.parametrize("options", [{}, {"makeham_c": 1.08}, {"lidstone_ages": "q"}])
def test_lidstone_by_hand(value, post, options):
    basis, sums = {"mortality": "sult", "interest": 0.05}, {55: 3000, 70: 1000}
    policies = [{**ENDOWMENT, "age": end - 25, "sum_insured": amount} for end, amount in sums.items()]
    answer = value(policies, basis, ["lidstone"], group_options=options)
    (group,) = answer["group_methods"]["lidstone"]["groups"]
    below, share = divmod(group["mean_age"], 1)
    if "lidstone_ages" in options:
        q = catalogue.load_table("sult").qx
        assert (1 - share) * q[int(below)] + share * q[int(below) + 1] == pytest.approx(
            (3 * q[55] + q[70]) / 4
        )
    else:
        c = options.get("makeham_c", 1.124)
        assert group["makeham_c"] == pytest.approx(c)
        assert group["mean_age"] == pytest.approx(math.log((3 * c**55 + c**70) / 4, c))

    def reserve(maturity_age):
        policy = {"product": "endowment", "age": maturity_age - 15, "term": 15, "sum_insured": 4000}
        values = post("/v1/premium", basis=basis, policy=policy)
        return values["net_single_premium"] - answer["totals"]["net_premium"] * values["premium_annuity"]

    assert group["remaining_term"] == 15
    assert group["net_reserve"] == pytest.approx((1 - share) * reserve(below) + share * reserve(below + 1))


def test_lidstone_falls_back_on_q_where_no_law_fits(value):
    level = {"mortality": {"min_age": 0, "qx": [0.01] * 100}, "interest": 0.03}
    answer = value([ENDOWMENT, {**ENDOWMENT, "age": 50}], level)
    assert "no_makeham_fit" in codes(answer)
    assert answer["group_methods"]["lidstone"]["error"] == pytest.approx(0, abs=1e-9)


EVEN = [{**ENDOWMENT, "age": 35 + number % 10} for number in range(40)]


@pytest.mark.parametrize(
    ("policies", "caution"),
    [
        (EVEN, None),
        (EVEN[:29], "small"),
        ([*EVEN, {**ENDOWMENT, "sum_insured": 20_000}], "lopsided"),
        ([{**ENDOWMENT, "age": 20}, {**ENDOWMENT, "age": 60}] * 20, "lopsided"),
        ([{**ENDOWMENT, "age": 25, "product": "term"}, {**ENDOWMENT, "age": 45}] * 20, "lopsided"),
    ],
)
def test_small_and_lopsided_groups(value, policies, caution):
    answer = value(policies, methods=["t_method"])
    assert answer["group_methods"]["t_method"]["groups"][0]["caution"] == caution
    assert codes(answer) - {"large_group_error"} == ({f"{caution}_group"} if caution else set())
    assert ("large_group_error" in codes(answer)) == (
        abs(answer["group_methods"]["t_method"]["relative_error"]) > 0.01
    )


@pytest.mark.parametrize(
    ("methods", "options", "pointer"),
    [
        (["lidstone"], {"calibration": {}}, "calibration"),
        ([], {"makeham_c": 1.1}, "makeham_c"),
        (METHODS, {"calibration": {}, "correction": {"k": [0]}}, "calibration"),
        (METHODS, {"makeham_c": 1.1, "lidstone_ages": "q"}, "makeham_c"),
        (METHODS, {"calibration": {"model_term": 90}}, "calibration/model_term"),
        (METHODS, {"calibration": {"lapses": [5]}}, "calibration/lapses/0"),
        (METHODS, {"calibration": {"lapses": [{"from_age": 9, "rates": [0]}] * 2}}, "calibration/lapses"),
    ],
)
def test_options_that_cannot_be_followed(refused, methods, options, pointer):
    policies = [{"id": "1", **ENDOWMENT}]
    error = refused(ROUTE, basis=BASIS, policies=policies, group_methods=methods, group_options=options)
    assert error["pointer"] == f"/group_options/{pointer}"
