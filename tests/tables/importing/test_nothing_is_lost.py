"""Every column of rates and every group of rows ends up in a table, or is named as left out with a reason."""

import itertools
import os
import random
import re
from typing import NamedTuple

import pytest

from tests.tables.files import MALE, as_csv, as_xlsx, survivors
from thiele.tables.importing.reader import read_tables

FILES = int(os.environ.get("THIELE_FUZZ_FILES", "1000")) // 25

LABELS = {
    "sex": [("Male", "Female"), ("M", "F"), ("Männer", "Frauen")],
    "class": [("Standard", "Preferred"), ("Smoker", "Nonsmoker"), ("A", "B", "C")],
    "year": [("2019", "2021"), ("1990", "2000", "2010")],
}
MORTALITY = ["qx", "Probability of death", "mort_rate", "Rate"]
OTHER_RATES = ["mx", "Lapse rate", "Improvement", "Monthly qx", "Premium rate", "Death rate", "Loading"]
NOTES = [
    "own study",
    "times a smoker factor",
    "log-linear fit",
    "life expectancy as published",
    "see reserves",
]


class Rates(NamedTuple):
    """Numbers that stand nowhere else in the file, so that they can be found again."""

    labels: tuple[str, ...]
    heading: str
    values: dict[int, float]
    is_mortality: bool


def wide(chance, names, groups, ages):
    columns = [rates for group in groups for rates in group]
    head = [["", *(rates.labels[index] for rates in columns)] for index in range(len(names))]
    body = [[age, *(rates.values[age] for rates in columns)] for age in ages]
    return [[*head, ["Age", *(rates.heading for rates in columns)], *body]]


def long(chance, names, groups, ages):
    notes = {group[0].labels: chance.choice(NOTES) for group in groups}
    body = [
        [*group[0].labels, age, *(rates.values[age] for rates in group), notes[group[0].labels]]
        for group in groups
        for age in ages
    ]
    if chance.random() < 0.5:
        body.sort(key=lambda row: row[len(names)])
    rows = [
        [*names, "age", *(rates.heading for rates in groups[0]), chance.choice(["source", "Notes"])],
        *body,
    ]
    return [[[row[-1], *row[:-1]] for row in rows] if chance.random() < 0.5 else rows]


def a_row_for_each_value(chance, names, groups, ages):
    body = [[*r.labels, r.heading, age, r.values[age]] for group in groups for r in group for age in ages]
    return [[[*names, "indicator", "age", "value"], *body]]


def on_sheets(chance, names, groups, ages):
    return [
        [
            [" ".join(group[0].labels)],
            ["Age", *(rates.heading for rates in group)],
            *([age, *(rates.values[age] for rates in group)] for age in ages),
            [],
        ]
        for group in groups
    ]


def stacked(*arguments):
    return [[row for sheet in on_sheets(*arguments) for row in sheet]]


def side_by_side(*arguments):
    sheets = on_sheets(*arguments)
    width = len(sheets[0][1]) + 1
    return [
        [
            [cell for row in rows for cell in [*row, *[""] * width][:width]]
            for rows in zip(*sheets, strict=True)
        ]
    ]


def ages_across(chance, names, groups, ages):
    body = [[" ".join((*r.labels, r.heading)), *r.values.values()] for group in groups for r in group]
    return [[["Age", *ages], *body]]


def invent(chance):
    names = chance.sample(sorted(LABELS), chance.randint(1, 2))
    first_age = chance.choice([0, 18, 40])
    ages = range(first_age, first_age + chance.choice([12, 45]))
    headings = [chance.choice(MORTALITY), *chance.sample(OTHER_RATES, chance.randint(0, 2))]
    if headings[0] != "qx":
        headings = [heading for heading in headings if heading not in ("mx", "Death rate")]
    headings = chance.sample(headings, len(headings))
    serial = itertools.count(1)

    def rates(labels, heading):
        mark = next(serial)
        values = {age: round(MALE[age] * (1 + mark / 50), 6) + mark / 1e9 for age in ages}
        return Rates(labels, heading, {age: round(q, 9) for age, q in values.items()}, heading in MORTALITY)

    groups = [
        [rates(labels, heading) for heading in headings]
        for labels in itertools.product(*(chance.choice(LABELS[name]) for name in names))
    ]
    return names, groups, ages, rates(("",), "qx")._replace(is_mortality=False)


def is_named(rates, sheets, details):
    """Whether a warning has the cells of these rates, or their line or column with no other labels."""
    value = next(iter(rates.values.values()))
    ((sheet, line, column),) = [
        (name, line, column)
        for name, rows in sheets.items()
        for line, row in enumerate(rows, 1)
        for column, cell in enumerate(row)
        if cell == value
    ]
    letter = chr(65 + column) if column < 26 else chr(64 + column // 26) + chr(65 + column % 26)
    start = f"Sheet '{sheet}', " if len(sheets) > 1 else ""
    place = re.compile(rf"{start}(?:column {letter}|(?:line|row) {line})\b(?: \('(.*?)'\))?", re.IGNORECASE)
    own = set(" ".join((*rates.labels, rates.heading, "value indicator class")).split())
    return any(
        f" {letter}{line}:" in detail or any(set(words.split()) <= own for words in place.findall(detail))
        for detail in details
    )


@pytest.mark.parametrize(
    "layout", [wide, long, a_row_for_each_value, on_sheets, stacked, side_by_side, ages_across]
)
def test_all_rates_are_read_or_named(layout):
    for seed in range(FILES):
        chance = random.Random(seed)
        names, groups, ages, without_ages = invent(chance)
        everything = [rates for group in groups for rates in group]
        parts = layout(chance, names, groups, ages)
        if layout is not ages_across and chance.random() < 0.3:
            parts.append([["Draft"], *([value] for value in without_ages.values.values())])
            everything.append(without_ages)
        sheets = {f"Part {number}": rows for number, rows in enumerate(parts, 1)}
        delimiter, decimal = chance.choice([",.", ";,", "\t."])
        findings = read_tables(as_xlsx(sheets) if parts[1:] else as_csv(parts[0], delimiter, decimal=decimal))

        read = {tuple(enumerate(t.table.qx.tolist(), t.table.min_age)): t.name for t in findings.tables}
        details = [notice.detail for notice in findings.notices if notice.detail.startswith("Left out")]
        for rates in everything:
            name = read.pop(tuple(rates.values.items()), None)
            if name is None:
                assert not rates.is_mortality, (seed, rates, details)
                assert is_named(rates, sheets, details), (seed, rates, details)
            else:
                assert rates.is_mortality or rates.heading == "Loading", (seed, rates)
                assert set(rates.labels) <= set(re.split(r",? ", name)), (seed, rates, name)
        assert not read, seed


def left_out(rows):
    findings = read_tables(as_csv(rows))
    return len(findings.tables), [(notice.code, notice.detail) for notice in findings.notices]


def test_a_group_without_values_is_named():
    body = [[sex, age, MALE[age] if sex == "M" else ""] for sex in "MF" for age in range(9)]
    assert left_out([["sex", "age", "qx"], *body]) == (
        1,
        [("columns_ignored", "Left out: Column C ('qx F'). There are no values.")],
    )


def test_survivors_go_unnamed_only_if_they_restate_the_rates():
    def rows(factor):
        living = survivors([factor * rate for rate in MALE[:60]])
        return [["age", "qx", "lx"], *([age, MALE[age], living[age]] for age in range(60))]

    assert left_out(rows(1)) == (1, [])
    assert "Column C ('lx')" in left_out(rows(2))[1][0][1]


def test_rates_in_a_second_layout_on_the_same_sheet_are_named():
    rows = [["age", "qx"], *enumerate(MALE[:9]), [], ["Age:", *range(20, 26)], ["Women:", *MALE[20:26]]]
    assert left_out(rows)[1][0][1].startswith("Left out: the numbers in B13:G13.")


def test_no_cap_on_warnings_hides_what_was_left_out():
    body = [[year, age, MALE[age] if age else "", 0.1] for year in range(1900, 1960) for age in range(5)]
    codes = [code for code, _ in left_out([["year", "age", "qx", "lapse"], *body])[1]]
    assert codes[-2:] == ["columns_ignored", "more_warnings"]


@pytest.mark.parametrize("cell", ["#UNCALCULATED", "#REF!", "({:f})", "{:f}a", "<{:f}"])
def test_a_column_of_faulty_rates_is_no_column_of_labels(cell):
    rows = [["age", "qx", "Female"], *([age, MALE[age], cell.format(MALE[age])] for age in range(60))]
    tables, ((_, detail),) = left_out(rows)
    assert tables == 1
    assert detail.startswith("Left out: Column C ('Female'). No cell is a plain number.")


@pytest.mark.parametrize(
    ("heading", "factor"),
    [("ix", 30), ("TX", 2), ("Accidental deaths", 0.1), ("Deaths per 100 000", 200_000)],
)
def test_rates_of_their_own_do_not_pass_for_a_life_tables_further_column(heading, factor):
    tables, ((_, detail),) = left_out(
        [["age", "qx", heading], *([x, MALE[x], factor * MALE[x]] for x in range(60))]
    )
    assert (tables, detail.startswith(f"Left out: Column C ('{heading}')")) == (1, True)


def test_the_commutation_number_m_is_no_central_rate():
    def rows(values):
        return [["x", "q(x)", "M(x)"], *([age, MALE[age], values[age]] for age in range(60))]

    assert left_out(rows([19208 - 90 * age for age in range(60)])) == (1, [])
    assert "central death rates" in left_out(rows(MALE))[1][0][1]


@pytest.mark.parametrize("caption", ["Central death rates", "Improvement rates"])
def test_a_heading_does_not_reach_past_a_caption_of_another_meaning(caption):
    tables, ((code, detail),) = left_out([["age", "qx"], *enumerate(MALE), [], [caption], *enumerate(MALE)])
    assert (tables, code, caption in detail) == (1, "part_skipped", True)


def test_the_rate_of_a_last_band_of_ages_is_no_yearly_rate():
    def read(last_age, rate):
        findings = read_tables(as_csv([["age", "qx"], *enumerate(MALE[:85]), [last_age, rate]]))
        return findings.tables[0].table.qx.tolist(), [notice.detail for notice in findings.notices]

    assert read("85-89", 0.55) == (
        MALE[:85],
        ["Column B ('qx') has values for ages 0 to 84 only. A band of ages was left out."],
    )
    assert read("85-86", MALE[85]) == (MALE[:86], [])
    assert read("85-120", 1)[0] == [*MALE[:85], 1]


def test_sexes_whose_ages_join_are_two_tables():
    body = [["Male" if age < 40 else "Female", age, MALE[age]] for age in range(20, 60)]
    tables = [found.table for found in read_tables(as_csv([["sex", "age", "qx"], *body])).tables]
    assert [(table.min_age, table.qx.tolist()) for table in tables] == [(20, MALE[20:40]), (40, MALE[40:60])]


def test_whole_numbers_on_a_sheet_without_ages_are_named():
    sheets = {
        "Rates": [["age", "qx"], *enumerate(MALE)],
        "More": [["per mille"], [12], [47], [31], [95], [8]],
    }
    (notice,) = read_tables(as_xlsx(sheets)).notices
    assert notice.detail.startswith("Left out: the numbers in A2:A6 (Sheet 'More').")
