"""Jecklin, "Die technische Behandlung der gestaffelten multiplikativen Übersterblichkeit"."""

import pytest
from pytest import approx

from tests.core.underwriting.cases import (
    ENDOWMENT,
    graded,
    quoted,
    rebuilt_basis,
    standard,
)
from thiele.core.contracts.rating import Lien, Rating
from thiele.core.underwriting.jecklin import Paper
from thiele.tables.catalogue import load_table


def paper_for(extra_mortality=1.0, grading_years=None):
    return Paper.of(standard(), Rating(extra_mortality, grading_years=grading_years))


# Section I, per mille. The basis was rebuilt from the columns for m = 8, so only the others are evidence.
# The paper misprints the 3.27 as 3.23.
@pytest.mark.parametrize(
    ("age", "term", "printed", "printed_linear"),
    [
        (30, 25, [4.12, 2.73, 1.37], [4.12, 2.75, 1.37]),
        (30, 25, [4.12, 3.27, 2.46, 1.64, 0.82], [4.12, 3.30, 2.47, 1.65, 0.82]),
        (
            30,
            25,
            [4.12, 3.58, 3.07, 2.57, 2.06, 1.55, 1.04, 0.53],
            [4.12, 3.61, 3.09, 2.58, 2.06, 1.55, 1.03, 0.52],
        ),
        (40, 20, [6.43, 4.41, 2.27], [6.43, 4.29, 2.14]),
        (40, 20, [6.43, 5.29, 4.08, 2.80, 1.44], [6.43, 5.14, 3.86, 2.57, 1.29]),
        (
            40,
            20,
            [6.43, 5.78, 5.11, 4.38, 3.60, 2.76, 1.88, 0.96],
            [6.43, 5.63, 4.82, 4.02, 3.22, 2.41, 1.61, 0.80],
        ),
    ],
)
def test_the_printed_varying_extras(reference, age, term, printed, printed_linear):
    policy, years = ENDOWMENT | {"age": age, "term": term}, len(printed)
    quote = quoted(graded(years), policy, rebuilt_basis(reference))
    near = Paper.of(quote.application, quote.application.ratings.first).varying_extra(
        quote.application.main.reserves[0]
    )

    assert near["jecklin"][:years] == approx(printed, abs=0.015)
    assert near["jecklin_linear"][:years] == approx(printed_linear, abs=0.0051)
    assert quote.offers.extras.varying[years:].tolist() == [0] * (term - years)


@pytest.mark.parametrize(
    ("grading", "paying", "select", "plain"),
    [(5, 5, 3.88, 3.92), (5, 20, 1.27, 1.27), (8, 8, 3.72, 3.79), (8, 20, 1.86, 1.88)],
)
def test_the_printed_level_extras(reference, grading, paying, select, plain):
    applied = quoted(graded(grading), ENDOWMENT | {"age": 40}, rebuilt_basis(reference)).application
    near = Paper.of(applied, applied.ratings.first).level_extra(paying, applied.main.survival[0])

    assert near["jecklin"] == approx(plain, abs=0.015)
    assert near["jecklin_select"] == approx(select, abs=0.03)
    assert near["jecklin_select"] < near["jecklin"]


@pytest.mark.parametrize(("alpha", "years"), [(1.0, 1), (3.0, 1), (0.25, 4), (1.0, 10), (3.0, 15)])
def test_the_papers_lien_is_the_simple_rule_for_one_year_and_for_its_special_length(alpha, years):
    near = paper_for(alpha, years).lien(years)

    assert near["jecklin"] == approx(alpha / (1 + alpha), rel=1e-12)
    assert near["simple"] == alpha / (1 + alpha)


def test_at_the_special_length_the_papers_benefit_and_rating_are_linear():
    assert paper_for(1.0, 10).yearly_benefit()["jecklin"][:10] == approx([500 + 50 * t for t in range(10)])
    assert paper_for().hyperbola(Lien(0.5, 10)) == approx([1 - t / 10 for t in range(10)])


def test_a_lien_over_the_whole_term_goes_with_a_constant_rating():
    assert paper_for(1.5).lien(20)["jecklin"] == approx(0.6)
    assert paper_for().rating_of_lien(Lien(0.6, 20))["jecklin"] == approx(1.5)
    assert paper_for().hyperbola(Lien(0.6, 20)) == approx([1.5] * 20)


def test_the_linear_extra_of_a_constant_rating_is_level():
    near = paper_for(1.5).varying_extra(quoted({"extra_mortality": 1.5}).application.main.reserves[0])

    assert near["jecklin_linear"] == approx([1000 * 1.5 * load_table("ch-1968-73-male").qx[45]] * 20)
