"""Every offer leaves the insurer neither gain nor loss: from first principles, and when it is booked."""

from dataclasses import replace
from random import Random

import pytest
from pytest import approx

from tests.app.api.underwriting.cases import (
    ENDOWMENT,
    EXPENSES,
    QUOTE,
    SWISS,
    any_rating,
    as_lien,
    column,
    graded,
    office_case,
)
from tests.first_principles import Ledger, TwoLives, random_case


def light_case(random):
    while True:
        basis, policy, ledger = random_case(random)
        if policy["product"] in ("endowment", "term", "fixed_term"):
            ledger.q[:] = [random.uniform(0.001, 0.08) for _ in ledger.q]
            return basis, policy, ledger


@pytest.mark.parametrize("seed", range(60))
def test_from_first_principles(post, seed):
    random = Random(seed)
    basis, policy, ledger = light_case(random)
    years = policy["deferral"] + policy["term"]
    frequency = policy["premium_frequency"] if policy["premium_term"] > 1 else 1
    alpha, grading, paying = random.uniform(0.1, 2), random.randint(1, 8), random.randint(1, years)
    rated_q = [
        q * (1 + alpha * max(grading - t, 0) / grading) + 0.002 * (t < 2) for t, q in enumerate(ledger.q)
    ]
    second = Ledger([random.uniform(0.01, 0.3) for _ in ledger.q], ledger.interest, ledger.rule)
    if status := random.choice([None, None, "joint", "last_survivor"]):
        policy["second_life"] = {"age": 60, "status": status, "mortality": {"min_age": 60, "qx": second.q}}
    life = replace(ledger, q=rated_q)
    if status:
        life = TwoLives(rated_q, ledger.interest, ledger.rule, second.q, status)
    rating = graded(grading, alpha) | {"extra_deaths": {"per_mille": 2, "years": 2}}

    answer = post(
        QUOTE, basis=basis, policy=policy, rating=rating, extra_premium_years=paying, lien_years=years
    )

    def loss(extras=(), benefits=None):
        cover = policy
        if benefits is not None:
            cover = policy | {
                "deferral": 0,
                "term": years,
                "benefit_pattern": [paid / 1000 for paid in benefits],
            }
        income = answer["standard_premium"] * life.premiums(policy)
        income += sum(extra * life.annuity(t, frequency) for t, extra in enumerate(extras))
        return life.benefits(cover) - income

    nil, mixed = approx(0, abs=1e-8), answer["mixed_offer"]
    assert loss() - answer["single_extra"] == nil
    assert loss([answer["level_extra"]["value"]] * paying) == nil
    assert loss(column(answer["varying_extra"])) == nil
    if all(column(answer["yearly_benefit"], "feasible")):
        assert loss(benefits=column(answer["yearly_benefit"])) == nil
    if answer["single_extra"] <= 0:
        return
    for extras, lien in (
        ((), answer["lien"]),
        ((), answer["level_lien"]),
        ([mixed["extra_premium"]] * paying, mixed["lien"]),
    ):
        if lien["feasible"]:
            assert loss(extras, lien["benefits"]) == nil
        else:
            assert lien["value"] is None or lien["value"] > 1
    if (fixed := answer["fixed_lien"])["feasible"] and fixed["years"] > 1:
        assert loss(benefits=fixed["benefits"]) == nil


@pytest.mark.parametrize("seed", range(80))
def test_a_booked_offer_gives_the_quotes_figures(post, seed):
    random = Random(seed)
    (basis, policy), rating = office_case(random), any_rating(random)
    paying = random.choice([None, None, 3])
    answer = post(QUOTE, basis=basis, policy=policy, rating=rating, extra_premium_years=paying, lien_years=9)
    gross, premium, quoted = answer.get("gross"), answer["standard_premium"], answer["schedule"]
    # A return of premiums returns the gross premium, so the net figures hold for the quoted one.
    charged = (
        {"gross_premium": gross["standard_premium"]} if gross and policy.get("return_of_premiums") else {}
    )

    def book(**fields):
        return post("/v1/reserves", basis=basis, policy=policy | {"rating": rating} | fields)

    def same(figure):
        return approx(figure, rel=1e-9, abs=1e-8)

    def reserves(booked):
        return column(booked["schedule"], "net_reserve")

    def is_standard(booked):
        return booked["net_premium"] == same(premium) and (
            gross is None or booked["gross_premium"] == same(gross["standard_premium"])
        )

    def extra(net, gross_name, **years):
        return {"value": net, "gross": gross and gross[gross_name], **years}

    level = book()
    assert level["net_premium"] == same(answer["rated_premium"])
    if paying is None:
        assert level["net_premium"] == same(premium + answer["level_extra"]["value"])
        assert gross is None or level["gross_premium"] == same(
            gross["standard_premium"] + gross["level_extra"]
        )
    else:
        level = book(extra_premium=extra(answer["level_extra"]["value"], "level_extra", years=paying))
        assert is_standard(level)
    assert reserves(level) == same(column(quoted, "net_reserve"))

    assert reserves(book(net_premium=premium, **charged))[0] == same(answer["single_extra"])

    is_survivor = policy.get("second_life", {}).get("status") == "last_survivor"
    other_end = "age_shift" in rating and "term" not in policy
    if answer["varying_extra"] is not None:
        varying = book(extra_premium=extra(column(answer["varying_extra"]), "varying_extra"))
        assert is_standard(varying)
        assert is_survivor or other_end or reserves(varying) == same(column(quoted, "standard_reserve"))

    older = book(rating={"age_shift": answer["age_rate_up"]})
    assert older["net_premium"] == same(answer["age_rate_up_offer"]["premium"])
    assert gross is None or older["gross_premium"] == same(gross["age_rate_up_premium"])

    if all(column(answer["yearly_benefit"], "feasible")) and not policy["deferral"]:
        pattern = [benefit / 1000 for benefit in column(answer["yearly_benefit"])]
        assert book(benefit_pattern=pattern, **charged)["net_premium"] == same(premium)

    if answer["single_extra"] <= 0:
        return
    if answer["lien"]["feasible"]:
        assert reserves(book(lien=as_lien(answer["lien"]), **charged)) == same(column(quoted, "lien_reserve"))
    liens = [as_lien(answer[name]) for name in ("lien", "level_lien") if answer[name]["feasible"]]
    liens += [
        answer["lien"]["shortest"],
        answer["level_lien"]["shortest"],
        (answer["fixed_lien"] or {}).get("whole_years"),
    ]
    for lien in filter(None, liens):
        assert book(lien=lien, **charged)["net_premium"] == same(premium)
    if gross and gross["lien"]["feasible"] and gross["lien"]["value"]:
        assert book(lien=as_lien(gross["lien"]))["gross_premium"] == same(gross["standard_premium"])

    mixed = answer["mixed_offer"]
    if mixed["lien"]["feasible"]:
        own = (
            {"extra_premium": extra(mixed["extra_premium"], "mixed_extra_premium", years=paying)}
            if paying
            else {}
        )
        booked = book(lien=as_lien(mixed["lien"]), **own)
        if not charged:
            assert booked["net_premium"] == same(premium + (0 if paying else mixed["extra_premium"]))
        if gross:
            extra_charged = 0 if paying else gross["mixed_extra_premium"]
            assert booked["gross_premium"] == same(gross["standard_premium"] + extra_charged)


def test_the_gross_single_extra_pays_for_the_risk_and_its_own_costs(post):
    basis = SWISS | {"expenses": EXPENSES}
    answer = post(QUOTE, basis=basis, policy=ENDOWMENT, rating=graded(5), extra_premium_years=1)
    gross = answer["gross"]
    policy = ENDOWMENT | {"rating": graded(5), "gross_premium": gross["standard_premium"]}

    unpaid = post("/v1/reserves", basis=basis, policy=policy, methods=["gross"])["schedule"][0][
        "gross_reserve"
    ]

    assert gross["single_extra"] * (1 - 0.2 - 0.01) == approx(unpaid)
    assert gross["level_extra"] == approx(gross["single_extra"])
    assert answer["level_extra"]["value"] == approx(answer["single_extra"])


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
