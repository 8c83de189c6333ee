"""Every offer leaves the insurer neither gain nor loss: from first principles, and when it is booked."""

from dataclasses import replace
from random import Random

import pytest
from pytest import approx

from tests.core.underwriting.cases import (
    ENDOWMENT,
    EXPENSES,
    SWISS,
    any_rating,
    bookable,
    graded,
    office_case,
    quoted,
)
from tests.core.values import reserves, valuation_of
from tests.first_principles import Ledger, TwoLives, random_case
from thiele.core.underwriting.reserves import offer_reserves


def light_case(random):
    while True:
        basis, policy, ledger = random_case(random)
        if policy["product"] in ("endowment", "term", "fixed_term"):
            ledger.q[:] = [random.uniform(0.001, 0.08) for _ in ledger.q]
            return basis, policy, ledger


@pytest.mark.parametrize("seed", range(60))
def test_from_first_principles(seed):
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

    quote = quoted(rating, policy, basis, extra_premium_years=paying, lien_years=years)

    def loss(extras=(), benefits=None):
        cover = policy
        if benefits is not None:
            cover = policy | {
                "deferral": 0,
                "term": years,
                "benefit_pattern": [paid / 1000 for paid in benefits],
            }
        income = quote.application.main.premiums.net * life.premiums(policy)
        income += sum(extra * life.annuity(t, frequency) for t, extra in enumerate(extras))
        return life.benefits(cover) - income

    def level(extra):
        pattern = policy.get("premium_pattern", [1]) if paying == policy["premium_term"] else [1]
        return [extra * pattern[min(t, len(pattern) - 1)] for t in range(paying)]

    nil, mixed = approx(0, abs=1e-8), quote.offers.mixed
    assert loss() - quote.offers.extras.single == nil
    assert loss(level(quote.offers.extras.level)) == nil
    assert loss(quote.offers.extras.varying) == nil
    if all(quote.offers.yearly_benefits >= 0):
        assert loss(benefits=quote.offers.yearly_benefits.tolist()) == nil
    if quote.offers.extras.single <= 0:
        return
    for extras, lien in (
        ((), quote.offers.liens.linear),
        ((), quote.offers.liens.level),
        (level(mixed.extra_premium), mixed.lien),
    ):
        if lien.benefits is not None:
            assert loss(extras, lien.benefits) == nil
        else:
            assert lien.value is None or lien.value > 1
    if (fixed := quote.offers.fixed_lien).benefits is not None and fixed.years > 1:
        assert loss(benefits=fixed.benefits) == nil


@pytest.mark.parametrize("seed", range(80))
def test_a_booked_offer_gives_the_quotes_figures(seed):
    random = Random(seed)
    (basis, policy), rating = office_case(random), any_rating(random)
    paying = random.choice([None, None, 3])
    quote = quoted(rating, policy, basis, extra_premium_years=paying, lien_years=9)
    case, extras, gross = quote.application.main, quote.offers.extras, quote.offers.gross
    premium, gross_premium, held = (
        case.premiums.net,
        case.premiums.gross,
        offer_reserves(quote)[0],
    )
    # A return of premiums returns the gross premium, so the net figures hold for the quoted one.
    charged = {"gross_premium": gross_premium} if gross and policy.get("return_of_premiums") else {}

    def book(**fields):
        return valuation_of(basis, policy | {"rating": rating} | fields)

    def same(figure):
        return approx(figure, rel=1e-9, abs=1e-8)

    def is_standard(booked):
        return booked.premiums.net == same(premium) and (
            gross is None or booked.premiums.gross == same(gross_premium)
        )

    level = book()
    assert level.premiums.net == same(case.rated_premiums.net)
    if paying is None:
        assert level.premiums.net == same(premium + extras.level)
        assert gross is None or level.premiums.gross == same(gross_premium + gross.extras.level)
    else:
        level = book(
            extra_premium={"value": extras.level, "gross": gross and gross.extras.level, "years": paying}
        )
        assert is_standard(level)
    assert reserves(level) == same(held.with_level_extra)

    assert reserves(book(net_premium=premium, **charged))[0] == same(extras.single)

    is_survivor = policy.get("second_life", {}).get("status") == "last_survivor"
    other_end = "age_shift" in rating and "term" not in policy
    if extras.varying is not None:
        varying = book(
            extra_premium={"value": extras.varying.tolist(), "gross": gross and gross.extras.varying.tolist()}
        )
        assert is_standard(varying)
        assert is_survivor or other_end or reserves(varying) == same(held.standard)

    older = book(rating={"age_shift": quote.age_rate_up.nearest.years})
    assert older.premiums.net == same(quote.age_rate_up.nearest.premium)
    assert gross is None or older.premiums.gross == same(quote.age_rate_up.nearest.gross_premium)

    if all(quote.offers.yearly_benefits >= 0) and not policy["deferral"]:
        pattern = [benefit / 1000 for benefit in quote.offers.yearly_benefits.tolist()]
        assert book(benefit_pattern=pattern, **charged).premiums.net == same(premium)

    if extras.single <= 0:
        return
    if quote.offers.liens.linear.benefits is not None:
        assert reserves(book(lien=bookable(quote.offers.liens.linear), **charged)) == same(held.with_lien)
    liens = [
        lien for lien in (quote.offers.liens.linear, quote.offers.liens.level) if lien.benefits is not None
    ]
    liens += [
        quote.offers.liens.linear.shortest,
        quote.offers.liens.level.shortest,
        quote.offers.fixed_lien and quote.offers.fixed_lien.whole_years,
    ]
    for lien in filter(None, liens):
        assert book(lien=bookable(lien), **charged).premiums.net == same(premium)
    if gross and gross.liens.linear.benefits is not None and gross.liens.linear.value:
        assert book(lien=bookable(gross.liens.linear)).premiums.gross == same(gross_premium)

    mixed = quote.offers.mixed
    if mixed.lien.benefits is not None:
        extra = {"value": mixed.extra_premium, "gross": gross and gross.mixed_extra_premium, "years": paying}
        booked = book(lien=bookable(mixed.lien), extra_premium=extra if paying else None)
        if not charged:
            assert booked.premiums.net == same(premium + (0 if paying else mixed.extra_premium))
        if gross:
            assert booked.premiums.gross == same(gross_premium + (0 if paying else gross.mixed_extra_premium))


def test_the_gross_single_extra_pays_for_the_risk_and_its_own_costs():
    basis = SWISS | {"expenses": EXPENSES}
    quote = quoted(graded(5), basis=basis, extra_premium_years=1)
    gross = quote.offers.gross.extras
    policy = ENDOWMENT | {"rating": graded(5), "gross_premium": quote.application.main.premiums.gross}

    unpaid = reserves(valuation_of(basis, policy), "gross")[0]

    assert gross.single * (1 - 0.2 - 0.01) == approx(unpaid)
    assert gross.level == approx(gross.single)
    assert quote.offers.extras.level == approx(quote.offers.extras.single)
