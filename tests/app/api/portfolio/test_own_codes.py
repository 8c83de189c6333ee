"""`defaults`, `values`, `where` and `keep`: a system's export is worth what the clean book is."""

import csv
import io
import random
from functools import partial

import pytest

from tests.random_policies import as_csv, flat, random_book

VALUATION = "/v1/portfolio/valuation"
SULT = {"mortality": "sult", "interest": 0.03}
ROW = {"product": "endowment", "age": 40, "term": 20, "duration": 5, "sum_insured": 100000}

EXPORT = """Contract,Tariff,Standing,Issue age,Cover,Paying,Gone by,Face
07,TERM20,live,40,20,,5,1000
08,LIFE,live,40,99,UNTIL_65,5,1000
09,TERM20,gone,40,twenty,,5,1000
"""
OPTIONS = {
    "basis": SULT,
    "columns": {"term": "Cover", "premium_term": "Paying", "duration": "Gone by"},
    "values": {
        "Tariff": {
            "TERM20": {"product": "term", "term": 20},
            "LIFE": {"product": "whole_life", "term": None},
        },
        "Paying": {"UNTIL_65": 25},
    },
    "where": {"Standing": ["live"]},
}


@pytest.fixture
def value(in_each_form):
    return partial(in_each_form, basis=SULT)


def reserves(response):
    assert response.status_code == 200, response.text
    return [result["net_reserve"] for result in response.json()["results"]]


def test_plan_codes_and_a_status(valued):
    answer = valued(EXPORT, **OPTIONS)
    assert answer["totals"]["net_reserve"] == pytest.approx(82.375321, abs=5e-7)
    assert (answer["count"], answer["excluded"], answer["rejected"]["count"]) == (2, 1, 0)
    assert [warning["code"] for warning in answer["warnings"]] == ["guessed_columns", "rows_excluded"]
    assert answer["warnings"][1]["detail"] == "`where` leaves 1 of 3 rows out, for 'gone' in 'Standing'."


def test_model_points_without_a_product(valued):
    content = "point_id,AgeAtEntry,PolicyTerm,policy_count,SumAssured,duration_mth\n"
    content += "1,40,20,50,1000,60\n2,40,20,0,9,60"
    answer = valued(content, basis=SULT, defaults={"product": "term"})
    assert answer["totals"]["net_reserve"] == pytest.approx(171.3293, abs=5e-5)


@pytest.mark.parametrize("seed", range(4))
def test_any_fields_can_come_from_codes_and_defaults(post, value, seed):
    """Each row hides some fields behind its plan code, and keeps nonsense in their cells."""
    rng, request = random.Random(seed), random_book(seed, rows=30)
    expected, rows, plans = post(VALUATION, **request), [], {}
    for number, row in enumerate(request.pop("policies")):
        hidden = rng.sample(sorted(row.keys() - {"id"}), 3)
        plans[f"P{number}"] = {name: row[name] for name in hidden}
        cells = flat(row, "_") | dict.fromkeys(flat(plans[f"P{number}"], "_"), "?")
        if cells.get("product") == "endowment":
            del cells["product"]
        rows += [cells | {"plan": f"p{number}", "status": 1}, {"id": row["id"], "plan": "?", "status": 9}]
    options = {"values": {"plan": plans}, "where": {"status": [1]}, "defaults": {"product": "endowment"}}
    answer = value(rows, **{"basis": None} | request | options).json()
    assert (answer["excluded"], answer["count"]) == (30, expected["count"])
    assert answer["totals"] == pytest.approx(expected["totals"], rel=1e-12)
    assert "duplicate_ids" not in str(answer["warnings"])


@pytest.mark.parametrize(
    ("cells", "options", "meant"),
    [
        ({"term": None}, {"defaults": {"term": 25}}, {"term": 25}),
        ({}, {"defaults": {"term": 25, "extra_mortality": 0.5}}, {"extra_mortality": 0.5}),
        ({"sum_insured": None}, {"defaults": {"sum_insured": 5}}, {"sum_insured": 5}),
        ({}, {"defaults": {"premium_frequency": "monthly"}}, {"premium_frequency": 12}),
        ({"rating_table": "B"}, {"defaults": {"rating": {"extra_mortality": 3}}}, {"rating_table": "B"}),
        ({}, {"defaults": {"benefit_pattern": [1, 0.5]}}, {"benefit_pattern": [1, 0.5]}),
        ({}, {"defaults": {"second_life_status": "joint", "lien_years": 5}}, {}),
        (
            {"second_age": 30},
            {"defaults": {"second_life.status": "joint"}},
            {"second_age": 30, "second_life_status": "joint"},
        ),
        ({"lien": 0.5}, {"defaults": {"lien_years": 9}}, {"lien": 0.5, "lien_years": 9}),
        ({"duration": None, "duration_months": 60}, {"defaults": {"duration": 0}}, {}),
        ({"product": "E"}, {"values": {"product": {"E": "term"}}}, {"product": "term"}),
        ({"term": 99.0}, {"values": {"term": {"99": None}}, "defaults": {"term": 30}}, {"term": 30}),
        ({"interest": "old"}, {"values": {"interest": {"old": 0.035}}}, {"interest": 0.035}),
        ({"rating": "II"}, {"values": {"rating": {"II": {"table": "B"}}}}, {"rating_table": "B"}),
        ({"extra_mortality": 2, "plan": "A"}, {"values": {"plan": {"A": {"rating": None}}}}, {}),
        ({"plan": "a"}, {"values": {"plan": {"A": {"term": 30}, "a": {"term": 25}}}}, {"term": 25}),
        ({"plan": "A"}, {"values": {"plan": {"A": {"term": 30}}, "term": {"20": 25}}}, {"term": 30}),
        ({"plan": None}, {"values": {"plan": {"A": {"term": 30}}}}, {}),
        ({"rating_table": "B"}, {"defaults": {"extra_mortality": 3}}, {"rating_table": "B"}),
        ({"plan": None}, {"values": {"plan": {"": {"term": 30}}}}, {"term": 30}),
        ({"plan": "NA"}, {"values": {"plan": {"NA": {"term": 30}}}}, {"term": 30}),
        ({"state": "W"}, {"values": {"state": {"W": "active"}}}, {}),
    ],
)
def test_a_row_is_what_its_options_make_it(post, value, cells, options, meant):
    row = {name: "" if cell is None and name == "plan" else cell for name, cell in (ROW | cells).items()}
    (expected,) = post(VALUATION, basis=SULT, policies=[ROW | meant], detail=True)["results"]
    given = {name: cell for name, cell in row.items() if cell is not None}
    assert reserves(value([given], **options)) == [pytest.approx(expected["net_reserve"], rel=1e-14)]


def test_a_code_without_an_entry_rejects_its_row(value):
    rows = [ROW | {"plan": "A"}, ROW | {"plan": "B"}]
    answer = value(rows, values={"plan": {"A": {}}}, on_error="skip").json()
    ((rejected,), count) = answer["rejected"]["rows"], answer["count"]
    assert (count, rejected["row"], rejected["column"]) == (1, 1, "plan")
    assert "'B' has no entry" in rejected["reason"]


def test_two_codes_that_set_one_field_reject_the_row(value):
    values = {"plan": {"A": {"term": 30}}, "rider": {"B": {"term": 25}}}
    (error,) = value([ROW | {"plan": "A", "rider": "B"}], values=values).json()["errors"]
    assert "twice" in error["detail"]


def test_where_some_plans_set_the_sum_the_others_do_not_get_1(value):
    rows = [{"product": "whole_life", "age": 40, "duration": 5, "plan": plan} for plan in "AB"]
    answer = value(rows, values={"plan": {"A": {"sum_insured": 1000}, "B": {}}}, on_error="skip").json()
    (rejected,) = answer["rejected"]["rows"]
    assert (answer["totals"]["sum_insured"], rejected["row"], rejected["column"]) == (1000, 1, "sum_insured")


def test_a_default_is_for_the_products_that_have_its_field(post, value):
    life, monthly = {"age": 40, "duration": 5, "sum_insured": 1000}, {"annuity_frequency": 12}
    lien = {"lien": 0.5, "lien_years": 9}
    defaults = lien | {"term": 20, "maturity_benefit": 2, "product": "whole_life"} | monthly
    meant = [
        {"product": "whole_life"} | lien,
        {"product": "annuity", "term": 20} | monthly,
        {"product": "endowment", "term": 20, "maturity_benefit": 2} | lien,
    ]
    expected = post(VALUATION, basis=SULT, policies=[life | each for each in meant], detail=True)["results"]
    rows = [life, life | {"product": "annuity"}, life | {"product": "endowment"}]
    assert reserves(value(rows, defaults=defaults)) == pytest.approx([row["net_reserve"] for row in expected])


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ({"product": ["term"]}, "bc"),
        ({"product": ["endowment"]}, "ad"),
        ({"product": ["T20"]}, "c"),
        ({"premium_frequency": [12]}, "bcd"),
        ({"premium_frequency": [None]}, "cd"),
        ({"state": ["active"]}, "abcd"),
    ],
)
def test_where_judges_a_field_as_the_row_is_valued(value, where, kept):
    rows = [
        ROW | {"id": "a", "product": "term", "plan": "E", "premium_frequency": 4, "state": "active"},
        ROW | {"id": "b", "plan": "T", "premium_frequency": 12},
        ROW | {"id": "c", "product": "T20"},
        ROW | {"id": "d"},
    ]
    values = {
        "plan": {"E": {"product": "endowment"}, "T": {"product": "term"}},
        "product": {"T20": {"product": "term", "term": 20}},
    }
    answer = value(rows, where=where, values=values, defaults={"premium_frequency": 12}).json()
    assert "".join(result["id"] for result in answer["results"]) == kept


def test_where_sees_a_field_that_one_code_sets_for_all_rows(value):
    values = {"plan": {"T": {"product": "term"}}}
    answer = value([ROW | {"plan": "T"}] * 2, values=values, where={"product": ["endowment"]}).json()
    assert "2 of 2 rows out, for 'term' in 'product'" in answer["warnings"][-1]["detail"]


@pytest.mark.parametrize("heading", ["interest", "rate"])
def test_where_compares_numbers_by_value(valued, heading):
    rows = [f"endowment;40;20;5;1000;{rate}" for rate in ("0,025", "0,0250", "2,5 %", "0,03")]
    answer = valued("\n".join([";".join([*ROW, heading]), *rows]), where={heading: [0.025]})
    assert (answer["count"], answer["excluded"]) == (3, 1)


def test_where_finds_a_workbooks_number_with_three_decimals(value):
    answer = value([ROW | {"rate": 2.125}, ROW | {"rate": 2.5}], where={"rate": [2.125]}).json()
    assert (answer["count"], answer["excluded"]) == (1, 1)


@pytest.mark.parametrize("options", [{"where": {"plan": ["A"]}}, {"values": {"plan": {"A": {}}}}])
@pytest.mark.parametrize(("cell", "remedy"), [("#UNCALCULATED", "Recalculate"), ("#N/A", "Correct the cell")])
def test_a_cell_without_a_value_is_no_code(refusal, options, cell, remedy):
    (error,) = refusal(as_csv([ROW | {"plan": cell}]), **options)
    assert remedy in error["detail"]


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ({"status": ["if"]}, "ab"),
        ({"status": ["ＩＦ"]}, "ab"),
        ({"status": [None, "PU"]}, "cd"),
        ({"status": ["IF"], "age": [41]}, "b"),
        ({"product": ["whole_life"]}, "cd"),
        ({"status": ["x"]}, ""),
    ],
)
def test_where_chooses_rows(value, where, kept):
    life = {"product": "WL", "age": 41, "duration": 5, "sum_insured": 1}
    rows = [ROW | {"status": "IF"}, ROW | {"status": "IF", "age": 41}, life | {"status": "PU"}, life]
    rows = [row | {"id": name} for name, row in zip("abcd", rows, strict=True)]
    answer = value(rows, where=where, values={"product": {"WL": "whole_life"}}, keep=["status"]).json()
    assert "".join(result["id"] for result in answer["results"]) == kept
    assert answer["excluded"] == 4 - len(kept)


def test_a_row_with_its_cells_out_of_place_is_rejected_and_not_excluded(valued):
    content = "name,status,product,age,duration\nMeier,IF,whole_life,40,5\nMeier, A.,IF,whole_life,40,5\n"
    answer = valued(content, where={"status": ["IF"]}, on_error="skip")
    assert (answer["count"], answer["rejected"]["count"], answer["excluded"]) == (1, 1, 0)


def test_no_mistyped_status_leaves_the_book_unseen(value):
    rows = [ROW | {"status": code} for code in ("IF", "IF.", "", "#N/A")]
    answer = value(rows, where={"status": ["IF"]}, on_error="skip").json()
    assert (answer["count"], answer["excluded"], answer["rejected"]["rows"][0]["row"]) == (1, 2, 3)
    assert "for empty cells, 'IF.' in 'status'." in answer["warnings"][-1]["detail"]


def test_plain_values_rename_the_groups_of_a_column_of_ones_own(value):
    rows = [ROW | {"sex": code} for code in ("1", "M", "2")]
    answer = value(rows, values={"sex": {"1": "male", "M": "male", "2": "female"}}, group_by=["sex"]).json()
    assert {group["key"]["sex"]: group["count"] for group in answer["groups"]} == {"female": 1, "male": 2}


@pytest.mark.parametrize(
    ("options", "pointer", "words"),
    [
        ({"defaults": {"trem": 20}}, "/defaults/trem", "Did you mean `term`?"),
        ({"defaults": {"term": "20"}}, "/defaults/term", "without quotes"),
        ({"defaults": {"interest": 3}}, "/defaults/interest", "0.03 is 3 %"),
        ({"defaults": {"id": "1"}}, "/defaults/id", "each row's own"),
        ({"defaults": {"second_age": 3, "second_life_age": 3}}, "/defaults/second_life_age", "twice"),
        ({"values": {"product": {"E": "endow"}}}, "/values/product/E", "'endowment'"),
        ({"values": {"plan": {"A": {"years": 2}}}}, "/values/plan/A/years", "no such field"),
        ({"values": {"plan": {"A": 12}}}, "/values/plan/A", "would set nothing"),
        ({"values": {"term": {"1": 5, "1.0": 6}}}, "/values/term/1.0", "two entries"),
        ({"values": {"tariff": {}}}, "/values/tariff", " has "),
        ({"where": {"tariff": ["A"]}}, "/where/tariff", " has "),
        ({"where": {"plan": []}}, "/where/plan", "at least 1"),
        ({"where": {"plan": [["A"]]}}, "/where/plan/0", "Give text"),
        ({"keep": ["plan", "tariff"]}, "/keep/1", " has "),
    ],
)
def test_a_faulty_option_is_named(value, options, pointer, words):
    response = value([ROW | {"plan": "A"}], **options)
    (error,) = response.json()["errors"]
    assert (response.status_code, error["pointer"]) == (422, pointer)
    assert words in error["detail"]


def test_the_results_have_every_row_with_its_line_and_the_kept_columns(upload):
    response = upload(
        EXPORT.replace("09,TERM20", "\n09,=TERM20"), "text/csv", **OPTIONS, keep=["Tariff", "id", "term"]
    )
    rows = list(csv.DictReader(io.StringIO(response.text)))
    assert list(rows[0])[-4:] == ["line", "Tariff", "input.id", "term"]
    assert [[row[name] for name in ("line", "status", "Tariff", "term")] for row in rows] == [
        ["2", "valued", "TERM20", "20"],
        ["3", "valued", "LIFE", "99"],
        ["5", "excluded", "'=TERM20", "twenty"],
    ]
    assert (rows[2]["net_reserve"], response.headers["X-Excluded-Count"]) == ("", "1")


@pytest.mark.parametrize("column", ["duration", "duration_months"])
def test_business_still_to_be_sold_is_named_as_such(value, column):
    row = {"product": "term", "age": 40, "term": 20}
    answer = value([row | {column: 3}, row | {column: -3}], on_error="skip").json()
    [rejected] = answer["rejected"]["rows"]
    assert (rejected["row"], rejected["column"], "not yet issued" in rejected["reason"]) == (1, column, True)
