from pytest import approx

from tests.core.underwriting.cases import (
    SWISS,
    WHOLE_LIFE,
    graded,
    quoted,
)
from tests.core.values import net_premium


def test_a_lien_may_outlast_the_table_of_lifelong_cover():
    quote = quoted({"table": "A"}, WHOLE_LIFE, lien_years=120)
    booked = WHOLE_LIFE | {
        "rating": {"table": "A"},
        "lien": {"value": quote.offers.liens.linear.value, "years": 120},
    }

    assert net_premium(SWISS, booked) == approx(quote.application.main.premiums.net)


def test_the_shortest_lien_on_lifelong_cover_may_outlast_the_table():
    basis = {"mortality": {"min_age": 45, "qx": [0.001] * 4 + [1]}, "interest": 0.03}
    policy = WHOLE_LIFE | {"benefit_pattern": [1, 1, 1, 1, 0]}
    quote = quoted({"extra_mortality": 10}, policy, basis, lien_years=3)
    years = quote.offers.liens.linear.shortest.years

    assert years > quote.application.main.years + 1
    assert (
        quoted({"extra_mortality": 10}, policy, basis, lien_years=years).offers.liens.linear.benefits
        is not None
    )


def test_the_fixed_liens_length_lies_between_two_whole_liens():
    fixed = quoted(graded(5)).offers.fixed_lien
    shorter, longer = (quoted(graded(5), lien_years=years).offers.liens.linear.value for years in (5, 6))

    assert 5 < fixed.years < 6
    assert shorter > fixed.value > longer == approx(fixed.whole_years.value)
    assert fixed.benefits[:7] == approx([1000 - 500 * max(1 - t / fixed.years, 0) for t in range(7)])


def test_a_fixed_lien_lasts_at_least_a_year():
    fixed = quoted(graded(1)).offers.fixed_lien

    assert (fixed.years, fixed.benefits is not None) == (1, True)
    assert fixed.whole_years.value < 0.5
