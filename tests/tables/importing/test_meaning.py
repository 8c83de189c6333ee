"""Columns whose headings leave something open: what is read, and what needs a hint."""

import pytest

from tests.tables.files import AGES, MALE, as_csv, as_xlsx, expectancies, rows_of, survivors, times
from tests.tables.importing.outcomes import PLAIN, rates, refusal
from thiele.app.library.library import Library
from thiele.tables.importing.findings import Hints
from thiele.tables.importing.reader import read_tables


@pytest.mark.parametrize(
    "head",
    [
        [["Age", "Mortality rate"]],
        [["age", "mortality_rate"]],
        [["Âge", "Taux de mortalité"]],
        [["Âge", "Taux de décès"]],
        [["Population table"], ["Age", "Mortality rate"]],
        [["Età", "Tasso di mortalità"]],
        [["Our mortality rates, 2026"], ["Age", "Male"]],
    ],
)
def test_a_mortality_rate_is_q_as_actuaries_use_the_word(head):
    findings = read_tables(as_csv(head + rows_of(AGES, MALE)))
    assert [found.table.qx.tolist() for found in findings.tables] == [MALE]
    assert [notice.code for notice in findings.notices] == ["kind_inferred"]


@pytest.mark.parametrize("heading", ["Mortality rate", "Rate", "Male"])
@pytest.mark.parametrize(
    "marked",
    [
        lambda rows: [*rows[:-1], ["100+", rows[-1][1]]],
        lambda rows: [*rows, [], ["Note: these are central rates (mx)"]],
        lambda rows: [["Note: central death rates"], *rows],
        lambda rows: [["Mortality rates (mx)", "United Kingdom"], *rows],
        lambda rows: [
            [*row, n] for row, n in zip(rows, ["Population", *times(0.3, survivors(MALE))], strict=False)
        ],
        lambda rows: [["Age-specific mortality rates"], *rows],
    ],
    ids=["open age", "footnote", "note", "title in two cells", "exposure", "demographer's title"],
)
def test_a_rate_among_the_marks_of_central_rates_needs_a_hint(heading, marked):
    rows = marked([["Age", heading], *rows_of(AGES, MALE)])
    assert "central rate mx" in refusal(rows).detail
    assert rates(rows, kind="qx") == [MALE]


@pytest.mark.parametrize(
    ("heading", "factor"), [("Rate", 1), ("Deaths per 1,000", 1000), ("qx_pct", 100), ("qx in v.T.", 1000)]
)
def test_rates_come_before_rounded_expectancies(heading, factor):
    rows = rows_of(AGES, times(factor, MALE), [round(value, 1) for value in expectancies(MALE)])
    assert rates([["Age", heading, "Life expectancy"], *rows]) == [MALE]


@pytest.mark.parametrize("heading", ["LX", "Lives", "Male"])
def test_survivors_that_start_at_no_radix(heading):
    assert rates([["AGE", heading], *rows_of(AGES, survivors(MALE))[20:]]) == [pytest.approx(MALE[20:100])]


def test_survivors_without_a_known_heading_prove_the_unit():
    rows = rows_of(AGES, survivors(MALE), times(100_000, MALE))
    assert rates([["Âge x", "S(x)", "Q(x, x+1)"], *rows]) == [MALE]


@pytest.mark.parametrize(
    "heading", ["Monthly qx", "Cumulative probability of death", "tqx", "Disability rate"]
)
def test_other_probabilities_are_no_yearly_mortality(heading):
    assert "hint `columns`" in refusal([["Age", heading], *PLAIN[1:]]).detail


def test_a_notes_unit_counts_where_it_fits():
    rows = [["age", "qx"], *rows_of(AGES, times(1000, MALE))]
    assert rates([["Note: rates per 1000"], *rows]) == rates([*rows, ["All in per mille"]]) == [MALE]
    assert rates([*PLAIN, ["Note: interest in percent"]]) == [MALE]
    assert refusal([["Life table per 100,000 births"], *rows]).place == "/unit"


def test_premiums_are_no_mortality():
    premiums = [["Age", "Premium rate"], *rows_of(AGES, times(1.3, MALE))]
    assert rates(as_xlsx({"Basis": PLAIN, "Tariff": premiums})) == [MALE]


def test_row_numbers_taken_for_ages_get_a_warning():
    findings = read_tables(as_csv([["", "qx"], *enumerate(MALE, 1)]))
    assert [notice.code for notice in findings.notices] == ["ages_inferred"]


def test_numpys_text_with_its_commented_heading():
    lines = ["# age qx", *(f"{age:.18e} {rate:.18e}" for age, rate in rows_of(AGES, MALE))]
    assert rates("\n".join(lines).encode()) == [MALE]


def codes(rows, **hints):
    return [notice.code for notice in read_tables(as_csv(rows), Hints(**hints)).notices]


@pytest.mark.parametrize("ages", [range(1, 18), range(15, 30)])
def test_percentages_that_could_be_probabilities(ages):
    body = [[age, round(100 * MALE[age], 6)] for age in ages]
    assert refusal([["Age", "Male"], *body]).place == "/unit"
    assert rates([["Age", "Male"], *body], unit="percent") == [[MALE[age] for age in ages]]
    assert codes([["Age", "qx"], *body]) == ["unusual_rates"]


def test_unnamed_central_rates_that_pass_one():
    forces = [round(0.00002 * 1.11**age, 6) for age in range(111)]
    error = refusal([["Age", "Male"], *enumerate(forces)])
    assert (error.place, "central rates" in error.detail) == ("/file", True)


@pytest.mark.parametrize(
    "column",
    [times(0.01, MALE), [0.005] * 90, [0, 0, 0, *MALE[3:]]],
    ids=["too low", "flat", "zeros first"],
)
def test_rates_far_off_human_mortality_get_a_warning(column):
    assert codes([["Age", "qx"], *enumerate(column)]) == ["unusual_rates"]


def test_no_built_in_table_is_far_off_human_mortality():
    library = Library.open(None)
    for entry in library.entries():
        table = library.mortality(entry.id)
        assert "unusual_rates" not in codes([["age", "qx"], *enumerate(table.qx.tolist(), table.min_age)]), (
            entry.id
        )


def test_survivors_as_a_class_of_lives_have_rates():
    body = [[name, age, MALE[age]] for name in ("Retirees", "Survivors") for age in AGES]
    assert rates([["class", "age", "Mortality rate"], *body]) == [MALE, MALE]


@pytest.mark.parametrize(
    ("heading", "values", "age"),
    [
        ("qx", [*MALE[:50], 100 * MALE[50], *MALE[51:]], 50),
        ("qx", [*MALE[:60], 0], 60),
        ("lx", [*survivors(MALE)[:61], 0], 60),
    ],
    ids=["a slipped point", "rates padded with one zero", "survivors padded with one zero"],
)
def test_a_jump_in_the_rates_gets_a_warning(heading, values, age):
    (notice,) = read_tables(as_csv([["age", heading], *enumerate(values)])).notices
    assert notice.code == "unusual_rates"
    assert "jump from" in notice.detail
    assert f"at age {age}." in notice.detail
