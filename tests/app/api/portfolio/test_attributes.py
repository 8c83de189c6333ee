"""A column for each attribute chooses a basis's cases, as the object `attributes` does."""

import csv
import io
import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.random_policies import as_csv

VALUATION = "/v1/portfolio/valuation"
MALE, FEMALE = "ch-1998-2003-male", "ch-1998-2003-female"
ROW = {"product": "term", "age": 40, "term": 20, "duration": 5, "sum_insured": 100000}
JOINT = {"second_life_age": 38, "second_life_status": "joint"}


def by(name, first="male", second="female"):
    return {"mortality": {"by": name, "cases": {first: MALE, second: FEMALE}}, "interest": 0.02}


BY_SEX = by("sex")
BY_BOTH = BY_SEX | {
    "mortality": {"by": "sex", "cases": {"male": "sult", "female": by("smoker", "yes", "no")["mortality"]}}
}


@pytest.fixture
def send(in_each_form):
    """`send(rows, **options)` gives the response to `ROW` with each of these, in each form."""

    def send(rows, accept="application/json", **options):
        return in_each_form([ROW | row for row in rows], accept, **{"basis": BY_SEX} | options)

    return send


@pytest.fixture
def value(send):
    def value(rows, **options):
        response = send(rows, **options)
        assert response.status_code == 200, response.text
        return response.json()

    return value


@pytest.fixture(scope="module")
def premium(post):
    """Of `ROW` alone, on one table."""

    def premium(table, **more):
        policy = {name: value for name, value in ROW.items() if name != "duration"} | more
        answer = post("/v1/premium", basis={"mortality": table, "interest": 0.02}, policy=policy)
        return pytest.approx(answer["net_premium"], rel=1e-10)

    return premium


def premiums(answer):
    return [result["net_premium"] for result in answer["results"]]


def faults(answer):
    return [(row["row"], row["column"], row["reason"]) for row in answer["rejected"]["rows"]]


@pytest.mark.parametrize("name", ["sex", "SEX", "attributes_sex", "attributes.sex", "Attributes.Sex"])
def test_a_column_chooses_the_case(value, premium, name):
    answer = value([{name: "female"}, {name: " Male"}])

    assert premiums(answer) == [premium(FEMALE), premium(MALE)]
    assert answer["warnings"] == []


@pytest.mark.parametrize(
    "name", ["second_life_sex", "second_life.attributes.sex", "second_life_attributes_sex"]
)
def test_a_second_life_has_its_own(value, premium, name):
    answer = value([JOINT | {"sex": "male", name: "female"}, {"sex": "female"}])

    second = {"age": 38, "status": "joint", "mortality": FEMALE}
    assert premiums(answer) == [premium(MALE, second_life=second), premium(FEMALE)]


def test_a_scenario_names_attributes_too(value):
    scenario = {"name": "split", "changes": [{"kind": "table", "mortality": BY_SEX["mortality"]}]}

    answer = value(
        [{"sex": "male"}, {"sex": "female"}],
        basis={"mortality": MALE, "interest": 0.02},
        scenarios=[scenario],
    )

    male, female = answer["results"]
    assert male["scenarios"]["split"]["net_reserve"] == pytest.approx(male["net_reserve"])
    assert female["scenarios"]["split"]["net_reserve"] < 0 < female["net_reserve"]


def test_a_path_reaches_what_only_a_rider_differs_by(value, premium):
    rider = {"product": "term", "term": 20, "sum_insured": 100000}
    riders = [rider | {"basis": by("class", "1", "2")}]

    answer = value([{"sex": "female", "attributes.class": 2.0, "riders": riders}])

    assert premiums(answer) == [premium(FEMALE, riders=[rider])]


@pytest.mark.parametrize(
    ("cases", "cells"),
    [
        (("1", "2"), (1, 2.0)),
        (("true", "false"), (True, False)),
        (("none", "NA"), ("None", "na")),
        (("1.0", "1.5"), ("1.0", "1.5")),
    ],
)
def test_numbers_flags_and_blank_words_are_cases(value, premium, cases, cells):
    answer = value([{"class": cell} for cell in cells], basis=by("class", *cases))

    assert premiums(answer) == [premium(MALE), premium(FEMALE)]


def test_a_file_may_spell_a_flag_in_its_own_words(valued, premium):
    book = as_csv([ROW | {"Smoker": word} for word in ("WAHR", "nein", "1")], ";")

    answer = valued(book, basis=by("smoker", "true", "false"))

    assert premiums(answer) == [premium(MALE), premium(FEMALE), premium(MALE)]


@pytest.mark.parametrize("name", ["sex", "attributes.sex"])
def test_a_missing_or_unknown_value_rejects_its_row(value, name):
    answer = value([{name: "male"}, {}, {name: "x"}], on_error="skip")

    column = name if "reading" not in answer else name.replace(".", "_")
    assert faults(answer) == [
        (1, column, "The basis differs by `sex`, which is missing. Give one of: female, male."),
        (2, column, "The basis differs by `sex`, and has no case 'x'. Give one of: female, male."),
    ]


def test_a_column_and_an_object_merge_but_do_not_repeat(value, premium):
    rows = [
        {"sex": "female", "attributes": held}
        for held in ({"smoker": "yes"}, {"smoker": "no", "Sex": "female"})
    ]

    answer = value(rows, basis=BY_BOTH, on_error="skip")

    assert premiums(answer) == [premium(MALE)]
    assert [(row, column, "twice" in reason) for row, column, reason in faults(answer)] == [(1, "sex", True)]


def test_codes_and_defaults_set_one_attribute_and_leave_the_others(value, premium):
    rows = [
        {"sex": "F", "attributes": {"smoker": "yes"}},
        {"sex": "M", "plan": "LADY", "attributes": {"smoker": "yes"}},
        {"sex": "F", "plan": "SMOKE"},
        {"attributes": {"smoker": "yes"}},
        {"sex": "F"},
        {"sex": "M"},
    ]
    values = {
        "sex": {"M": "male", "F": "female"},
        "plan": {"LADY": {"sex": "female"}, "SMOKE": {"attributes": {"smoker": "yes"}}},
    }

    answer = value(
        rows, basis=BY_BOTH, values=values, defaults={"sex": "female", "attributes": {"smoker": "no"}}
    )

    assert premiums(answer) == [*4 * [premium(MALE)], premium(FEMALE), premium("sult")]


def test_a_second_lifes_default_is_for_the_rows_that_have_one(value, premium):
    answer = value([JOINT, {}], defaults={"sex": "male", "second_life_sex": "female"})

    second = {"age": 38, "status": "joint", "mortality": FEMALE}
    assert premiums(answer) == [premium(MALE, second_life=second), premium(MALE)]


def test_rows_are_chosen_and_totalled_as_they_are_valued(value):
    rows = [{"sex": "M"}, {"sex": "male"}, {}, {"sex": "F"}, {"sex": "X"}]
    options = {"values": {"sex": {"M": "male", "F": "female"}}, "defaults": {"sex": "male"}}

    answer = value(rows, **options, where={"sex": ["male", "F"]}, group_by=["sex"])

    assert answer["excluded"] == 1
    assert {group["key"]["sex"]: group["count"] for group in answer["groups"]} == {"male": 3, "female": 1}


def test_the_column_can_be_kept(send):
    response = send([{"sex": "Female"}], "text/csv", keep=["sex"])

    assert [(row["status"], row["sex"]) for row in csv.DictReader(io.StringIO(response.text))] == [
        ("valued", "Female")
    ]


def test_an_attribute_named_like_a_field_leaves_the_field_alone(value, premium):
    answer = value([{"state": "active", "attributes.state": "ZH"}], basis=by("state", "BE", "ZH"))

    assert premiums(answer) == [premium(FEMALE)]


def test_a_systems_own_heading_is_named_in_columns(valued, premium):
    book = as_csv([ROW | {"Geschlecht": code, "sex": "?"} for code in "WM"])
    options = {"columns": {"sex": "Geschlecht"}, "values": {"Geschlecht": {"M": "male", "W": "female"}}}

    answer = valued(book, basis=BY_SEX, **options)

    assert premiums(answer) == [premium(FEMALE), premium(MALE)]
    assert [column["field"] for column in answer["reading"]["columns"][-2:]] == ["attributes_sex", None]


def test_without_cases_the_column_is_the_users_own(valued, refused):
    basis = {"mortality": MALE, "interest": 0.02}

    answer = valued(as_csv([ROW | {"sex": "male"}]), basis=basis)

    assert [warning["code"] for warning in answer["warnings"]] == ["ignored_columns"]
    assert "no such field" in refused(VALUATION, basis=basis, policies=[ROW | {"sex": "male"}])["detail"]


def test_a_json_rows_fault_points_at_its_own_field(refused):
    for row, pointer in (({"sex": "x"}, "sex"), ({"attributes": {"sex": "x"}}, "attributes/sex")):
        assert refused(VALUATION, basis=BY_SEX, policies=[ROW | row])["pointer"] == f"/policies/0/{pointer}"


def test_where_looks_into_a_json_rows_object(post):
    rows = [ROW | {"attributes": {"SEX": sex}} for sex in ("male", "female", "female")]

    assert post(VALUATION, basis=BY_SEX, policies=rows, where={"sex": ["female"]})["count"] == 2


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ('[{"product": "term",}]', "is no JSON"),
        ('[{"product": "term", "term": 5, "sum_insured": true}]', "`riders.0.sum_insured`"),
        ('[{"product": "term", "term": 5, "sum_insured": "9"}]', "`riders.0.sum_insured`"),
        ('{"product": "term"}', "array"),
    ],
)
def test_a_faulty_cell_of_riders_rejects_its_row(valued, cell, words):
    answer = valued(as_csv([ROW, ROW | {"riders": cell}]), on_error="skip")

    assert [(row, column, words in reason) for row, column, reason in faults(answer)] == [(1, "riders", True)]


def test_a_parquet_map_is_an_object(valued, premium):
    held = pa.array([[("sex", "female")]], pa.map_(pa.string(), pa.string()))
    pq.write_table(pa.Table.from_pylist([ROW]).append_column("attributes", held), file := io.BytesIO())

    assert premiums(valued(file.getvalue(), basis=BY_SEX)) == [premium(FEMALE)]


def test_a_book_has_a_limited_number_of_attributes(refused):
    for row in (lambda name: {f"attributes.{name}": 1}, lambda name: {"attributes": {name: 1}}):
        rows = [ROW | {"sex": "male"} | row(f"a{number}") for number in range(101)]
        assert "more than 100 different" in refused(VALUATION, basis=BY_SEX, policies=rows)["detail"]


@pytest.mark.parametrize(
    ("options", "field", "values"),
    [
        ({"basis": BY_SEX}, "attributes_sex", {"Sex": {"F": {}}}),
        ({"basis": "unknown"}, None, None),
        ({}, None, None),
    ],
)
def test_an_inspection_knows_the_attributes_of_its_basis(client, options, field, values):
    book = as_csv([ROW | {"Sex": sex} for sex in ("Male", "F")])

    answer = client.post(
        "/v1/portfolio/inspect",
        data={"request": json.dumps(options)},
        files={"file": ("book", book.encode())},
    ).json()

    assert answer["columns"][-1]["field"] == field
    assert answer["suggested"].get("values") == values
