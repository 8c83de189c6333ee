"""An offer that is booked has the quote's figures on the other routes."""

import pytest
from pytest import approx

from tests.app.api.underwriting.cases import QUOTE, as_lien, column
from tests.core.underwriting.cases import (
    ENDOWMENT,
    EXPENSES,
    SWISS,
    graded,
)


@pytest.mark.parametrize("product", [{"term": 20}, {"product": "whole_life", "term": None}])
@pytest.mark.parametrize("paying", [None, 4])
def test_offers_come_from_the_premium_basis_and_reserves_from_the_basis(post, product, paying):
    policy, bases = (
        ENDOWMENT | product,
        {"basis": {"mortality": "sult", "interest": 0.01}, "premium_basis": SWISS},
    )
    terms = {"policy": policy, "rating": graded(5), "extra_premium_years": paying}
    answer, on_tariff = post(QUOTE, **bases, **terms), post(QUOTE, basis=SWISS, **terms)
    rated = policy | {"rating": graded(5)}
    extra = {"extra_premium": {"value": answer["level_extra"]["value"], "years": paying}} if paying else {}

    assert (answer["level_extra"], answer["lien"]) == (on_tariff["level_extra"], on_tariff["lien"])
    assert answer["meta"]["premium_source"] == "premium_basis"
    for name, booked in (
        ("standard_reserve", policy),
        ("net_reserve", rated | extra),
        ("lien_reserve", rated | {"lien": as_lien(answer["lien"])}),
    ):
        schedule = post("/v1/reserves", **bases, policy=booked)["schedule"]
        assert column(answer["schedule"], name) == approx(column(schedule, "net_reserve"))


def test_a_stated_extra_is_billed_unearned_and_ends_with_the_premiums(post):
    basis = SWISS | {"expenses": EXPENSES}
    plain = ENDOWMENT | {
        "rating": graded(5),
        "issue_date": "2021-01-01",
        "net_premium": 40,
        "gross_premium": 48,
    }
    policy = plain | {"extra_premium": {"value": 3, "gross": 4, "years": 5}}

    billed = post("/v1/premium", basis=basis, policy=policy | {"premium_frequency": 4})["billed"]
    on_a_day = post("/v1/policy-value", basis=basis, policy=policy, date="2022-10-20")
    stopped = post("/v1/policy-value", basis=basis, policy=policy | {"paid_up_at": 3}, date="2024-10-20")

    assert (billed["instalment"], billed["extra_premium"]) == (13, 4)
    assert (on_a_day["unearned_premium"], on_a_day["unearned_gross_premium"]) == approx((43 / 5, 52 / 5))
    assert stopped["unearned_premium"] == 0


@pytest.mark.parametrize(
    ("extra", "pointer"),
    [
        ({"value": 3}, "/years"),
        ({"value": [3, 2], "years": 5}, "/years"),
        ({"value": [3, 2], "gross": [4]}, "/gross"),
        ({"value": 3, "years": 2, "gross": [4, 4]}, "/gross"),
        ({"value": 3, "years": 21}, ""),
    ],
)
def test_a_stated_extra_that_is_unclear_is_refused(refused, extra, pointer):
    error = refused("/v1/premium", basis=SWISS, policy=ENDOWMENT | {"extra_premium": extra})

    assert error["pointer"] == f"/policy/extra_premium{pointer}"


@pytest.mark.parametrize("product", ["endowment", "term", "fixed_term"])
@pytest.mark.parametrize("offer", ["lien", "level_extra"])
def test_a_booked_offer_is_valued_alike_on_every_route(post, product, offer):
    policy = ENDOWMENT | {"product": product, "premium_frequency": 4}
    answer = post(QUOTE, basis=SWISS, policy=policy, rating=graded(5), extra_premium_years=5)
    terms = {"value": answer[offer]["value"], "years": 5}
    booked = policy | {"rating": graded(5), "lien" if offer == "lien" else "extra_premium": terms}
    premium = approx(answer["standard_premium"])
    reserve = approx(answer["schedule"][3]["lien_reserve" if offer == "lien" else "net_reserve"])

    on_a_day = post(
        "/v1/policy-value", basis=SWISS, policy=booked | {"issue_date": "2020-05-01"}, date="2023-05-01"
    )
    sensitivity = post("/v1/sensitivity", basis=SWISS, policy=booked, scenarios=["interest_down"])
    risk = post("/v1/policy-risk", basis=SWISS, policy=booked | {"net_premium": answer["standard_premium"]})

    assert (on_a_day["net_reserve"], sensitivity["base"]["schedule"][3]["net_reserve"]) == (reserve, reserve)
    assert sensitivity["base"]["net_premium"] == premium
    change = sensitivity["scenarios"][0]["premium_change"]
    assert change["total"] == approx(change["mortality"] + change["interest"])
    assert risk["net"]["expected_loss"] == approx(0, abs=1e-9)
    if offer == "lien":
        row = policy | {"id": "1", "duration": 3, "rating_table": "D", "grading_years": 5}
        row |= {"lien": terms["value"], "lien_years": 5}
        totals = post("/v1/portfolio/valuation", basis=SWISS, policies=[row])["totals"]
        assert (totals["net_premium"], totals["net_reserve"]) == (premium, reserve)
