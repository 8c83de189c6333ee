"""/v1/portfolio/t-method."""

import pytest

from thiele.tables import catalogue

ROUTE = "/v1/portfolio/t-method"
MW = {"mortality": "mw1-1883-unisex", "interest": 0.035}
SWISS = {"mortality": "ch-1968-73-male", "interest": 0.03}


def q(basis, age):
    table = catalogue.load_table(basis["mortality"])
    if table.select:
        return float(table.select.qx[age - table.select.min_age][0])
    return float(table.qx[age - table.min_age])


def group(mean_q, **fields):
    return {"duration": 10, "death_benefits": 1e6, "net_premiums": 4e4, "weighted_q": 1e6 * mean_q} | fields


def test_each_group_gets_its_reserve_and_the_answer_their_total(post):
    exact = post("/v1/reserves", basis=MW, policy={"product": "pure_endowment", "age": 45, "term": 20})
    totals = {
        "death_benefits": 0,
        "net_premiums": exact["net_premium"],
        "weighted_q": q(MW, 45),
        "sum_insured": 1,
    }
    answer = post(ROUTE, basis=MW, groups=[{"duration": t, **totals} for t in range(21)])
    reserves = [row["net_reserve"] for row in exact["schedule"]]
    assert [row["net_reserve"] for row in answer["groups"]] == pytest.approx(reserves, abs=1e-11)
    assert answer["net_reserve"] == pytest.approx(sum(reserves))


def test_a_correction_shifts_the_age_and_its_last_value_repeats(post):
    correction = {"k": [0, 0.5, 1.25], "l": 0.75}
    (shifted,) = post(ROUTE, basis=MW, groups=[group(q(MW, 40))], correction=correction)["groups"]
    assert (shifted["mean_age"], shifted["age_shift"]) == pytest.approx((40, 2))
    assert shifted["net_reserve"] == pytest.approx(
        post(ROUTE, basis=MW, groups=[group(q(MW, 42))])["net_reserve"]
    )


def test_several_adult_ages_need_the_mean_age(post, refused):
    error = refused(ROUTE, basis=MW, groups=[group(q(MW, 40)), group(q(MW, 24))])
    assert error["pointer"] == "/groups/1/mean_age"
    assert "24.00, 28.92" in error["detail"]
    groups = [group(q(MW, 24), mean_age=age) for age in (25, 27.5)]
    ages = [row["mean_age"] for row in post(ROUTE, basis=MW, groups=groups)["groups"]]
    assert ages == pytest.approx([24, 28 + 12 / 13])


def test_where_q_is_level_the_mean_age_stands(post):
    assert q(MW, 26) == q(MW, 27)
    assert post(ROUTE, basis=MW, groups=[group(q(MW, 26), mean_age=26.4)])["groups"][0]["mean_age"] == 26.4


def test_an_infant_age_is_set_aside_with_a_warning_unless_it_is_asked_for(post):
    answer = post(ROUTE, basis=SWISS, groups=[group(q(SWISS, 45))])
    assert answer["groups"][0]["mean_age"] == pytest.approx(45)
    assert [warning["code"] for warning in answer["warnings"]] == ["several_mean_ages"]
    infants = post(ROUTE, basis=SWISS, groups=[group(q(SWISS, 45), mean_age=1)])
    assert 0 < infants["groups"][0]["mean_age"] < 1
    assert infants["warnings"] == []


@pytest.mark.parametrize("stated", [{}, {"mean_age": 45}])
def test_an_infant_does_not_stand_in_for_an_adult_who_outlasts_the_table(refused, stated):
    error = refused(ROUTE, basis=SWISS, groups=[group(q(SWISS, 45), duration=70, **stated)])
    assert error["pointer"] == "/groups/0/duration"
    assert "from age 45 through 70 years" in error["detail"]


def test_a_level_table_names_only_a_few_of_its_ages(refused):
    level = {"mortality": {"min_age": 0, "qx": [0.004] * 50}, "interest": 0}
    assert "7.00 and 42 more." in refused(ROUTE, basis=level, groups=[group(0.004)])["detail"]


def test_without_an_age_for_the_mean_q_the_mean_age_is_used(post):
    answer = post(ROUTE, basis=MW, groups=[group(0.001, mean_age=33.5)])
    assert answer["groups"][0]["mean_age"] == 33.5
    assert [warning["code"] for warning in answer["warnings"]] == ["no_age_for_mean_q"]


@pytest.mark.parametrize(
    ("totals", "field"),
    [
        (group(0.001), "weighted_q"),
        (group(11.8, mean_age=40), "weighted_q"),
        (group(0.012, death_benefits=0), "sum_insured"),
        (group(0.012, duration=100), "duration"),
        (group(0.001, duration=60, mean_age=50), "duration"),
        (group(0.012, net_premiums=-1), "net_premiums"),
    ],
)
def test_totals_that_cannot_be_valued(refused, totals, field):
    assert refused(ROUTE, basis=MW, groups=[totals])["pointer"] == f"/groups/0/{field}"


@pytest.mark.parametrize(
    ("basis", "words"),
    [
        ({**MW, "interest": {"forward": [0.03], "origin": "valuation"}}, "valuation point"),
        (
            {**MW, "mortality": {"base": "iam-2012-male", "base_year": 2012, "improvement": "g2-male"}},
            "generational",
        ),
        ({**MW, "changes": [{"kind": "interest_shift", "by": -0.5}]}, "interest"),
    ],
)
def test_bases_without_one_past(refused, basis, words):
    error = refused(ROUTE, basis=basis, groups=[group(0.012)])
    assert error["pointer"].startswith("/basis")
    assert words in error["detail"]
