"""A workbook's formulas, errors and merged cells give the right reserve, or reject their row."""

import pytest

from tests.tables.files import FORMATS, Error, Formula, as_workbook

pytestmark = pytest.mark.parametrize("kind", FORMATS)

BASIS = {"mortality": "sult", "interest": 0.03}
RESERVE = pytest.approx(19_751.13, abs=0.005)
POLICY = {"product": "endowment", "age": 40, "term": 20, "duration": 5, "sum_insured": 100_000}
HEADINGS = ["id", *POLICY, "extra_mortality"]


def policy(name, **changes):
    return [name, *(POLICY | {"extra_mortality": ""} | changes).values()]


@pytest.fixture
def reserves(valued, kind):
    def reserves(rows, merged=()):
        policies = valued(as_workbook(kind, rows, merged), basis=BASIS)["results"]
        return [row["net_reserve"] for row in policies]

    return reserves


@pytest.fixture
def fault(refusal, kind):
    """Of the only row that is rejected."""

    def fault(rows, merged=()):
        (error,) = refusal(as_workbook(kind, rows, merged), basis=BASIS)
        return error["detail"]

    return fault


@pytest.mark.parametrize("field", ["duration", "extra_mortality"])
def test_an_uncalculated_formula_rejects_its_row(fault, field):
    detail = fault([HEADINGS, policy("a"), policy("b", **{field: Formula()})])
    assert f"(id 'b'), column `{field}`: '#UNCALCULATED' is a formula without a result" in detail


def test_so_does_one_that_is_an_id_or_is_totalled_by(valued, kind):
    rows = [[*HEADINGS, "branch"], [*policy(Formula()), "x"], [*policy("b"), Formula()], [*policy("c"), "#1"]]
    answer = valued(as_workbook(kind, rows), group_by=["branch"], on_error="skip")
    assert [row["column"] for row in answer["rejected"]["rows"]] == ["id", "branch"]


@pytest.mark.parametrize(("in_1904", "day"), [(False, 44197), (True, 42735)])
def test_a_day_number_counts_from_the_workbooks_own_first_day(valued, kind, in_1904, day):
    content = as_workbook(kind, [[*POLICY, "issue_date"], [*POLICY.values(), day]], in_1904=in_1904)
    assert valued(content, basis=BASIS, valuation_date="2026-01-01")["totals"]["net_reserve"] == RESERVE


def test_a_row_of_units_under_merged_headings_is_no_policy(reserves):
    rows = [HEADINGS, ["", "", "years", "years", "years", "CHF"], policy("a")]
    assert reserves(rows, [(0, column, 1, column) for column in (0, 1, 6)]) == [RESERVE]


def test_calculated_formulas_are_valued(reserves):
    rows = [
        policy("a", duration=Formula(5)),
        policy("b", extra_mortality=Formula(0)),
        policy("c", extra_mortality=Formula("")),
    ]
    assert reserves([HEADINGS, *rows]) == [RESERVE] * 3


@pytest.mark.parametrize("from_formula", [False, True])
def test_an_error_is_no_standard_life(fault, from_formula):
    detail = fault([HEADINGS, policy("a"), policy("b", extra_mortality=Error("#N/A", from_formula))])
    assert "(id 'b'), column `extra_mortality`: '#N/A'" in detail


def test_a_merged_rating_holds_for_each_of_its_rows(reserves):
    rows = [policy("a", extra_mortality=1), policy("b"), policy("c"), policy("d", extra_mortality=1)]
    first, covered, standard, rated = reserves([HEADINGS, *rows], [(1, 6, 2, 6)])
    assert first == covered == rated != standard == RESERVE


def test_a_value_merged_across_two_fields_rejects_its_row(fault):
    detail = fault([HEADINGS, policy("a"), policy("b")], [(2, 5, 2, 6)])
    assert "(id 'b'), column `extra_mortality`: '#MERGED'" in detail


def test_rows_that_are_merged_in_every_column_are_one(reserves):
    rows = [["Our book"], [], HEADINGS, [], policy("a"), [], policy("b")]
    merged = [(0, 0, 1, 6), *((top, column, top + 1, column) for top in (2, 4) for column in range(7))]
    assert reserves(rows, merged) == [RESERVE] * 2


def test_headings_in_two_rows(reserves):
    rows = [
        ["id", "product", "Years", "", "", "sum_insured"],
        ["", "", "age", "term", "duration"],
        policy("a"),
    ]
    merged = [(0, 0, 1, 0), (0, 1, 1, 1), (0, 2, 0, 4), (0, 5, 1, 5)]
    assert reserves(rows, merged) == [RESERVE]
