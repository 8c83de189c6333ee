from random import Random

import pytest
from pytest import approx

from tests.core.underwriting.cases import (
    bookable,
    graded,
    office_case,
    quoted,
    standard,
)
from thiele.core.contracts.rating import Lien
from thiele.core.underwriting.implied import LevelExtra, implied_ratings, pattern_paid_for


@pytest.mark.parametrize("seed", range(50))
def test_a_quote_and_its_implied_rating_are_a_round_trip(seed):
    random = Random(seed)
    basis, policy = office_case(random)
    policy, grading = policy | {"deferral": 0}, random.choice([None, 1, 6, 40])
    alpha = random.uniform(0.05, 3)
    terms = {"extra_premium_years": random.choice([None, 3]), "lien_years": 10}
    quote = quoted(graded(grading, alpha), policy, basis, **terms)
    if quote.offers.extras.single < 1e-6:
        assert quote.offers.liens.linear.value == approx(0, abs=1e-6)
        return
    offers = [LevelExtra(quote.offers.extras.level, quote.offers.extra_premium_years)]
    offers += [
        Lien(**bookable(lien))
        for lien in (quote.offers.liens.linear, quote.offers.liens.level)
        if lien.benefits is not None
    ]

    for offer in offers:
        assert implied_ratings(standard(policy, basis), offer, grading)[0] == approx(alpha, rel=1e-7)


@pytest.mark.parametrize("seed", range(25))
def test_the_pattern_is_the_rating_whose_yearly_benefit_is_the_lien(seed):
    random = Random(seed)
    basis, policy = office_case(random)
    policy |= {"premium_term": None, "deferral": 0}
    lien = Lien(random.uniform(0.02, 0.2), 4, random.choice(["linear", "level"]))
    pattern = pattern_paid_for(standard(policy, basis), lien)

    full = quoted({"extra_mortality": 0}, policy, basis).offers.yearly_benefits.tolist()
    rated = quoted({"extra_mortality": pattern}, policy, basis).offers.yearly_benefits.tolist()

    withheld = [lien.value * (1 if lien.kind == "level" else 1 - t / 4) for t in range(4)]
    assert [1 - rated[t] / full[t] for t in range(4)] == approx(withheld, rel=1e-6)
