"""Jecklin, "Die technische Behandlung der gestaffelten multiplikativen Übersterblichkeit"."""

import pytest
from pytest import approx

from tests.app.api.underwriting.cases import (
    ENDOWMENT,
    IMPLIED,
    QUOTE,
    SWISS,
    approximation,
    column,
    graded,
    rebuilt_basis,
)


# Section I, per mille. The basis was rebuilt from the columns for m = 8, so only the others are evidence.
# The paper misprints the 3.27 as 3.23.
@pytest.mark.parametrize(
    ("age", "term", "printed", "printed_linear"),
    [
        (30, 25, [4.12, 2.73, 1.37], [4.12, 2.75, 1.37]),
        (30, 25, [4.12, 3.27, 2.46, 1.64, 0.82], [4.12, 3.30, 2.47, 1.65, 0.82]),
        (
            30,
            25,
            [4.12, 3.58, 3.07, 2.57, 2.06, 1.55, 1.04, 0.53],
            [4.12, 3.61, 3.09, 2.58, 2.06, 1.55, 1.03, 0.52],
        ),
        (40, 20, [6.43, 4.41, 2.27], [6.43, 4.29, 2.14]),
        (40, 20, [6.43, 5.29, 4.08, 2.80, 1.44], [6.43, 5.14, 3.86, 2.57, 1.29]),
        (
            40,
            20,
            [6.43, 5.78, 5.11, 4.38, 3.60, 2.76, 1.88, 0.96],
            [6.43, 5.63, 4.82, 4.02, 3.22, 2.41, 1.61, 0.80],
        ),
    ],
)
def test_the_printed_varying_extras(post, reference, age, term, printed, printed_linear):
    policy, years = ENDOWMENT | {"age": age, "term": term}, len(printed)
    rows = post(QUOTE, basis=rebuilt_basis(reference), policy=policy, rating=graded(years))["varying_extra"]

    assert [approximation(row, "jecklin") for row in rows[:years]] == approx(printed, abs=0.015)
    assert [approximation(row, "jecklin_linear") for row in rows[:years]] == approx(
        printed_linear, abs=0.0051
    )
    assert column(rows[years:]) == [0] * (term - years)


@pytest.mark.parametrize(
    ("grading", "paying", "select", "plain"),
    [(5, 5, 3.88, 3.92), (5, 20, 1.27, 1.27), (8, 8, 3.72, 3.79), (8, 20, 1.86, 1.88)],
)
def test_the_printed_level_extras(post, reference, grading, paying, select, plain):
    request = {"policy": ENDOWMENT | {"age": 40}, "rating": graded(grading), "extra_premium_years": paying}
    extra = post(QUOTE, basis=rebuilt_basis(reference), **request)["level_extra"]

    assert approximation(extra, "jecklin") == approx(plain, abs=0.015)
    assert approximation(extra, "jecklin_select") == approx(select, abs=0.03)
    assert approximation(extra, "jecklin_select") < approximation(extra, "jecklin")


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
    saving = sum(c[t] * (1 + alpha * w[t]) * w[t] for t in range(m))
    assert approximation(answer["lien"], "jecklin") == approx(alpha * cost / saving)
    for t, (extra, benefit) in enumerate(zip(answer["varying_extra"], answer["yearly_benefit"], strict=True)):
        a = alpha * w[t]
        assert extra["value"] == approx(1000 * a * q[t] * (1 - v[t + 1]) / 1.03, abs=1e-11)
        assert approximation(extra, "jecklin") == approx(1000 * a * q[t] * (1 - v[t]))
        assert approximation(extra, "jecklin_linear_reserve") == approx(1000 * a * q[t] * (n - t) / n)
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


@pytest.mark.parametrize(("alpha", "years"), [(1.0, 1), (3.0, 1), (0.25, 4), (1.0, 10), (3.0, 15)])
def test_the_papers_lien_is_the_simple_rule_for_one_year_and_for_its_special_length(post, alpha, years):
    lien = post(QUOTE, basis=SWISS, policy=ENDOWMENT, rating=graded(years, alpha))["lien"]

    assert approximation(lien, "jecklin") == approx(alpha / (1 + alpha), rel=1e-12)
    assert approximation(lien, "simple") == alpha / (1 + alpha)


def test_at_the_special_length_the_papers_benefit_and_rating_are_linear(post):
    benefits = post(QUOTE, basis=SWISS, policy=ENDOWMENT, rating=graded(10))["yearly_benefit"]
    pattern = post(IMPLIED, basis=SWISS, policy=ENDOWMENT, lien={"value": 0.5, "years": 10})

    assert [approximation(row, "jecklin") for row in benefits[:10]] == approx(
        [500 + 50 * t for t in range(10)]
    )
    hyperbola = [approximation(row, "jecklin") for row in pattern["extra_mortality_by_year"]]
    assert hyperbola == approx([1 - t / 10 for t in range(10)])


def test_a_lien_over_the_whole_term_goes_with_a_constant_rating(post):
    lien = post(QUOTE, basis=SWISS, policy=ENDOWMENT, rating={"extra_mortality": 1.5})["lien"]
    implied = post(IMPLIED, basis=SWISS, policy=ENDOWMENT, lien={"value": 0.6, "years": 20})

    assert (lien["years"], approximation(lien, "jecklin")) == (20, approx(0.6))
    assert approximation(implied["extra_mortality"], "jecklin") == approx(1.5)
    assert [approximation(row, "jecklin") for row in implied["extra_mortality_by_year"]] == approx([1.5] * 20)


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


def test_the_linear_extra_of_a_constant_rating_is_level(post):
    rows = post(QUOTE, basis=SWISS, policy=ENDOWMENT, rating={"extra_mortality": 1.5})["varying_extra"]
    q = post("/v1/tables/values", basis=SWISS, entry_age=45)["rows"][0]["qx"]

    assert [approximation(row, "jecklin_linear") for row in rows] == approx([1000 * 1.5 * q] * 20)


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
