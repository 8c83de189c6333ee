import pytest
from pytest import approx

from tests.app.api.underwriting.cases import IMPLIED, QUOTE, as_lien, codes, column
from tests.core.underwriting.cases import (
    ENDOWMENT,
    SWISS,
    graded,
)

LIMITED_PAY = {"product": "whole_life", "age": 45, "premium_term": 1}


@pytest.mark.parametrize("alpha", [0, 1e-5, 20])
def test_the_round_trip_at_the_ends_of_the_range(post, alpha):
    request = {"basis": SWISS, "policy": ENDOWMENT}
    answer = post(QUOTE, **request, rating=graded(2, alpha))

    for offer in (
        {"lien": as_lien(answer["level_lien"])},
        {"level_extra": {"value": answer["level_extra"]["value"], "years": 20}},
    ):
        assert post(IMPLIED, **request, grading_years=2, **offer)["extra_mortality"]["value"] == approx(
            alpha, rel=1e-6
        )


def test_of_two_ratings_behind_a_lien_the_smaller_is_given_however_close_they_are(post):
    request = {"basis": SWISS, "policy": LIMITED_PAY}

    def lien_for(alpha):
        return post(QUOTE, **request, rating={"extra_mortality": alpha}, lien_years=20)["lien"]["value"]

    low, high = 1, 20
    for _ in range(22):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (left, high) if lien_for(left) < lien_for(right) else (low, right)
    assert high < 19

    for alpha in (20, high + 0.01):
        lien = {"value": lien_for(alpha), "years": 20}
        implied = post(IMPLIED, **request, lien=lien)
        assert implied["extra_mortality"]["value"] < high
        assert lien_for(implied["extra_mortality"]["value"]) == approx(lien["value"], rel=1e-10)
        assert "second_solution" in codes(implied)
    assert not post(IMPLIED, **request, lien={"value": lien_for(high) + 1e-4, "years": 20})["feasible"]


@pytest.mark.parametrize(
    "offer",
    [{"lien": {"value": 1, "years": 20, "kind": "level"}}, {"level_extra": {"value": 900, "years": 20}}],
)
def test_an_offer_that_pays_for_any_rating_has_no_solution(post, offer):
    answer = post(IMPLIED, basis=SWISS, policy=ENDOWMENT, **offer)

    assert (answer["feasible"], answer["extra_mortality"], codes(answer)) == (False, None, ["no_solution"])


def test_a_year_whose_benefit_is_below_the_reserve_has_no_rating(post):
    lien = {"value": 0.5, "years": 20, "kind": "level"}
    pattern = column(post(IMPLIED, basis=SWISS, policy=ENDOWMENT, lien=lien)["extra_mortality_by_year"])
    reserves = column(post("/v1/reserves", basis=SWISS, policy=ENDOWMENT)["schedule"], "net_reserve")[1:]

    assert pattern[:10] == approx([500 / (500 - reserve) for reserve in reserves[:10]])
    assert [alpha is None for alpha in pattern] == [reserve > 495 for reserve in reserves]


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({}, "/lien"),
        ({"lien": {"value": 0.5, "years": 5}, "level_extra": {"value": 1, "years": 5}}, "/lien"),
        ({"lien": {"value": 50, "years": 5}}, "/lien/value"),
        ({"lien": {"value": 0.5, "years": 21}}, "/lien/years"),
        ({"level_extra": {"value": 1, "years": 21}}, "/level_extra/years"),
    ],
)
def test_a_refusal_names_the_field(refused, fields, pointer):
    assert refused(IMPLIED, basis=SWISS, policy=ENDOWMENT, **fields)["pointer"] == pointer
