"""Jecklin, "Die technische Behandlung der gestaffelten multiplikativen Übersterblichkeit"."""

import math

import pytest
from pytest import approx

from tests.app.api.underwriting.cases import IMPLIED, QUOTE, approximation, column
from tests.core.underwriting.cases import (
    ENDOWMENT,
    SWISS,
    graded,
)


def test_each_formula_from_the_commutation_columns(post):
    alpha, m, n, k = 1.5, 7, 20, 10
    table = post("/v1/tables/values", basis=SWISS, entry_age=45)["rows"]
    q, c, big_n = (column(table, name) for name in ("qx", "commutation_c", "commutation_n"))
    v = [
        reserve / 1000
        for reserve in column(post("/v1/reserves", basis=SWISS, policy=ENDOWMENT)["schedule"], "net_reserve")
    ]
    w = [max(m - t, 0) / m for t in range(n)]
    cost = sum(c[t] * w[t] * (n - t) / n for t in range(m))

    answer = post(QUOTE, basis=SWISS, policy=ENDOWMENT, rating=graded(m, alpha), extra_premium_years=k)

    assert approximation(answer["level_extra"], "jecklin") == approx(
        1000 * alpha * cost / (big_n[0] - big_n[k])
    )
    alive = [math.prod((1 - q[s] * (1 + alpha * w[s])) / (1 - q[s]) for s in range(t)) for t in range(m)]
    select = sum(c[t] * alive[t] * w[t] * (n - t) / n for t in range(m))
    assert approximation(answer["level_extra"], "jecklin_select") == approx(
        1000 * alpha * select / (big_n[0] - big_n[k])
    )
    assert approximation(answer["lien"], "simple") == alpha / (1 + alpha)
    saving = sum(c[t] * (1 + alpha * w[t]) * w[t] for t in range(m))
    assert approximation(answer["lien"], "jecklin") == approx(alpha * cost / saving)
    for t, (extra, benefit) in enumerate(zip(answer["varying_extra"], answer["yearly_benefit"], strict=True)):
        a = alpha * w[t]
        assert extra["value"] == approx(1000 * a * q[t] * (1 - v[t + 1]) / 1.03, abs=1e-11)
        assert approximation(extra, "jecklin") == approx(1000 * a * q[t] * (1 - v[t]))
        assert approximation(extra, "jecklin_linear_reserve") == approx(1000 * a * q[t] * (n - t) / n)
        assert approximation(extra, "jecklin_linear") == approx(1000 * a * q[0])
        assert benefit["value"] == approx(1000 * (v[t + 1] + (1 - v[t + 1]) / (1 + a)))
        assert approximation(benefit, "jecklin") == approx(1000 * (t / n + (1 - t / n) / (1 + a)))
        if a > 1:
            assert "koeppler" not in benefit["approximations"]
        else:
            assert approximation(benefit, "koeppler") == approx(1000 * (1 - a))
        for figure in (extra, benefit):
            assert all(
                near["error"] == near["value"] - figure["value"] for near in figure["approximations"].values()
            )


def test_the_hyperbola(post):
    alpha, m, n = 1.0, 6, 20
    rows = post(IMPLIED, basis=SWISS, policy=ENDOWMENT, lien={"value": 0.5, "years": m})[
        "extra_mortality_by_year"
    ]

    printed = [alpha * n * (m - t) / (n * m + t * (n * alpha - m * (1 + alpha))) for t in range(m)]
    assert [approximation(row, "jecklin") for row in rows] == approx(printed)


def test_the_papers_formulas_invert_each_other(post):
    request = {"basis": SWISS, "policy": ENDOWMENT}
    answer = post(QUOTE, **request, rating=graded(6, 1.25), extra_premium_years=9)
    lien = {"value": approximation(answer["lien"], "jecklin"), "years": 6}
    extra = {"value": approximation(answer["level_extra"], "jecklin"), "years": 9}

    from_lien = post(IMPLIED, **request, grading_years=6, lien=lien)["extra_mortality"]
    from_extra = post(IMPLIED, **request, grading_years=6, level_extra=extra)["extra_mortality"]

    assert approximation(from_lien, "jecklin") == approx(1.25)
    assert approximation(from_lien, "simple") == approx(lien["value"] / (1 - lien["value"]))
    assert approximation(from_extra, "jecklin") == approx(1.25)


def test_the_papers_rating_of_a_lien_that_takes_the_whole_first_benefit(post):
    request = {"basis": SWISS, "policy": ENDOWMENT}
    rating = post(IMPLIED, **request, grading_years=5, lien={"value": 1, "years": 5})["extra_mortality"]
    answer = post(QUOTE, **request, rating=graded(5, approximation(rating, "jecklin")))

    assert list(rating["approximations"]) == ["jecklin"]
    assert approximation(answer["lien"], "jecklin") == approx(1)


def test_between_the_special_lengths_the_simple_rule_takes_too_little(post):
    answer = post(QUOTE, basis=SWISS, policy=ENDOWMENT, rating=graded(5))
    rule = answer["simple_rule"]
    booked = ENDOWMENT | {
        "rating": graded(5),
        "lien": {"value": 0.5, "years": 5},
        "net_premium": answer["standard_premium"],
    }

    assert (rule["value"], rule["shortfall"]) == (0.5, approx(0.03, abs=0.005))
    assert rule["loss"] == approx(
        post("/v1/reserves", basis=SWISS, policy=booked)["schedule"][0]["net_reserve"]
    )
    assert post(QUOTE, basis=SWISS, policy=ENDOWMENT, rating=graded(18))["simple_rule"]["shortfall"] < 0


@pytest.mark.parametrize(
    ("policy", "rating"),
    [
        ({"product": "term"}, {}),
        ({"premium_term": 10}, {}),
        ({"maturity_benefit": 2}, {}),
        ({"benefit_pattern": [0.5, 1]}, {}),
        ({"second_life": {"age": 40, "status": "joint"}}, {}),
        ({}, {"age_shift": 2}),
        ({}, {"extra_deaths": {"per_mille": 2}}),
    ],
)
def test_the_formulas_are_left_out_where_they_do_not_apply(post, policy, rating):
    answer = post(QUOTE, basis=SWISS, policy=ENDOWMENT | policy, rating=graded(5) | rating)

    figures = [answer["level_extra"], answer["lien"], *answer["varying_extra"], *answer["yearly_benefit"]]
    assert not any(column(figures, "approximations"))
    assert answer["simple_rule"]["shortfall"] == answer["lien"]["value"] - answer["simple_rule"]["value"]


def test_the_papers_lien_needs_the_ratings_own_length(post):
    lien = post(QUOTE, basis=SWISS, policy=ENDOWMENT, rating=graded(5), lien_years=8)["lien"]

    assert list(lien["approximations"]) == ["simple"]
