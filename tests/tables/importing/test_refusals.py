"""What is ambiguous or faulty is refused with its place and cause, and a hint settles what a hint can."""

import gzip

import pytest

from tests.tables.files import AGES, FEMALE, MALE, as_csv, as_xlsx, central, rows_of, survivors, times
from tests.tables.importing.outcomes import PLAIN, rates, refusal
from thiele.core.errors import InputError
from thiele.tables.importing.findings import Hints
from thiele.tables.importing.reader import MAX_FILE_BYTES, read_tables
from thiele.tables.sheets.kinds import TooLargeError


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ([], "age 40"),
        ([40, ""], "age 40"),
        ([40, "n/a"], "age 40"),
        (["4O", 0.002], "age 40"),
        ([40.5, 0.002], "age 40"),
        ([39, 0.002], "Line 42, column B: age 39 comes a second time"),
        ([40, "about 0.002"], "Line 42, column B: 'about 0.002' at age 40 is no number"),
        ([40, "0,002"], "decimal point"),
        ([40, "1e999"], "no number"),
        ([40, -0.002], "age 40"),
        ([40, 2.1], "2.1 at age 40"),
        ([40, "0.2%"], "lacks the %"),
        (["forty", "unknown"], "age 40"),
    ],
)
def test_a_faulty_row_is_named(row, words):
    assert words in refusal([*PLAIN[:41], row, *PLAIN[42:]]).detail


def test_a_first_row_without_an_age_is_not_lost():
    assert "'newborn' is no age" in refusal([PLAIN[0], ["newborn", MALE[0]], *PLAIN[2:]]).detail


def test_a_missing_age_between_two_pages():
    assert "age 50" in refusal([*PLAIN[:51], [], PLAIN[0], *PLAIN[52:]]).detail


def test_an_abridged_table_is_refused_or_passed_over():
    ages = ["<1", "1-4", *(f"{age}-{age + 4}" for age in range(5, 85, 5)), "85+"]
    abridged = [["age", "nqx"], *rows_of(ages, MALE[::5])]
    assert "abridged" in refusal(abridged).detail
    findings = read_tables(as_xlsx({"abridged": abridged, "full": PLAIN}))
    assert [found.reading.sheet for found in findings.tables] == ["full"]
    assert [notice.code for notice in findings.notices] == ["part_skipped"]


@pytest.mark.parametrize(
    "heading",
    ["mx", "m(x)", "m x", "nMx", "MaleMx", "m_female", "Central death rate", "μx", "Force of mortality"],
)
@pytest.mark.parametrize("hints", [{}, {"kind": "qx"}, {"kind": "qx", "columns": ("B",)}])
def test_a_central_rate_is_never_taken_for_q(heading, hints):
    assert "central death rates" in refusal([["age", heading], *rows_of(AGES, central(MALE))], **hints).detail


def test_m_is_male_only_beside_female():
    assert rates([["age", "m", "q"], *rows_of(AGES, central(MALE), MALE)]) == [MALE]
    assert rates([["age", "m", "f"], *rows_of(AGES, MALE, FEMALE)]) == [MALE, FEMALE]
    assert "central rate mx" in refusal([["age", "m"], *rows_of(AGES, central(MALE))]).detail


def test_a_column_beside_central_rates_is_not_taken_for_q():
    assert "central" in refusal([["age", "mx", "smoothed"], *rows_of(AGES, MALE, MALE)]).detail


def test_survivors_are_taken_before_a_central_rate():
    rows = [["age", "mx", "lx"], *rows_of(AGES, central(MALE), survivors(MALE))]
    assert rates(rows) == [pytest.approx(MALE[:100])]


@pytest.mark.parametrize(
    "head",
    [[["age", "Death rate"]], [["Alter", "Sterbeziffer"]], [["Death rates (period 1x1)"], ["Age", "Male"]]],
)
def test_a_death_rate_may_be_either(head):
    rows = head + rows_of(AGES, MALE)
    assert "hint `kind`" in refusal(rows).detail
    assert rates(rows, kind="qx") == [MALE]
    assert rates([*rows, [101, 1]]) == [[*MALE, 1]]


@pytest.mark.parametrize("heading", ["qx", "Male"])
@pytest.mark.parametrize("ages", [AGES, range(5, 30)], ids=["some above 1", "all below 1"])
def test_per_mille_is_never_taken_for_a_probability(heading, ages):
    rows = [["age", heading], *([age, round(1000 * MALE[age], 6)] for age in ages)]
    assert refusal(rows).place == "/unit"
    assert rates(rows, unit="per_mille") == [[MALE[age] for age in ages]]


@pytest.mark.parametrize("column", [MALE, MALE[:60], [*MALE, *[0.5] * 19, 1]], ids=["100", "59", "120"])
def test_probabilities_under_a_heading_that_says_percent(column):
    """So a workbook stores cells that are formatted as percentages."""
    rows = [["age", "qx in %"], *enumerate(column)]
    assert refusal(rows).place == "/unit"
    assert rates(rows, unit="probability") == [column]


def test_a_titles_unit_counts_where_the_numbers_would_pass_without_it():
    assert rates([["Children, in percent"], ["age", "qx"], *enumerate(times(100, MALE[:18]))]) == [MALE[:18]]


def test_a_number_that_reads_two_ways():
    data = b"Alter;qx je 100 000\n60;9,120\n61;10,031\n62;11,040\n"
    assert "9120 or 9.12" in refusal(data).detail or "9.12 or 9120" in refusal(data).detail
    assert rates(data, decimal="point") == [[0.0912, 0.10031, 0.1104]]
    assert rates(data.replace(b"je 100 000", b"in Promille")) == [[0.00912, 0.010031, 0.01104]]


def test_other_rates_by_age_are_no_mortality():
    assert "improvement" in refusal([["Mortality improvement"], ["age", "Male"], *PLAIN[1:]]).detail
    falling = [0.02 - age / 5000 for age in AGES]
    assert "hint `columns`" in refusal([["age", "G2"], *rows_of(AGES, falling)]).detail


def test_a_column_without_ages_needs_its_first_age():
    rows = [["qx"], *([rate] for rate in MALE[20:])]
    assert "`min_age`" in refusal(rows).detail
    (found,) = read_tables(as_csv(rows), Hints(min_age=20)).tables
    assert (found.table.min_age, found.table.qx.tolist()) == (20, MALE[20:])


def test_two_columns_that_count_like_ages():
    rows = rows_of(range(1, 102), AGES, MALE)
    assert refusal(rows).place == "/age_column"
    assert read_tables(as_csv(rows), Hints(age_column="B")).tables[0].table.min_age == 0


def test_hints_choose_sheets_and_columns():
    both = [["age", "M", "F"], *rows_of(AGES, MALE, FEMALE)]
    data = as_xlsx({"draft": [*PLAIN[:9], *PLAIN[10:]], "final": both})
    assert "Sheet 'draft', column B" in refusal(data).detail
    assert (
        rates(data, sheet="Final", columns=("F",)) == rates(data, sheet="final", columns=("C",)) == [FEMALE]
    )
    assert "'draft', 'final'" in refusal(data, sheet="last").detail
    assert refusal(both, columns=("U",)).place == "/columns"
    assert refusal(both, sheet="final").place == "/sheet"


def test_text_that_is_not_aligned_and_has_a_cell_missing():
    lines = [f"{age} {male:g} {female:g}" for age, male, female in rows_of(AGES, MALE, times(1, FEMALE))]
    lines[100] = f"100 {FEMALE[100]}"
    assert "Line 101 has 2 values" in refusal("\n".join(lines).encode()).detail


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b"age,qx\n", "No table"),
        (b"%PDF-1.7", "PDF"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b"PAR1....", "parquet"),
        (b"\x1f\x8b\x08 broken", "gzip"),
        (b'<!DOCTYPE a [<!ENTITY e "text">]><XTbML>&e;</XTbML>', "entities"),
        (b'age,qx\n0,"' + b"x" * 200_000, "quotation mark"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_hold_no_table(data, words):
    error = refusal(data)
    assert (error.place, words in error.detail) == ("/file", True)


@pytest.mark.parametrize(
    "make",
    [
        lambda: b" " * (MAX_FILE_BYTES + 1),
        lambda: gzip.compress(b"0" * (MAX_FILE_BYTES + 1)),
        lambda: b"1," * 3000,
        lambda: b"1," * 1000 + b"\n" * 3000,
        lambda: b"1\n" * 300_000,
    ],
)
def test_files_past_a_limit(make):
    assert isinstance(refusal(make()), TooLargeError)


def without_ages(*first_rows, min_age=25):
    rows = [["Basis 7"], *first_rows, *([rate] for rate in times(1000, MALE[25:]))]
    findings = read_tables(as_csv(rows), Hints(min_age=min_age, unit="per_mille"))
    assert findings.tables[0].table.qx.tolist() == MALE[25:]
    return findings.tables[0].table.min_age, {notice.code for notice in findings.notices} - {"kind_inferred"}


def test_the_first_age_above_the_rates_is_no_rate():
    assert without_ages([25]) == (25, {"ages_inferred"})
    with pytest.raises(InputError, match=r"/min_age: Line 2, column A: 25 may be an age, or the value"):
        without_ages([25], min_age=20)
    with pytest.raises(InputError, match=r"/min_age: Line 3, column A: 100 may be an age, or the value"):
        without_ages([25], [100])


def test_a_last_value_that_looks_like_a_year_is_a_value():
    assert rates([["lx"], [10000], [5000], [2000]], min_age=97) == [[0.5, 0.6]]


def test_a_first_age_that_the_file_contradicts_is_not_passed_over_in_silence():
    def codes(min_age):
        return [notice.code for notice in read_tables(as_csv(PLAIN), Hints(min_age=min_age)).notices]

    assert (codes(0), codes(20)) == ([], ["hints_ignored"])


def test_a_first_age_that_would_fit_as_a_rate_is_refused():
    error = refusal([["qx"], [30], [33], [36]], min_age=30, unit="per_100000")
    assert (error.place, "column of ages" in error.detail) == ("/min_age", True)


def test_an_empty_first_rate_in_a_file_without_ages():
    assert without_ages(["n/a"], min_age=24) == (25, {"ages_without_values"})
    assert without_ages([]) == (25, {"ages_inferred"})


def test_the_refusal_is_about_the_table_and_not_the_calculator_beside_it():
    steps = [["Step", "Held"], *([step, 1500.5 * step] for step in range(16))]
    table = [["Age", "Male"], *rows_of(AGES, times(1000, MALE))]
    data = as_xlsx({"Policy": steps, "Basis": table})
    assert refusal(data).detail.startswith("Sheet 'Basis', column B")
    assert rates(data, unit="per_mille") == [MALE]
