"""The legs of each product, written out year by year."""

import pytest

from thiele.core.contracts.contract import Contract
from thiele.core.contracts.policy import Pattern, Policy
from thiele.core.contracts.products import PRODUCTS
from thiele.core.contracts.rating import ExtraPremium, Lien
from thiele.core.engine.flows import (
    END_OF_CONTRACT,
    END_OF_YEAR_OF_DEATH,
    MOMENT_OF_DEATH,
    START_OF_YEAR,
    Timing,
)
from thiele.core.errors import InputError

QUARTERLY, CONTINUOUS = Timing(False, 4), Timing(False, "continuous")
RISING = {"deferral": 1, "term": 3, "benefit_pattern": Pattern((1.0,), step=1.0)}
ARREARS = {"annuity_timing": "arrears"}


def contract(product, is_dead=False, **terms):
    """Of four years."""
    return Contract(Policy(PRODUCTS[product], 40, **terms), 4, is_dead)


def listed(leg):
    return {timing: amounts.tolist() for timing, amounts in leg.flows.items() if amounts.any()}, leg.final


@pytest.mark.parametrize(
    ("product", "terms", "flows", "final"),
    [
        ("endowment", {"term": 4}, {END_OF_YEAR_OF_DEATH: [1, 1, 1, 1]}, 1),
        ("endowment", RISING | {"maturity_benefit": 5}, {END_OF_YEAR_OF_DEATH: [0, 1, 2, 3]}, 5),
        ("endowment", {"term": 4, "lien": Lien(0.5, 2)}, {END_OF_YEAR_OF_DEATH: [0.5, 0.75, 1, 1]}, 1),
        ("term", RISING | {"death_timing": "moment_of_death"}, {MOMENT_OF_DEATH: [0, 1, 2, 3]}, 0),
        ("term", RISING | {"lien": Lien(0.5, 3, "level")}, {END_OF_YEAR_OF_DEATH: [0, 0.5, 1, 3]}, 0),
        ("whole_life", {"deferral": 2}, {END_OF_YEAR_OF_DEATH: [0, 0, 1, 1]}, 0),
        ("pure_endowment", {"term": 4, "maturity_benefit": 2}, {}, 2),
        ("fixed_term", RISING | {"death_timing": "moment_of_death"}, {END_OF_CONTRACT: [0, 1, 2, 3]}, 1),
        ("annuity", RISING, {START_OF_YEAR: [0, 1, 2, 3]}, 0),
        ("annuity", RISING | {"annuity_frequency": 4}, {QUARTERLY: [0, 1, 2, 3]}, 0),
        ("annuity", RISING | ARREARS, {START_OF_YEAR: [0, 0, 1, 2]}, 3),
        ("annuity", ARREARS, {START_OF_YEAR: [0, 1, 1, 1]}, 0),
        ("annuity", RISING | ARREARS | {"annuity_frequency": "continuous"}, {CONTINUOUS: [0, 1, 2, 3]}, 0),
        (
            "annuity",
            RISING | ARREARS | {"annuity_frequency": 4},
            {QUARTERLY: [0, 1, 2, 3], START_OF_YEAR: [0, -0.25, -0.25, -0.25]},
            0.75,
        ),
    ],
)
def test_the_benefits(product, terms, flows, final):
    assert listed(contract(product, **terms).leg("benefits")) == (flows, final)


@pytest.mark.parametrize(
    ("product", "terms", "flows"),
    [
        ("term", RISING, {QUARTERLY: [1, 1, 1, 1]}),
        ("whole_life", {"premium_term": 2}, {QUARTERLY: [1, 1, 0, 0]}),
        ("endowment", {"term": 4, "premium_term": 1}, {START_OF_YEAR: [1, 0, 0, 0]}),
        ("annuity", {}, {START_OF_YEAR: [1, 0, 0, 0]}),
        ("annuity", {"deferral": 3}, {QUARTERLY: [1, 1, 1, 0]}),
    ],
)
def test_the_premiums(product, terms, flows):
    assert listed(contract(product, premium_frequency=4, **terms).leg("premiums")) == (flows, 0)


@pytest.mark.parametrize(
    ("product", "terms", "returned"),
    [
        ("pure_endowment", {"term": 4, "premium_term": 3}, [1, 2, 3, 3]),
        ("term", {"term": 4, "premium_term": 2, "premium_frequency": 4}, [0.625, 1.625, 2, 2]),
        ("whole_life", {"premium_frequency": "continuous"}, [0.5, 1.5, 2.5, 3.5]),
        ("annuity", {"deferral": 2}, [1, 2, 0, 0]),
    ],
)
def test_the_premiums_that_death_returns(product, terms, returned):
    refunds = contract(product, return_of_premiums=True, **terms).leg("refunds")

    assert listed(refunds) == ({END_OF_YEAR_OF_DEATH: returned}, 0)
    assert contract(product, **terms).leg("refunds") is None


@pytest.mark.parametrize(
    ("product", "terms", "flows", "final"),
    [
        ("endowment", RISING | {"maturity_benefit": 5}, {END_OF_YEAR_OF_DEATH: [0, 1, 1, 1]}, 1),
        ("endowment", RISING | {"maturity_benefit": 0}, {END_OF_YEAR_OF_DEATH: [0, 1, 1, 1]}, 0),
        ("term", RISING | {"return_of_premiums": True}, {END_OF_YEAR_OF_DEATH: [1, 1, 1, 1]}, 0),
        ("fixed_term", RISING, {END_OF_CONTRACT: [0, 1, 1, 1]}, 1),
        ("pure_endowment", {"term": 4}, {}, 1),
        ("annuity", RISING | ARREARS, {}, 0),
    ],
)
def test_each_death_or_maturity_that_pays_is_one_claim(product, terms, flows, final):
    assert listed(contract(product, **terms).leg("claims")) == (flows, final)


def test_a_stated_extra_is_paid_as_the_premium_is():
    rated = contract("term", term=4, premium_frequency=4, extra_premium=ExtraPremium((3.0, 2.0), (5.0, 4.0)))

    assert [listed(rated.leg(name)) for name in ("extras", "gross_extras", "first_gross_extras")] == [
        ({QUARTERLY: amounts}, 0) for amounts in ([3, 2, 0, 0], [5, 4, 0, 0], [5, 0, 0, 0])
    ]


def test_after_the_death_only_the_benefit_that_waits_is_left():
    dead = contract("fixed_term", is_dead=True, term=4, maturity_benefit=3, benefit_pattern=Pattern((2.0,)))

    assert [listed(dead.leg(name)) for name in ("benefits", "claims")] == [({}, 2), ({}, 1)]
    assert [dead.leg(name) for name in ("premiums", "years", "issue")] == [None] * 3


@pytest.mark.parametrize(
    ("product", "terms", "words"),
    [
        ("endowment", {"term": 4}, "nothing left to pay"),
        ("fixed_term", RISING, "depends on the year of death"),
    ],
)
def test_a_contract_without_one_benefit_after_the_death_is_refused(product, terms, words):
    with pytest.raises(InputError, match=words) as refusal:
        contract(product, is_dead=True, **terms)

    assert refusal.value.path == ("policy", "state")
