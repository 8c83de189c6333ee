"""Bad input gets a problem document that points at the field and gives the remedy."""

import pytest

BASIS = {"mortality": "ch-1968-73-male", "interest": 0.03}
POLICY = {"product": "endowment", "age": 40, "term": 25}
LAW = {"law": "makeham", "a": 0.001, "b": 0.00005, "c": 1.1}


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"age": 40.5}, "/age", "never cut off"),
        ({"age": "40"}, "/age", "without quotes"),
        ({"age": True}, "/age", "not true or false"),
        ({"age": None}, "/age", "`birth_date`"),
        ({"age": 150}, "/age", "from 0 to"),
        ({"term": 90}, "/term", "at most"),
        ({"term": None}, "/term", "`whole_life`"),
        ({"product": "whole_life"}, "/term", "`premium_term`"),
        ({"product": "tontine"}, "/product", "'endowment'"),
        ({"premium_term": 26}, "/premium_term", "at most 25"),
        ({"premium_trem": 20}, "/premium_trem", "Did you mean `premium_term`"),
        ({"a/b~": 1}, "/a~1b~0", "no such field"),
        ({"premium_frequency": 3}, "/premium_frequency", "12"),
        ({"sum_insured": 1e16}, "/sum_insured", "less than or equal"),
        ({"annuity_frequency": 12}, "/annuity_frequency", "pays no annuity"),
        ({"benefit_pattern": {"start": 1, "step": -0.1}}, "/benefit_pattern", "below 0"),
        ({"benefit_pattern": [1, "2"]}, "/benefit_pattern/1", "number"),
        ({"birth_date": "31.01.1980", "issue_date": "2020-01-01"}, "/birth_date", "YYYY-MM-DD"),
        ({"birth_date": "1970-01-01", "issue_date": "2020-01-01"}, "/age", "the dates give 50"),
        ({"second_life": {"age": 190, "status": "joint"}}, "/second_life/age", "no rates"),
        ({"paid_up_at": 25}, "/paid_up_at", "earlier"),
    ],
)
def test_a_faulty_policy(refused, fields, pointer, words):
    error = refused("/v1/reserves", basis=BASIS, policy=POLICY | fields)
    assert error["pointer"] == "/policy" + pointer
    assert words in error["detail"]


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"interest": 3}, "/interest", "For 3 %, give 0.03"),
        ({"interest": "3%"}, "/interest", "0.03"),
        ({"interest": {"forward": [0.01, -0.2]}}, "/interest/forward/1", "-0.1"),
        ({"interest": {"spot": [0.5, 0.01]}}, "/interest/spot/1", "forward"),
        ({"mortality": "ch-1968-73-mael"}, "/mortality", "ch-1968-73-male"),
        ({"mortality": {"min_age": 40, "qx": [0.1, 1.5]}}, "/mortality/qx/1", "per mille"),
        ({"mortality": {"min_age": 40, "lx": [10, 11]}}, "/mortality/lx/1", "fall"),
        ({"mortality": {"min_age": 40, "q": [0.1]}}, "/mortality/q", "Did you mean `qx`"),
        ({"mortality": LAW | {"s": 0.99}}, "/mortality", "`s`, `g` and `c`"),
        (
            {"mortality": {"blend": [{"mortality": "sult", "weight": 0.7}]}},
            "/mortality/blend",
            "add up to 0.7",
        ),
        (
            {"mortality": {"blend": [{"mortality": {"blend": []}, "weight": 1}]}},
            "/mortality/blend/0/mortality",
            "blend",
        ),
        ({"changes": [{"kind": "q_times"}]}, "/changes/0/kind", "q_multiple"),
        ({"changes": [{"kind": "equal_reserves", "k": 0}] * 6}, "/changes/5", "at most 5"),
        ({"changes": [{"kind": "q_multiple"}]}, "/changes/0/factor", "required"),
        ({"changes": [{"kind": "interest", "interest": 2}]}, "/changes/0/interest", "0.02"),
        ({"changes": [{"kind": "interest_shift", "by": -0.2}]}, "/changes/0", "-0.17"),
        ({"changes": [{"kind": "makeham", "c": 1.1}]}, "/changes/0", "/v1/tables/fit"),
        ({"changes": [{"kind": "age_shift", "by": -41}]}, "/changes/0/by", "no rates"),
        (
            {"changes": [{"kind": "age_shift", "by": 1, "life": "second"}]},
            "/changes/0/life",
            "no second life",
        ),
        ({"changes": [{"kind": "age_shift", "by": 1, "years": 1, "to_age": 50}]}, "/changes/0", "or by"),
        ({"expenses": {"renewal": {"of_premium": 4}}}, "/expenses", "0.04 is 4 %"),
        (
            {"expenses": {"renewal": {"of_premium_sum": 0.04}}},
            "/expenses/renewal/of_premium_sum",
            "of_premium",
        ),
    ],
)
def test_a_faulty_basis(refused, fields, pointer, words):
    error = refused("/v1/reserves", basis=BASIS, premium_basis=BASIS | fields, policy=POLICY)
    assert error["pointer"] == "/premium_basis" + pointer
    assert words in error["detail"]


@pytest.mark.parametrize(
    ("method", "path", "body", "status"),
    [
        ("POST", "/v1/premium", b'{"basis":', 400),
        ("POST", "/v1/premium", b"", 400),
        ("POST", "/v1/premium", b'{"basis": "\xff"}', 400),
        ("POST", "/v1/premium", b"[]", 422),
        ("POST", "/v1/premium", b'{"basis": {"mortality": "sult", "interest": NaN}}', 422),
        ("POST", "/v1/premium", b'{"policy": {"sum_insured": 1e999, "age": Infinity}}', 422),
        ("GET", "/v1/premium", b"", 405),
        ("GET", "/v1/nothing", b"", 404),
    ],
)
def test_every_error_is_a_problem_document(client, method, path, body, status):
    response = client.request(method, path, content=body)
    assert response.headers["content-type"] == "application/problem+json"
    assert response.status_code == response.json()["status"] == status
    assert set(response.json()) == {"type", "title", "status", "detail", "errors"}


def test_a_whole_number_may_be_written_with_a_point(post):
    written = POLICY | {"age": 40.0, "premium_frequency": 1.0}
    assert post("/v1/premium", basis=BASIS, policy=written) == post("/v1/premium", basis=BASIS, policy=POLICY)


@pytest.mark.parametrize(
    ("term", "interest", "codes"), [(2, 0.2, []), (3, 0.21, ["table_closed", "high_interest"])]
)
def test_warnings_come_where_they_matter(post, term, interest, codes):
    basis = {"mortality": {"min_age": 40, "qx": [0.1, 0.2]}, "interest": interest}
    answer = post("/v1/premium", basis=basis, policy=POLICY | {"term": term})
    assert [warning["code"] for warning in answer["warnings"]] == codes
