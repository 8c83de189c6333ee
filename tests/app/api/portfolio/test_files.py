"""Files as people save them give the results of the same rows in JSON, or a message that names the cause."""

import datetime
import decimal
import gzip
import hashlib
import io
import json

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from thiele.app.books import files

BASIS = {"mortality": "ch-1968-73-male", "interest": 0.03}
HEADER = "id,product,age,term,duration,sum_insured,interest"
CELLS = [
    HEADER.split(","),
    ["001", "endowment", 40, 25, 10, 100000, 0.025],
    ["002", "whole_life", 35, None, 5, 1250000.5, None],
    ["Zoë", "pure_endowment", 30, 30, 0, 900, 0.035],
]
ROWS = [dict(zip(CELLS[0], cells, strict=True)) for cells in CELLS[1:]]
CLEAN = f"""{HEADER}
001,endowment,40,25,10,100000,0.025
002,whole_life,35,,5,1250000.5,
Zoë,pure_endowment,30,30,0,900,0.035
"""
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SHORT = "id,product,age,term,duration,sum_insured\n"
GOOD = "1,term,40,20,5,1000\n"


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(content)
    return content.getvalue()


def parquet(**types):
    table, content = pa.Table.from_pylist(ROWS), io.BytesIO()
    for name, kind in types.items():
        table = table.set_column(table.schema.get_field_index(name), name, table[name].cast(kind))
    pq.write_table(table, content, row_group_size=2)
    return content.getvalue()


def each_line(change, text=CLEAN):
    return "".join(change(line) + "\n" for line in text.splitlines())


SPELLINGS = {
    "clean": CLEAN,
    "semicolons and decimal commas": GERMAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Windows-1252": GERMAN.encode("cp1252"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "gzip": gzip.compress(GERMAN.encode("utf-16")),
    "titles": f'Book at year end, by product\n"Printed:\n2026";;\n\n{GERMAN}',
    "Excel's sep line": f"sep=;\n{GERMAN}",
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,\n"),
    "rows of spaces": CLEAN.replace("\n", "\n  \n , ,\n") + "\x1a",
    "case and spacing": CLEAN.replace(HEADER, " ID,Product,AGE,Term ,Duration,Sum Insured,Interest")
    .replace("whole_life", "Whole Life")
    .replace("pure_endowment", " PURE-ENDOWMENT"),
    "padded cells": CLEAN.replace(",", " , "),
    "all quoted": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "quoted after a space": each_line(lambda line: '"' + line.replace(",", '", "') + '"'),
    "thousands with commas": CLEAN.replace("100000", '"100,000"')
    .replace("1250000", '"1,250,000')
    .replace(".5,", '.5",'),
    "thousands with points": GERMAN.replace("100000", "100.000").replace("1250000", "1.250.000"),
    "thousands with apostrophes": CLEAN.replace("100000", "100'000.-").replace("1250000", "CHF 1’250’000"),
    "thousands with spaces": GERMAN.replace("100000", "100\u202f000 €").replace("1250000", "1 250 000"),
    "percentages": GERMAN.replace("0,025", "2,5 %").replace("0,035", "3,500%"),
    "whole numbers as floats": CLEAN.replace(",40,25,10,100000,", ",40.0,25.0,10.000,1E+05,"),
    "NA for nothing": CLEAN.replace("35,,5", "35,NA,5").replace(".5,\n", ".5,NULL\n"),
    "a delimiter after each row": HEADER
    + "\n"
    + each_line(lambda line: line + ",", CLEAN.removeprefix(HEADER + "\n")),
    "empty columns around": each_line(lambda line: f",{line},,"),
    "xlsx": workbook(Notes=[["By product"]], Book=[["Book"], [], *([None, *row] for row in CELLS)]),
    "xlsx with numbers as text": workbook(
        Book=[*CELLS[:3], ["Zoë", "Pure endowment", "30", "30", "0", "900,00", "3,5%"]]
    ),
    "Parquet": parquet(),
    "Parquet with other types": parquet(
        age=pa.uint8(),
        term=pa.float64(),
        interest=pa.float32(),
        sum_insured=pa.decimal128(12, 2),
        duration=pa.string(),
        id=pa.large_string(),
    ),
}


@pytest.fixture(scope="module")
def expected(post):
    return post("/v1/portfolio/valuation", basis=BASIS, policies=ROWS, detail=True)


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_results(valued, expected, name):
    answer = valued(SPELLINGS[name])
    assert answer["results"] == expected["results"]
    assert answer["totals"] == expected["totals"]
    assert answer["warnings"] == expected["warnings"]


@pytest.mark.parametrize("block_bytes", [7, 64, 100])
def test_results_and_lines_do_not_depend_on_where_blocks_end(valued, monkeypatch, block_bytes):
    rows = '1,term,40,20,5,1000,"two\r\nlines"\r\n\r\n2,term,x,20,5,1000,é\r\n3,term,41,20,5,1000\r\n'
    content = (f"Title\r\n{SHORT.strip()},note\r\n" + rows * 9).encode("cp1252")
    whole = valued(content, on_error="skip")
    monkeypatch.setattr(files, "BLOCK_BYTES", block_bytes)
    monkeypatch.setattr(files, "HEAD_BYTES", 90)
    in_blocks = valued(content, on_error="skip")
    assert [row["line"] for row in whole["rejected"]["rows"]] == list(range(6, 50, 5))
    assert [row["row"] for row in whole["rejected"]["rows"]] == list(range(1, 27, 3))
    assert (in_blocks["rejected"], in_blocks["results"]) == (whole["rejected"], whole["results"])


@pytest.mark.parametrize("name", ["UTF-16", "gzip", "xlsx", "Parquet"])
def test_the_fingerprint_is_the_hash_of_the_file(valued, name):
    assert valued(SPELLINGS[name])["meta"]["input_fingerprint"] == hashlib.sha256(SPELLINGS[name]).hexdigest()


def test_the_request_may_come_as_a_file(client, expected):
    parts = {"request": ("request.json", json.dumps({"basis": BASIS})), "file": ("book.csv", CLEAN)}
    assert client.post("/v1/portfolio/valuation/file", files=parts).json()["totals"] == expected["totals"]


def test_columns_maps_the_headings_of_a_system(valued, refusal, expected):
    content = GERMAN.replace("product;age", "Tarif;Eintrittsalter").replace("sum_insured", "Vers.-Summe")
    columns = {"product": "tarif", "age": "Eintrittsalter", "sum_insured": "Vers.-Summe"}
    assert valued(content, columns=columns)["results"] == expected["results"]
    assert "no column `product`" in refusal(content)[0]["detail"]
    assert refusal(content, columns=columns | {"term": "Dauer"})[0]["pointer"] == "/columns/term"
    assert "Give the field first" in refusal(content, columns={"Tarif": "product"})[0]["detail"]


def test_a_misspelt_column_cannot_pass_unseen(valued):
    (warning,) = valued(f"{SHORT.strip()},premum_term,agent\n{GOOD.strip()},10,Ann\n")["warnings"]
    assert warning["code"] == "ignored_columns"
    assert "'premum_term', 'agent'" in warning["detail"]
    assert "`premium_term`?" in warning["detail"]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (f"{SHORT.strip()},\n{GOOD.strip()},10\n", "ignored_columns"),
        (f"{SHORT.strip()},premium_term\n{GOOD}", "short_rows"),
        ("product,age,term,duration\nterm,40,20,5\n", "no_sum_insured"),
        (SHORT + GOOD * 3, "duplicate_ids"),
    ],
)
def test_what_may_be_a_mistake_gets_a_warning(valued, content, code):
    assert [warning["code"] for warning in valued(content)["warnings"]] == [code]


@pytest.mark.parametrize(
    ("delimiter", "cell", "mark", "amount"),
    [(";", "100.000", "comma", 100000), (";", "100,000", "comma", 100), (",", "100.000", "point", 100)],
)
def test_an_ambiguous_number_is_never_guessed(valued, refusal, delimiter, cell, mark, amount):
    content = (SHORT + GOOD + "2,term,40,20,5,").replace(",", delimiter) + cell
    (error,) = refusal(content)
    assert error["pointer"] == "/decimal"
    assert f"Line 3, column `sum_insured`: '{cell}' can mean" in error["detail"]
    assert valued(content, decimal=mark)["totals"]["sum_insured"] == 1000 + amount


def test_a_number_cell_does_not_settle_the_text_beside_it(refusal):
    rows = [SHORT.strip().split(","), [1, "term", 40, 20, 5, 1000.5], [2, "term", 40, 20, 5, "100.000"]]
    assert refusal(workbook(Book=rows))[0]["pointer"] == "/decimal"


def test_commas_between_cells_make_those_in_numbers_thousands(valued):
    assert valued(SHORT + '1,term,40,20,5,"100,000"\n')["totals"]["sum_insured"] == 100000


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ("2,trem,40,20,5,1000", "product", "'endowment', 'term'"),
        ("2,,40,20,5,1000", "product", "empty"),
        ("2,term,40.5,20,5,1000", "age", "never cut off"),
        ("2,term,forty,20,5,1000", "age", "'forty' is no number"),
        ("2,term,0x28,20,5,1000", "age", "no number"),
        ("2,term,65576,20,5,1000", "age", "less than or equal to 200"),
        ("2,term,,20,5,1000", "age", "Give the entry `age`"),
        ("2,term,40,,5,1000", "term", "needs a term"),
        ("2,term,40,20,21,1000", "duration", "ends after 20 years"),
        ("2,term,40,20,-1,1000", "duration", "not yet issued"),
        ("2,term,40,20,,1000", "duration", "Give the `duration`"),
        ("2,term,40,20,5,", "sum_insured", "empty"),
        ("2,term,40,20,5", "sum_insured", "empty"),
        ("2,term,40,20,5,-3", "sum_insured", "greater than 0"),
        ("2,term,40,20,5,nan", "sum_insured", "no number"),
        ("2,term,40,20,5,1e999", "sum_insured", "number"),
        ("2,term,40,20,5,#N/A", "sum_insured", "no number"),
        ("2,term,40,20,5,1,000", None, "more cells than the 6 headings"),
        ("Total,,,,,2000", "product", "empty"),
        ("x" * 201 + ",term,40,20,5,1000", "id", "at most 200"),
    ],
)
def test_a_bad_row_is_named_with_its_line_column_and_reason(valued, refusal, row, column, words):
    content = f"{SHORT}{GOOD}\n{row}\n{GOOD}"
    answer = valued(content, on_error="skip")
    (rejected,) = answer["rejected"]["rows"]
    assert (answer["count"], rejected["line"], rejected["row"], rejected["column"]) == (2, 4, 1, column)
    assert words in rejected["reason"]
    (error,) = refusal(content)
    assert error["detail"].startswith("Line 4")
    assert error["detail"].endswith(rejected["reason"])


def test_the_first_hundred_bad_rows_are_listed_and_the_rest_counted(upload):
    problem = upload(SHORT + GOOD + "2,term,40,20,25,1000\n3,term,x,20,5,1000\n" * 75).json()
    assert len(problem["errors"]) == 100
    assert problem["errors"][98]["detail"].startswith(
        "Line 101 (id '2'), column `duration`: The contract ends"
    )
    assert "150 of 151 rows" in problem["detail"]
    assert "50 more" in problem["detail"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (SHORT, "no policies"),
        ("<?xml version='1.0'?><book/>", "none of them"),
        (gzip.compress(gzip.compress(CLEAN.encode())), "none of them"),
        (gzip.compress(CLEAN.encode())[:-12], "damaged or cut off"),
        (parquet()[:-20], "damaged or cut off"),
        (workbook(Book=CELLS)[:-200], "workbook"),
        (SHORT.replace("id", "Age") + GOOD, "both stand for `age`"),
        (SHORT.replace("duration", "elapsed") + GOOD, "no column `duration` or `issue_date`"),
        (SHORT + '"' + GOOD * 3, "Line 2 has a cell that does not end"),
        (SHORT + '"' + GOOD + '2"' + GOOD[1:] + GOOD, "Line 2 has a cell that does not end"),
        (SHORT + "x" * (6 << 20), "longer than 1 MiB"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_file_that_cannot_be_read_says_why(refusal, content, words):
    (error,) = refusal(content, on_error="skip")
    assert error["pointer"] == "/file"
    assert words in error["detail"]


def test_of_two_books_in_a_workbook_none_is_chosen_unasked(valued, refusal):
    content = workbook(Old=CELLS[:2], New=CELLS)
    assert refusal(content)[0]["pointer"] == refusal(content, sheet="Other")[0]["pointer"] == "/sheet"
    assert valued(content, sheet="new")["count"] == 3


def test_limits_hold_for_what_a_file_unpacks_to(upload, monkeypatch):
    content = gzip.compress((SHORT + GOOD * 1000).encode())
    with monkeypatch.context() as patch:
        patch.setattr(files, "MAX_PORTFOLIO_FILE_BYTES", 10_000)
        assert upload(content).status_code == 413
    monkeypatch.setattr("thiele.app.books.tally.MAX_PORTFOLIO_FILE_ROWS", 999)
    assert upload(content).status_code == 413


def test_words_for_choices_and_names_of_bases(valued, post):
    content = "product,age,term,duration,sum_insured,premium_frequency,return_of_premiums,rating_table,basis,"
    content += """death_timing
term,40,20,5,1000,Monthly,yes,d,Old Tariff,Moment of death
term,40,20,5,1000,4.0,FALSE,2,,
"""
    row = {"product": "term", "age": 40, "term": 20, "duration": 5, "sum_insured": 1000}
    first = {
        "premium_frequency": 12,
        "return_of_premiums": True,
        "basis": "old_tariff",
        "death_timing": "moment_of_death",
    }
    policies = [
        row | first | {"extra_mortality": 1.0},
        row | {"premium_frequency": 4, "extra_mortality": 0.5},
    ]
    bases = {"old_tariff": {"mortality": "sult", "interest": 0.04}}
    in_json = post("/v1/portfolio/valuation", basis=BASIS, bases=bases, policies=policies, detail=True)
    assert valued(content, bases=bases)["results"] == in_json["results"]


def test_a_second_life_is_not_ignored(valued):
    headings = "product,age,term,duration,sum_insured,second_life_age,second_life_status\n"
    answer = valued(
        f"{headings}term,45,20,10,250000,42,joint\n", basis={"mortality": "sult", "interest": 0.03}
    )
    assert answer["totals"]["net_reserve"] == pytest.approx(4361.675469, abs=5e-7)
    assert answer["warnings"] == []

    answer = valued(f"{SHORT.strip()},Second age\n{GOOD.strip()},\n{GOOD.strip()},38\n", on_error="skip")
    assert answer["count"] == 1
    assert answer["rejected"]["rows"][0]["reason"] == "`second_life_status` is required. Add it."


@pytest.mark.parametrize(
    ("heading", "cell", "column", "words"),
    [
        ("benefit_pattern", '"[1, 0.5"', "benefit_pattern", "is no JSON"),
        ("benefit_pattern", "[" * 5000, "benefit_pattern", "too many lists"),
        ("benefit_pattern", "level", "benefit_pattern", "as JSON, or in columns such as"),
        ("benefit_pattern", "[-1]", "benefit_pattern", "greater than or equal to 0"),
        ("Rating", "D", "rating", "columns such as `extra_mortality`"),
        ("second_life", '"{""age"": 400, ""status"": ""joint""}"', "second_life.age", "less than or equal"),
        ("rating.extra_mortality", "150", "rating_extra_mortality", "ambiguous"),
        ("second_life", '"{""age"": 40, ""status"": ""joint"", ""sex"": 1}"', "second_life", "sex"),
        ("state", "lapsed", "state", "If the column is your own"),
    ],
)
def test_a_bad_nested_field_is_named(valued, heading, cell, column, words):
    answer = valued(f"{SHORT.strip()},{heading}\n{GOOD.strip()},\n{GOOD.strip()},{cell}\n", on_error="skip")
    (row,) = answer["rejected"]["rows"]
    assert (answer["count"], row["column"]) == (1, column)
    assert words in row["reason"]


@pytest.mark.parametrize(
    ("heading", "cell", "group_by"),
    [("State", "NY", []), ("state", "Ticino", ["state"]), ("rating", "AAA", ["rating"])],
)
def test_a_users_own_column_may_have_the_name_of_a_field(valued, post, heading, cell, group_by):
    answer = valued(f"{SHORT.strip()},{heading}\n{GOOD.strip()},{cell}\n", group_by=group_by)
    assert answer["totals"] == valued(SHORT + GOOD)["totals"]
    assert [warning["code"] for warning in answer["warnings"]] == ["ignored_columns"]
    if group_by:
        row = {"product": "whole_life", "age": 40, "duration": 1, heading: cell}
        in_json = post(
            "/v1/portfolio/valuation",
            basis={"mortality": "sult", "interest": 0},
            policies=[row],
            group_by=group_by,
        )
        assert answer["groups"][0]["key"] == in_json["groups"][0]["key"] == {heading: cell}
        assert in_json["warnings"][0] == answer["warnings"][0]


def test_a_list_that_may_have_decimal_commas_is_not_guessed_at(valued):
    cells = ["[0,5]", "[0, 5]", "[0.5,0]"]
    book = "product;age;term;duration;extra_mortality\n" + "".join(f"term;40;20;0;{c}\n" for c in cells)
    answer = valued(book, on_error="skip")
    (row,) = answer["rejected"]["rows"]
    assert (answer["count"], row["row"], row["column"]) == (2, 0, "extra_mortality")
    assert "decimal commas" in row["reason"]
    assert valued(book, decimal="point")["count"] == 3


DATED = "product;term;sum_insured;birth_date;issue_date\nendowment;25;1000;{};{}\n"
ON_DATE = {"valuation_date": "2026-12-31"}


@pytest.fixture(scope="module")
def dated_totals(post):
    row = {
        "product": "endowment",
        "term": 25,
        "sum_insured": 1000,
        "birth_date": "1980-03-15",
        "issue_date": "2020-02-01",
    }
    return post("/v1/portfolio/valuation", basis=BASIS, policies=[row], **ON_DATE)["totals"]


@pytest.mark.parametrize(
    "dates",
    [
        ("1980-03-15", "2020-02-01"),
        ("1980-03-15 00:00:00", "2020-02-01T00:00:00Z"),
        ("1980/3/15", "20200201"),
        ("15.03.1980", "1.2.2020"),
        ("1980-03-15", "01.02.2020"),
        ("15/03/1980", "01/02/2020"),
        ("3/15/1980", "2/1/2020 12:00:00 AM"),
        ("03.15.1980", "02.01.2020"),
        ("15-Mar-1980", "01FEB2020"),
        ("Saturday, March 15, 1980", "1er février 2020"),
        ("15. März 1980", "1 febbraio 2020"),
        ("29295", "43862"),
    ],
    ids=" and ".join,
)
def test_dates_in_the_spellings_of_spreadsheets(valued, dated_totals, dates):
    assert valued(DATED.format(*dates), **ON_DATE)["totals"] == dated_totals


def test_later_chunks_keep_the_order_and_the_mark_that_the_first_showed(valued, monkeypatch):
    rows = [
        "term;25;1.000,5;3/15/1980;2/1/2020",
        *(f"term;25;2.000;{n % 7 + 1}/2/1980;2/1/2020" for n in range(40)),
    ]
    content = "\n".join([DATED.split("\n")[0], *rows, "term;25;-;15/3/1980;2/1/2020"])
    whole = valued(content, date_order="month_first", on_error="skip", **ON_DATE)
    monkeypatch.setattr(files, "BLOCK_BYTES", 200)
    monkeypatch.setattr(files, "HEAD_BYTES", 90)
    in_chunks = valued(content, on_error="skip", **ON_DATE)
    assert (in_chunks["results"], in_chunks["rejected"]) == (whole["results"], whole["rejected"])
    assert (whole["totals"]["sum_insured"], whole["rejected"]["count"]) == (81000.5, 1)


def test_typed_dates(valued, dated_totals):
    names = DATED.split("\n")[0].split(";")
    row = ["endowment", 25, decimal.Decimal(1000), datetime.date(1980, 3, 15), datetime.datetime(2020, 2, 1)]
    content = io.BytesIO()
    pq.write_table(pa.Table.from_pylist([dict(zip(names, row, strict=True))]), content)
    for file in (content.getvalue(), workbook(Book=[names, row])):
        assert valued(file, **ON_DATE)["totals"] == dated_totals


def test_day_and_month_are_never_guessed(valued, refusal, dated_totals):
    content = DATED.format("1980-03-15", "02/01/2020")
    (error,) = refusal(content, **ON_DATE)
    assert error["pointer"] == "/date_order"
    assert "Line 2, column `issue_date`: '02/01/2020'" in error["detail"]
    assert valued(content, date_order="month_first", **ON_DATE)["totals"] == dated_totals
    assert valued(content, date_order="day_first", **ON_DATE)["totals"] != dated_totals
    assert "has the month first" in refusal(DATED.format("15/03/1980", "02/21/2020"), **ON_DATE)[0]["detail"]


@pytest.mark.parametrize(
    ("birth", "words"),
    [
        ("15.03.80", "century is never guessed"),
        ("1980", "is no date"),
        ("30.02.1980", "no day of the calendar"),
        ("1080-03-15", "in the years 1800 to 2400"),
        ("15 jui 1980", "is no date"),
    ],
)
def test_a_doubtful_date_rejects_its_row(refusal, birth, words):
    assert words in refusal(DATED.format(birth, "2020-02-01"), **ON_DATE)[0]["detail"]


@pytest.mark.parametrize(
    "totals",
    [
        {"group_by": ["product"]},
        {"run_off": True},
        {"group_methods": ["lidstone"]},
    ],
)
def test_a_results_file_says_that_it_leaves_totals_out(upload, totals):
    assert "x-warnings" not in upload(SHORT + GOOD, "text/csv").headers
    assert upload(SHORT + GOOD, "text/csv", **totals).headers["x-warnings"] == "totals_left_out"


def test_the_changes_of_all_scenarios_are_bounded_on_each_basis(valued, refusal):
    changes = [{"kind": "q_multiple", "factor": 1.001}] * 9
    scenarios = [{"name": str(number), "changes": changes} for number in range(200)]
    once, twice = ({"mortality": "sult", "interest": 0.03, "changes": changes[:count]} for count in (1, 2))
    assert len(valued(SHORT + GOOD, basis=once, scenarios=scenarios)["scenarios"]) == 200
    for bases in ({"basis": twice}, {"bases": {"rated": twice}}):
        (error,) = refusal(SHORT + GOOD, scenarios=scenarios, **bases)
        assert error["pointer"] == "/scenarios"
        assert "2,200 changes" in error["detail"]
