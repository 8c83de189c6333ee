"""The answers for riders, two rated lives and exact ages, and their refusals."""

import pytest
from pytest import approx

from tests.app.api.underwriting.cases import IMPLIED, QUOTE, codes, column
from tests.core.underwriting.cases import ENDOWMENT, EXPENSES, SWISS, TERM, graded

RIDER = {"name": "family", "product": "term", "term": 10, "sum_insured": 3000}
INCOME = {"product": "annuity", "deferral": 10, "term": 5, "sum_insured": 100}
SECOND = {"age": 40, "status": "joint"}


def test_the_whole_policy_is_its_covers_each_quoted_alone(post):
    terms = {"basis": SWISS | {"expenses": EXPENSES}, "rating": graded(5), "extra_premium_years": 4}
    alone = [
        post(QUOTE, policy=own, **terms) for own in (ENDOWMENT, TERM | {"term": 10, "sum_insured": 3000})
    ]

    answer = post(QUOTE, policy=ENDOWMENT | {"riders": [RIDER]}, **terms)

    assert column(answer["covers"], "name") == ["main", "family"]
    for name in ("rated_premium", "single_extra", "level_lien", "feasible_lien", "payments", "schedule"):
        assert column(answer["covers"], name) == column(alone, name)
    main, rider = column(alone, "lien")
    assert answer["lien"]["value"] == approx((main["value"] + 3 * rider["value"]) / 4)
    assert answer["lien"]["benefits"] == approx(
        list(map(sum, zip(main["benefits"], rider["benefits"] + [0] * 10, strict=True)))
    )
    assert answer["gross"]["level_extra"] == approx(sum(own["gross"]["level_extra"] for own in alone))
    assert answer["simple_rule"]["loss"] == approx(sum(own["simple_rule"]["loss"] for own in alone))
    assert answer["fixed_lien"]["years"] == max(own["fixed_lien"]["years"] for own in alone)
    assert answer["level_extra"]["approximations"] == {}


def test_a_lien_that_fails_on_one_cover_fails_on_the_policy(post):
    answer = post(QUOTE, basis=SWISS, policy=ENDOWMENT | {"riders": [RIDER]}, rating={"table": "H"})

    assert column(column(answer["covers"], "feasible_lien"), "kind") == ["linear", "level"]
    assert (answer["lien"]["feasible"], answer["lien"]["benefits"]) == (False, None)
    assert answer["feasible_lien"]["kind"] == "level"


def test_a_mixed_offers_amount_is_the_whole_policys(post):
    policy = ENDOWMENT | {"riders": [RIDER, INCOME]}
    answer = post(QUOTE, basis=SWISS, policy=policy, rating={"table": "D"}, mixed_offer={"extra_premium": 5})
    income = answer["covers"][2]

    assert answer["mixed_offer"]["extra_premium"] == approx(5)
    assert income["mixed_offer"]["extra_premium"] == income["level_extra"]["value"] < 0
    assert not income["covers_death"]


def test_riders_are_priced_on_their_tariffs_and_valued_on_their_bases(post):
    riders = [RIDER, RIDER | {"name": "own", "basis": SWISS | {"interest": 0.0}}]
    bases = {"basis": {"mortality": "sult", "interest": 0.01}, "premium_basis": SWISS}
    policy = ENDOWMENT | {"riders": riders}

    answer = post(QUOTE, **bases, policy=policy, rating=graded(5))
    booked = post("/v1/reserves", **bases, policy=policy | {"rating": graded(5)})

    assert column(answer["schedule"], "net_reserve") == approx(column(booked["schedule"], "net_reserve"))
    assert codes(answer) == ["liens_by_cover", "rider_keeps_basis"]


def test_rating_the_second_life_is_rating_the_first_with_the_lives_exchanged(post):
    one = post(QUOTE, basis=SWISS, policy=TERM | {"second_life": SECOND | {"rating": graded(5)}})
    exchanged = TERM | {"age": 40, "second_life": SECOND | {"age": 45}}
    other = post(QUOTE, basis=SWISS, policy=exchanged, rating=graded(5))
    older = one["age_rate_up_offer"]

    for name in ("standard_premium", "rated_premium", "single_extra", "age_rate_up", "feasible_lien"):
        assert one[name] == approx(other[name])
    assert (older["age"], older["second_age"]) == (45, other["age_rate_up_offer"]["age"])
    assert one["second_life_expectancy"] == other["life_expectancy"]
    assert one["life_expectancy"]["rated"] == one["life_expectancy"]["standard"]


def test_the_flat_extras_of_both_lives_stack(post):
    second = SECOND | {"rating": {"flat_extra": {"per_mille": 4, "years": 1}}}
    rating = {"flat_extra": [{"per_mille": 2, "years": 2}, {"per_mille": 1}]}
    answer = post(QUOTE, basis=SWISS, policy=ENDOWMENT | {"second_life": second}, rating=rating)

    assert column(answer["payments"], "flat_extra")[:4] == approx([7, 3, 1, 1])
    assert answer["total_rated_premium"] == approx(answer["standard_premium"] + 7)
    assert answer["billed"]["age_rate_up"]["flat_extra"] == approx(7)


def test_the_nearest_age_may_not_cover_the_risk_and_the_next_does(post):
    basis = SWISS | {"expenses": EXPENSES}
    answer = post(QUOTE, basis=basis, policy=TERM, rating={"age_shift": 3, "extra_mortality": 0.01})
    older, enough = answer["age_rate_up_offer"], answer["age_rate_up_offer"]["sufficient"]

    assert (older["age"], older["covers_risk"], older["gross_covers_risk"]) == (48, False, False)
    assert (enough["age"], enough["covers_risk"], enough["gross_covers_risk"]) == (49, True, True)
    assert enough["gross_premium"] == approx(
        post("/v1/premium", basis=basis, policy=TERM | {"age": 49})["gross_premium"]
    )


def test_an_age_rate_up_keeps_the_fraction_of_the_age_and_the_contracts_years(post):
    policy = {"product": "term", "age": 45.25, "age_rule": "exact", "sum_insured": 1000}
    answer = post(QUOTE, basis=SWISS, policy=policy | {"term_to_age": 65}, rating={"age_shift": 3})
    older = post("/v1/premium", basis=SWISS, policy=policy | {"age": 48.25, "term": 20})

    assert (answer["age_rate_up_offer"]["age"], answer["schedule"][1]["age"]) == (48.25, 46.25)
    assert answer["age_rate_up_offer"]["premium"] == approx(older["net_premium"])
    assert answer["age_rate_up_offer"]["covers_risk"]


def test_a_premium_pattern_is_not_the_papers_case(post):
    answer = post(QUOTE, basis=SWISS, policy=ENDOWMENT | {"premium_pattern": [1, 2]}, rating=graded(5))

    assert answer["lien"]["approximations"] == {}
    assert answer["payments"][1]["total_with_level_extra"] == approx(2 * answer["rated_premium"])


@pytest.mark.parametrize(
    ("route", "offer"), [(QUOTE, {"rating": graded(5)}), (IMPLIED, {"lien": {"value": 0.5, "years": 5}})]
)
@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"alterations": [{"at": 3, "set": {"sum_insured": 2000}}]}, "/alterations"),
        ({"riders": [RIDER | {"lien": {"value": 0.5, "years": 5}}]}, "/riders/0/lien"),
        ({"riders": [RIDER | {"net_premium": 4}]}, "/riders/0/net_premium"),
        ({"riders": [RIDER | {"term": 21}]}, "/riders/0/term"),
        ({"product": "pure_endowment", "riders": [INCOME]}, "/product"),
        ({"second_life": SECOND | {"rating": {"age_shift": 55}}}, "/second_life/rating/age_shift"),
    ],
)
def test_a_refusal_names_the_field(refused, route, offer, fields, pointer):
    assert refused(route, basis=SWISS, policy=ENDOWMENT | fields, **offer)["pointer"] == f"/policy{pointer}"


def test_a_quote_needs_a_rating_of_some_life(refused):
    assert refused(QUOTE, basis=SWISS, policy=ENDOWMENT | {"second_life": SECOND})["pointer"] == "/rating"
