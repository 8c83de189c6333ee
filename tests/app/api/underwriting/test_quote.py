import pytest
from pytest import approx

from tests.app.api.underwriting.cases import QUOTE, codes, column
from tests.core.underwriting.cases import (
    ENDOWMENT,
    EXPENSES,
    SWISS,
    TERM,
    WHOLE_LIFE,
    bookable,
    graded,
    quoted,
)


@pytest.fixture
def quote(post):
    def quote(rating, policy=ENDOWMENT, basis=SWISS, **terms):
        return post(QUOTE, basis=basis, policy=policy, rating=rating, **terms)

    return quote


@pytest.mark.parametrize(
    ("table", "extra_mortality"),
    [("A", 0.25), ("d", 1), ("P", 4), (1, 0.25), ("16", 4), (6.0, 1.5), ("AA", 0.375), ("BB", 0.625)],
)
def test_a_table_is_its_extra_mortality(quote, table, extra_mortality):
    assert quote({"table": table}) == quote({"extra_mortality": extra_mortality})


@pytest.mark.parametrize(
    ("rating", "changes"),
    [
        ({"extra_mortality": 1.5}, [{"kind": "q_multiple", "factor": 2.5}]),
        ({"table": "D", "years": 3}, [{"kind": "q_multiple", "factor": 2, "years": 3}]),
        ({"extra_mortality": [0, 2]}, [{"kind": "q_multiple", "factor": 3, "from_year": 1, "years": 1}]),
        ({"extra_deaths": {"per_mille": 5}}, [{"kind": "q_addition", "by": 0.005}]),
        (
            {"age_shift": 4, "table": "B", "extra_deaths": {"per_mille": 5, "years": 2}},
            [
                {"kind": "age_shift", "by": 4},
                {"kind": "q_multiple", "factor": 1.5},
                {"kind": "q_addition", "by": 0.005, "years": 2},
            ],
        ),
    ],
)
def test_a_rating_is_these_changes_of_the_basis(post, quote, rating, changes):
    changed, answer = SWISS | {"changes": changes}, quote(rating, WHOLE_LIFE)

    assert answer["rated_premium"] == approx(
        post("/v1/premium", basis=changed, policy=WHOLE_LIFE)["net_premium"]
    )
    for name, basis in (("standard", SWISS), ("rated", changed)):
        row = post("/v1/tables/values", basis=basis, entry_age=45)["rows"][0]
        assert answer["life_expectancy"][name] == approx(row["life_expectancy"])


@pytest.mark.parametrize(
    ("rating", "pointer"),
    [
        ({"extra_mortality": 150}, "/rating/extra_mortality"),
        ({"extra_mortality": [1, 150]}, "/rating/extra_mortality/1"),
        ({"table": 150}, "/rating/table"),
        ({"table": "150"}, "/rating/table"),
    ],
)
def test_a_bare_percentage_is_refused_with_both_readings(refused, rating, pointer):
    error = refused(QUOTE, basis=SWISS, policy=ENDOWMENT, rating=rating)

    assert error["pointer"] == pointer
    assert all(words in error["detail"] for words in ("ambiguous", "1.5", "0.5", "150 % of standard"))


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"rating": {"table": "D", "extra_mortality": 1}}, "/rating/table"),
        ({"rating": graded(5) | {"years": 5}}, "/rating/years"),
        ({"rating": {}}, "/rating"),
        ({"rating": {"table": None}}, "/rating"),
        ({"rating": {"grading_years": 5}}, "/rating/grading_years"),
        ({"rating": {"age_shift": 55}}, "/rating/age_shift"),
        ({"rating": {"age_shift": -46}}, "/rating/age_shift"),
        ({"policy": {"product": "annuity", "age": 65}}, "/policy/product"),
        ({"policy": ENDOWMENT | {"product": "pure_endowment"}}, "/policy/product"),
        ({"policy": ENDOWMENT | {"rating": graded(5)}}, "/policy/rating"),
        ({"policy": ENDOWMENT | {"lien": {"value": 0.5, "years": 5}}}, "/policy/lien"),
        ({"policy": ENDOWMENT | {"net_premium": 40}}, "/policy/net_premium"),
        ({"policy": ENDOWMENT | {"paid_up_at": 0}}, "/policy/paid_up_at"),
        ({"extra_premium_years": 21}, "/extra_premium_years"),
        ({"lien_years": 21}, "/lien_years"),
        ({"mixed_offer": {"extra_premium": 5}}, "/mixed_offer/extra_premium"),
        ({"mixed_offer": {"extra_premium": 0.1, "share": 0.5}}, "/mixed_offer/extra_premium"),
    ],
)
def test_a_refusal_names_the_field(refused, fields, pointer):
    request = {"basis": SWISS, "policy": ENDOWMENT, "rating": graded(5)} | fields

    assert refused(QUOTE, **request)["pointer"] == pointer


@pytest.mark.parametrize(
    ("rating", "policy", "paying", "lien_years"),
    [
        (graded(5), ENDOWMENT, 20, 5),
        (graded(30), ENDOWMENT, 20, 20),
        ({"table": "D"}, ENDOWMENT | {"premium_term": 10}, 10, 20),
        (graded(5), WHOLE_LIFE | {"premium_term": 20}, 20, 5),
    ],
)
def test_the_default_lengths(quote, rating, policy, paying, lien_years):
    answer = quote(rating, policy)

    assert (answer["level_extra"]["years"], answer["lien"]["years"]) == (paying, lien_years)


def test_lifelong_cover_without_a_length_gets_a_level_lien_for_life_only(quote):
    answer = quote({"table": "D"}, WHOLE_LIFE)

    assert (answer["lien"], answer["simple_rule"]) == (None, None)
    assert answer["level_lien"]["value"] == approx(1 - answer["standard_premium"] / answer["rated_premium"])
    assert answer["mixed_offer"]["lien"]["kind"] == "level"


def test_a_lien_that_is_too_short_shows_no_benefit_but_the_shortest_that_works(quote):
    answer = quote({"table": "H"}, lien_years=3)
    lien, shortest = answer["lien"], answer["lien"]["shortest"]

    assert (lien["feasible"], lien["benefits"]) == (False, None)
    assert lien["value"] > 1
    assert set(column(answer["schedule"], "lien_reserve")) == {None}
    assert quote({"table": "H"}, lien_years=shortest["years"])["lien"]["value"] == approx(shortest["value"])
    assert not quote({"table": "H"}, lien_years=shortest["years"] - 1)["lien"]["feasible"]


def test_no_linear_lien_pays_for_a_heavy_rating_of_term_cover(quote):
    answer = quote({"table": "P"}, TERM)

    assert (answer["lien"]["feasible"], answer["lien"]["shortest"]) == (False, None)
    assert answer["level_lien"]["feasible"]
    assert not answer["fixed_lien"]["feasible"]
    assert answer["fixed_lien"]["years"] > 20


def test_a_lien_within_the_deferral_has_nothing_to_take(quote):
    lien = quote({"table": "B"}, TERM | {"deferral": 5}, lien_years=5)["lien"]

    assert (lien["value"], lien["feasible"]) == (None, False)


def test_a_yearly_benefit_is_never_negative(quote):
    # Decreasing cover on level premiums has negative reserves, which an extra death takes from the insurer.
    policy = TERM | {"benefit_pattern": [1, 1, 1, 0.01]}
    rows = quote({"extra_mortality": 5}, policy)["yearly_benefit"]

    assert min(column(rows)) == 0
    assert [row["value"] > 0 for row in rows] == column(rows, "feasible")


def test_the_mixed_offer_runs_from_the_lien_to_the_extra(quote):
    whole = quote(graded(5))
    extra, lien = whole["level_extra"]["value"], whole["lien"]["value"]

    for terms, share in (
        ({"share": 0}, 0),
        ({"share": 1}, 1),
        ({"extra_premium": extra / 4}, 0.25),
        ({}, 0.5),
    ):
        mixed = quote(graded(5), mixed_offer=terms)["mixed_offer"]
        assert (mixed["extra_premium"], mixed["lien"]["value"]) == approx((share * extra, (1 - share) * lien))


def test_the_totals_to_pay(quote):
    policy, flat = ENDOWMENT | {"premium_term": 4}, {"flat_extra": {"per_mille": 2.5, "years": 5}}
    basis = SWISS | {"expenses": EXPENSES}
    answer = quote(graded(6) | flat, policy, basis, extra_premium_years=2)
    net = answer | {
        "level_extra": answer["level_extra"]["value"],
        "varying_extra": column(answer["varying_extra"]),
    }

    for offers in (net, answer["gross"]):
        for t, row in enumerate(offers["payments"]):
            base = offers["standard_premium"] * (t < 4) + 2.5 * (t < 5)
            assert (row["t"], row["flat_extra"], row["total_with_lien"]) == (t, 2.5 * (t < 5), base)
            assert row["total_with_level_extra"] == base + offers["level_extra"] * (t < 2)
            assert row["total_with_varying_extra"] == base + offers["varying_extra"][t]
    assert answer["single_extra"] == quote(graded(6), policy)["single_extra"]
    assert codes(answer) == ["flat_extra_outlasts_premiums"]


def assert_lien(answer, offer):
    shortest = offer.shortest and bookable(offer.shortest)
    expected = bookable(offer) | {
        "feasible": bool(offer.benefits),
        "benefits": offer.benefits,
        "shortest": shortest,
    }
    assert {name: answer[name] for name in expected} == expected


@pytest.mark.parametrize("policy", [ENDOWMENT, TERM | {"premium_frequency": 12}])
def test_the_answer_has_the_engines_figures(quote, policy):
    given = graded(5), policy, SWISS | {"expenses": EXPENSES}
    answer, engine = (each(*given, extra_premium_years=3, lien_years=9) for each in (quote, quoted))
    case, offers, older = engine.application.main, engine.offers, engine.age_rate_up.nearest
    extras, gross = offers.extras, offers.gross

    assert (answer["standard_premium"], answer["rated_premium"]) == (
        case.premiums.net,
        case.rated_premiums.net,
    )
    assert (answer["single_extra"], answer["level_extra"]["value"]) == (extras.single, extras.level)
    assert column(answer["varying_extra"]) == extras.varying.tolist()
    assert column(answer["yearly_benefit"]) == offers.yearly_benefits.clip(0).tolist()
    assert answer["fixed_lien"] == offers.fixed_lien._asdict() | {
        "feasible": True,
        "whole_years": bookable(offers.fixed_lien.whole_years),
    }
    assert {name: answer["age_rate_up_offer"][name] for name in ("age", "premium", "extra", "error")} == {
        "age": 45 + older.years,
        "premium": older.premium,
        "extra": older.premium - case.premiums.net,
        "error": older.premium - case.rated_premiums.net,
    }
    expected = {
        "standard_premium": case.premiums.gross,
        "rated_premium": case.rated_premiums.gross,
        "single_extra": gross.extras.single,
        "level_extra": gross.extras.level,
        "varying_extra": gross.extras.varying.tolist(),
        "mixed_extra_premium": gross.mixed_extra_premium,
        "age_rate_up_premium": older.gross_premium,
    }
    assert {name: answer["gross"][name] for name in expected} == expected
    assert_lien(answer["mixed_offer"]["lien"], offers.mixed.lien)
    for found, priced in ((answer, offers), (answer["gross"], gross)):
        assert_lien(found["lien"], priced.liens.linear)
        assert_lien(found["level_lien"], priced.liens.level)


def test_a_standard_life_pays_nothing_extra(quote):
    answer = quote({"extra_mortality": 0}, basis=SWISS | {"expenses": EXPENSES})

    extras = [answer["single_extra"], answer["level_extra"]["value"], answer["gross"]["level_extra"]]
    assert {*extras, *column(answer["varying_extra"]), answer["lien"]["value"], answer["age_rate_up"]} == {0}
    assert set(column(answer["yearly_benefit"])) == {1000}
    assert (answer["fixed_lien"], answer["warnings"]) == (None, [])
    assert answer["simple_rule"] == {"value": 0, "shortfall": 0, "loss": 0}
    assert answer["lien"]["approximations"]["simple"] == {"value": 0, "error": 0}


@pytest.mark.parametrize("years", [-3, 5])
@pytest.mark.parametrize("policy", [TERM, WHOLE_LIFE])
def test_an_age_shift_is_its_own_rate_up(quote, policy, years):
    answer = quote({"age_shift": years}, policy)

    assert (answer["age_rate_up"], answer["age_rate_up_offer"]["error"]) == (years, approx(0, abs=1e-10))
    assert ("negative_extra" in codes(answer)) == (answer["single_extra"] < 0) == (years < 0)
    assert (answer["level_lien"]["value"] == 0) == (years < 0)


def test_an_age_rate_up_that_the_table_cuts_short_is_flagged(quote):
    answer = quote({"table": "P"}, TERM | {"age": 65, "term": 35})

    assert answer["age_rate_up_offer"]["age"] == 67
    assert codes(answer) == ["age_rate_up_falls_short"]


def test_costs_that_take_a_whole_extra_leave_its_gross_amount_null(quote):
    answer = quote(graded(5), basis=SWISS | {"expenses": {"first_year": {"of_premium": 1.2}}})
    gross = answer["gross"]

    assert (gross["single_extra"], gross["varying_extra"]) == (None, None)
    assert gross["level_extra"] == approx(gross["rated_premium"] - gross["standard_premium"])
    assert codes(answer) == ["costs_exceed_extra"]


def test_a_life_that_dies_at_once_pays_no_continuous_varying_extra(quote):
    basis, policy = (
        SWISS | {"fractional_ages": "constant_force"},
        WHOLE_LIFE | {"premium_frequency": "continuous"},
    )
    answer = quote({"table": "P"}, policy, basis)

    assert answer["varying_extra"] is None
    assert "no_varying_extra" in codes(answer)


def test_a_table_that_ends_early_is_no_measure_of_life_expectancy(quote):
    basis = {"mortality": {"min_age": 45, "qx": [0.01] * 25}, "interest": 0}

    assert "short_table" in codes(quote(graded(5), basis=basis))
