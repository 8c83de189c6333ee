"""Gruner's increasing endowment."""

import math
from decimal import Decimal, localcontext
from random import Random

import pytest
from pytest import approx

from tests.first_principles import Ledger, integral
from thiele.core.classical.bounds import phi

ROUTE = "/v1/bounds/increasing-endowment"
PRINTED = {"basis": {"mortality": "ch-1939-44-male", "interest": 0.03}, "age": 30, "term": 35}


def on_table(q, interest):
    return {"basis": {"mortality": {"min_age": 0, "qx": q}, "interest": interest}, "age": 0, "term": len(q)}


def column(answer, name):
    return [row[name] for row in answer["schedule"]]


def by_quadrature(q, interest, initial_share):
    """The premium, and the reserve as a function of time, from the contract's own payments."""
    ledger, term = Ledger(q, [interest] * len(q), "constant_force"), len(q)

    def onward(rate, time):
        return sum(
            integral(lambda s, year=year: rate(year, s) * ledger.living(year, s), max(time - year, 0), 1)
            for year in range(int(time), term)
        )

    def claims(year, share):
        return -math.log(1 - q[year]) * (initial_share + (1 - initial_share) * (year + share) / term)

    def reserve(time):
        owed = onward(lambda year, share: claims(year, share) - premium, time) + ledger.living(term)
        return owed / ledger.living(int(time), time % 1)

    premium = (onward(claims, 0) + ledger.living(term)) / onward(lambda *_: 1, 0)
    return premium, reserve


def test_the_printed_bounds(post):
    answer = post(ROUTE, **PRINTED)

    assert (round(answer["simple_bound"], 5), round(answer["sharp_bound"], 5)) == (0.12932, 0.12744)
    assert answer["guaranteed"]
    # On the paper's own table, which is not at hand, the gap is 0.12005 near age 49.
    assert (round(answer["largest_gap"]["value"], 2), round(answer["largest_gap"]["age"])) == (0.12, 49)
    assert answer["meta"]["conventions"]["fractional_ages"] == "constant_force"


@pytest.mark.parametrize("seed", range(15))
def test_against_quadrature(post, seed):
    random = Random(seed)
    q = [
        random.choice([0, random.uniform(0, 0.05), random.uniform(0, 0.9)])
        for _ in range(random.randint(1, 6))
    ]
    interest, share = random.choice([-0.08, 0.03, 0.5]), random.choice([0, 0.4])
    premium, reserve = by_quadrature(q, interest, share)

    answer = post(ROUTE, **on_table(q, interest), initial_share=share, sum_insured=1000)

    assert answer["net_premium"] == approx(1000 * premium, rel=1e-11)
    assert column(answer, "net_reserve") == approx([1000 * reserve(t) for t in range(len(q) + 1)], abs=1e-9)
    increasing = by_quadrature(q, interest, 0)[1]

    def gap(time):
        return 1000 * (1 - share) * (time / len(q) - increasing(time))

    largest = answer["largest_gap"]
    assert largest["value"] == approx(gap(largest["t"]))
    assert max(abs(gap(tenth / 10)) for tenth in range(10 * len(q))) <= abs(largest["value"]) * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_where_the_bounds_are_guaranteed_they_hold_in_order(post, seed):
    random = Random(seed)
    q = sorted(random.random() ** random.choice([1, 8]) for _ in range(random.randint(2, 60)))
    answer = post(ROUTE, **on_table(q, random.uniform(0, 0.15)), initial_share=random.choice([0, 0.3]))

    chain = [0, *sorted(column(answer, "gap")), answer["largest_gap"]["value"]]
    chain += [answer[f"{name}_bound"] for name in ("tightest", "sharp", "simple")]
    assert answer["guaranteed"]
    assert chain == approx(sorted(chain), abs=1e-15)
    assert all(
        row["lowest_reserve"] <= row["net_reserve"] <= row["straight_line"] for row in answer["schedule"]
    )


def test_without_mortality_the_sharp_bound_is_reached(post):
    answer, with_mortality = post(ROUTE, **on_table([0] * 35, 0.03)), post(ROUTE, **PRINTED)

    assert answer["largest_gap"]["value"] == approx(answer["sharp_bound"], rel=1e-13)
    assert column(with_mortality, "mortality_free_reserve") == approx(column(answer, "net_reserve"))


def test_under_a_constant_force_the_tightest_bound_is_reached(post):
    answer = post(ROUTE, **on_table([0.05] * 35, 0.03))

    assert answer["largest_gap"]["value"] == approx(answer["tightest_bound"], rel=1e-13)


def test_without_interest_the_reserve_is_the_straight_line_on_any_table(post):
    answer = post(ROUTE, basis={"mortality": "de-1901-10-male", "interest": 0}, age=0, term=20)

    assert column(answer, "net_reserve") == [t / 20 for t in range(21)]
    assert (answer["net_premium"], answer["sharp_bound"], answer["guaranteed"]) == (1 / 20, 0, True)


@pytest.mark.parametrize("interest", [1e-6, 1e-10, 1e-15, 1e-200])
def test_the_gap_keeps_its_digits_as_interest_nears_zero(post, interest):
    answer = post(ROUTE, **on_table([0] * 35, interest))

    limit = approx(math.log1p(interest) * 35 / 8, rel=1e-10, abs=0)
    assert (answer["largest_gap"]["value"], answer["sharp_bound"]) == (limit, limit)
    assert answer["largest_gap"]["t"] == approx(17.5, abs=1e-4)


@pytest.mark.parametrize("z", [1e-9, 1e-3, 0.1, 0.4999, 0.5, 1, 7, 800, -0.2, -3])
def test_phi_against_sixty_digits(z):
    with localcontext(prec=60):
        y = Decimal(z) / (Decimal(z).exp() - 1)
        assert phi(z) == approx(float((y - 1 - y.ln()) / Decimal(z) ** 2), rel=1e-14, abs=0)


def test_a_benefit_that_starts_above_zero_is_two_policies(post):
    basis = PRINTED["basis"] | {"fractional_ages": "constant_force"}
    policy = {"product": "endowment", "age": 30, "term": 35, "sum_insured": 400}
    policy |= {"premium_frequency": "continuous", "death_timing": "moment_of_death"}
    level, rising = post("/v1/reserves", basis=basis, policy=policy), post(ROUTE, **PRINTED, sum_insured=600)

    answer = post(ROUTE, **PRINTED, sum_insured=1000, initial_share=0.4)

    assert column(answer, "level_reserve") == approx(column(level, "net_reserve"))
    assert column(answer, "increasing_reserve") == approx(column(rising, "net_reserve"))
    assert (answer["level_premium"], answer["increasing_premium"]) == approx(
        (level["net_premium"], rising["net_premium"])
    )
    assert answer["sharp_bound"] == approx(rising["sharp_bound"])
    assert column(answer, "death_benefit")[::35] == [400, 1000]


def test_in_childhood_the_bound_is_not_guaranteed_and_can_fail(post):
    answer = post(ROUTE, basis={"mortality": "de-1901-10-male", "interest": 0.03}, age=0, term=5)

    assert not answer["guaranteed"]
    assert "from age 0 to 1" in answer["warnings"][0]["detail"]
    assert answer["largest_gap"]["value"] > answer["simple_bound"]


def test_negative_interest_is_not_guaranteed(post):
    answer = post(ROUTE, basis={"mortality": "sult", "interest": -0.01}, age=30, term=35)

    assert (answer["guaranteed"], answer["warnings"][0]["code"]) == (False, "bound_not_guaranteed")
    assert answer["largest_gap"]["value"] < 0


def test_a_term_to_the_tables_end(post):
    answer = post(ROUTE, **on_table([0.1, 0.5, 1], 0.05))

    assert column(answer, "net_reserve")[2:] == approx([2 / 3, 1])
    assert 0 < answer["largest_gap"]["value"] < answer["tightest_bound"]


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"age": 150}, "/age"),
        ({"term": 90}, "/term"),
        ({"initial_share": 40}, "/initial_share"),
        (on_table([1], 0.03), "/age"),
        (on_table([0.1, 0.2], {"forward": [0.01, 0.02]}), "/basis/interest"),
        (
            {
                "basis": {
                    "mortality": {"base": "sult", "base_year": 2012, "improvement": "g2-male"},
                    "interest": 0,
                }
            },
            "/entry_year",
        ),
    ],
)
def test_a_refusal_names_the_field(refused, fields, pointer):
    assert refused(ROUTE, **PRINTED | fields)["pointer"] == pointer
