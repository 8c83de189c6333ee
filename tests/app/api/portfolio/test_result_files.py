"""Results as a workbook, and as CSV in the style of the file that came in."""

import csv
import io

import openpyxl
import pytest

from thiele.app.books import workbook

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
BOOK = """id;product;age;term;duration;sum_insured;Agent;Status
007;endowment;40;25;10;100.000,50;=1+1;IF
008;term;35;20;25;250.000;http://localhost/;IF
009;term;35;20;5;250.000;<r>&</r>;IF
010;term;35;20;5;250.000;0042;gone
"""
REQUEST = {
    "where": {"Status": ["IF"]},
    "keep": ["Agent", "sum_insured"],
    "group_by": ["Agent"],
    "scenarios": ["interest_up"],
    "run_off": True,
    "group_methods": ["lidstone"],
    "on_error": "skip",
}


def sheets_of(response):
    assert response.headers["content-type"] == XLSX, response.text
    book = openpyxl.load_workbook(io.BytesIO(response.content))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "b"}
    assert not any(cell.hyperlink for sheet in book for row in sheet for cell in row)
    tables = {sheet.title: list(sheet.values) for sheet in book}
    return {
        title: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for title, rows in tables.items()
    }


def test_a_workbook_holds_the_whole_answer(upload, valued):
    sheets, answer = sheets_of(upload(BOOK, XLSX, **REQUEST)), valued(BOOK, **REQUEST)
    totals = {row["figure"]: row["value"] for row in sheets["Totals"]}
    assert totals == pytest.approx({"count": 2, "rejected": 1, "excluded": 1} | answer["totals"], rel=1e-15)
    assert {row["key.Agent"]: row["net_reserve"] for row in sheets["Groups"]} == pytest.approx(
        {group["key"]["Agent"]: group["totals"]["net_reserve"] for group in answer["groups"]}, rel=1e-15
    )
    first, second = (pytest.approx(result["net_reserve"], rel=1e-15) for result in answer["results"])
    names = ("id", "line", "status", "net_reserve", "Agent", "sum_insured")
    assert [[row[name] for name in names] for row in sheets["Results"]] == [
        ["007", 2, "valued", first, "=1+1", 100000.5],
        ["008", 3, "rejected", None, "http://localhost/", 250000],
        ["009", 4, "valued", second, "<r>&</r>", 250000],
        ["010", 5, "excluded", None, "0042", 250000],
    ]
    ((rejected,), (listed,)) = sheets["Rejected"], answer["rejected"]["rows"]
    assert listed.pop("row") == 1
    assert listed.items() <= rejected.items()
    assert sheets["Run-off"] == [pytest.approx(year, rel=1e-15) for year in answer["run_off"]]
    assert sheets["Scenarios"][0]["change.total"] == pytest.approx(answer["scenarios"][0]["change"]["total"])
    notes = {row["name"]: row["value"] for row in sheets["Notes"] + sheets["Group methods"]}
    assert notes["meta.input_fingerprint"] == answer["meta"]["input_fingerprint"]
    assert notes["group_methods.lidstone.covered"] == answer["group_methods"]["lidstone"]["covered"]
    assert {warning["detail"] for warning in answer["warnings"]} <= set(notes.values())


@pytest.mark.parametrize("count", [0, 2])
def test_json_rows_can_have_a_workbook_too(client, count):
    row = {"product": "whole_life", "age": 40, "duration": 5, "branch": 12}
    request = {
        "basis": {"mortality": "sult", "interest": 0.03},
        "policies": [row] * count,
        "keep": ["branch"],
    }
    sheets = sheets_of(client.post("/v1/portfolio/valuation", json=request, headers={"Accept": XLSX}))
    assert [row["branch"] for row in sheets["Results"]] == [12] * count


@pytest.mark.parametrize(("most", "status"), [(4, 200), (3, 422)])
def test_a_book_past_a_sheets_rows_is_refused(upload, monkeypatch, most, status):
    monkeypatch.setattr(workbook, "MAX_WORKBOOK_ROWS", most)
    response = upload(BOOK, XLSX, **REQUEST)
    assert response.status_code == status
    assert status == 200 or "at most 3 policies. Ask for the results as CSV" in response.text


def test_no_text_is_cut_short_to_fit_a_cell(upload):
    response = upload(BOOK.replace("0042", "x" * 40_000), XLSX, **REQUEST)
    assert (response.status_code, "32,767 characters" in response.text) == (422, True)


@pytest.mark.parametrize(
    ("content", "delimiter", "mark"),
    [(BOOK, ";", ","), (BOOK.replace(".", "").replace(",", ".").replace(";", "\t"), "\t", ".")],
)
def test_csv_can_have_the_delimiter_and_decimal_mark_of_the_input(upload, content, delimiter, mark):
    usual, alike = (
        upload(content, "text/csv", **REQUEST, csv_like_input=asked).text for asked in (False, True)
    )
    expected = list(csv.DictReader(io.StringIO(usual)))
    assert "." in expected[0]["net_reserve"]
    for row in expected:
        row |= {name: cell.replace(".", mark) for name, cell in row.items() if "net_" in name}
    assert list(csv.DictReader(io.StringIO(alike), delimiter=delimiter)) == expected
