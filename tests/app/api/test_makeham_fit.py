import math

import pytest
from pytest import approx

ROUTE = "/v1/tables/fit"


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


@pytest.mark.parametrize(
    ("table", "from_age"), [("ch-1968-73-male", 30), ("ch-1968-73-male", 70), ("jp-2010-female", 0)]
)
def test_the_law_serves_as_a_mortality_in_both_notations(post, table, from_age):
    answer = post(ROUTE, mortality=table, from_age=from_age, to_age=95)
    rows, errors = answer["rows"], [row["fitted_qx"] / row["qx"] - 1 for row in answer["rows"]]

    for law in (answer["mortality"], {"law": "makeham"} | {name: answer[name] for name in "sgc"}):
        values = post("/v1/tables/values", basis={"mortality": law, "interest": 0}, entry_age=from_age)[
            "rows"
        ]
        assert [row["qx"] for row in values[: len(rows)]] == approx([row["fitted_qx"] for row in rows])
    assert answer["mortality"] == {"law": "makeham"} | {name: answer[name] for name in "abc"}
    assert [row["age"] for row in rows] == list(range(from_age, 96))
    assert [row["relative_error"] for row in rows] == approx(errors)
    assert answer["misfit"] == {
        "root_mean_square": approx(math.sqrt(sum(error**2 for error in errors) / len(errors))),
        "largest": approx(max(errors, key=abs)),
        "largest_at_age": from_age + errors.index(max(errors, key=abs)),
    }
    assert ("poor_fit" in codes(answer)) == (from_age == 0)


def test_a_select_table_is_fitted_by_its_ultimate_rates(post):
    answer = post(ROUTE, mortality="cso-2001-male")
    table = post("/v1/tables/values", basis={"mortality": "cso-2001-male", "interest": 0})["rows"]

    assert [row["qx"] for row in answer["rows"]] == [row["qx"] for row in table if 30 <= row["age"] <= 90]
    assert "ultimate_rates" in codes(answer)


def test_rates_of_zero_and_one_are_shown_but_not_fitted(post):
    answer = post(ROUTE, mortality={"min_age": 60, "qx": [0, 0.02, 0.022, 0.0243, 0.0269, 1]})

    assert [row["relative_error"] is None for row in answer["rows"]] == [
        True,
        False,
        False,
        False,
        False,
        True,
    ]
    assert codes(answer) == ["ages_not_fitted"]


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"from_age": 0, "to_age": 10}, "/from_age"),
        ({"from_age": 50, "to_age": 51}, "/to_age"),
        ({"from_age": 60, "to_age": 40}, "/to_age"),
        ({"to_age": 150}, "/to_age"),
        ({"mortality": {"min_age": 40, "qx": [0.01] * 9}}, "/from_age"),
        ({"mortality": {"min_age": 40, "qx": [0.01, 0.02, 0.04]}, "from_age": 39}, "/from_age"),
        ({"mortality": {"base": "sult", "base_year": 2012, "improvement": "g2-male"}}, "/entry_year"),
        ({"mortality": "ch-1968-male"}, "/mortality"),
    ],
)
def test_a_refusal_names_the_field(refused, fields, pointer):
    assert refused(ROUTE, **{"mortality": "ch-1968-73-male"} | fields)["pointer"] == pointer
