"""The contract's checks can fail, and pass what is harmless."""

import json
from decimal import Decimal

import pytest

from tests.contract.compatibility import breaking_changes
from tests.contract.excerpts import misquotes
from tests.contract.layout import to_text
from tests.contract.recorded import moved

AGE = {"type": "integer", "minimum": 0, "maximum": 130}
NUMBER = {"type": "number"}
OPTIONAL_NUMBER = {"anyOf": [NUMBER, {"type": "null"}]}
RULE = {"type": "string", "enum": ["udd", "woolhouse"], "default": "udd"}


def document(request=(), answer=(), required=("age",), promised=("premium",), name="price", path="/price"):
    def content(schema):
        return {"content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{schema}"}}}}

    def schema(fields, required):
        present = {name: field for name, field in fields.items() if field is not None}
        return {"type": "object", "properties": present, "required": required}

    parts = {"type": "array", "items": {"$ref": "#/components/schemas/In"}}
    fields = {"age": AGE, "rule": RULE, "rate": OPTIONAL_NUMBER, "parts": parts}
    schemas = {
        "In": schema(fields | dict(request), required),
        "Out": schema(
            {"premium": NUMBER, "rows": {"type": "array", "items": NUMBER}} | dict(answer), promised
        ),
    }
    operation = {"operationId": name, "requestBody": content("In"), "responses": {"200": content("Out")}}
    return {"paths": {path: {"post": operation}}, "components": {"schemas": schemas}}


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"path": "/cost"}, "POST /price is gone"),
        ({"name": "cost"}, "no longer called price"),
        ({"request": {"rule": None}}, "/rule: is gone"),
        ({"required": ("age", "rule")}, "/rule: is now required"),
        ({"request": {"age": AGE | {"maximum": 120}}}, "/age: maximum is now 120"),
        ({"request": {"age": AGE | {"minimum": 1}}}, "/age: minimum is now 1"),
        ({"request": {"rule": RULE | {"enum": ["udd"]}}}, "/rule: the values were"),
        ({"request": {"rule": RULE | {"default": "woolhouse"}}}, "/rule: the default is no longer udd"),
        ({"request": {"rate": NUMBER}}, "/rate: the type was null"),
        ({"answer": {"rows": None}}, "/rows: is gone"),
        ({"answer": {"premium": OPTIONAL_NUMBER}}, "/premium: the type was number and is null"),
        ({"answer": {"rows": {"type": "array", "items": {"type": "string"}}}}, "/rows/*: the type was"),
        ({"promised": ()}, "/premium: may now be missing"),
    ],
)
def test_a_breaking_change_is_named(change, complaint):
    [found] = breaking_changes(document(), document(**change))
    assert complaint in found


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"request": {"term": AGE}},
        {"request": {"age": OPTIONAL_NUMBER}, "required": ()},
        {"request": {"rule": RULE | {"enum": ["udd", "woolhouse", "constant_force"]}}},
        {"answer": {"reserve": NUMBER}, "promised": ("premium", "reserve")},
    ],
)
def test_an_addition_breaks_nothing(change):
    assert breaking_changes(document(), document(**change)) == []


@pytest.mark.parametrize(
    ("now", "has_moved"),
    [
        ({"rows": [{"value": 284.52000000001}], "detail": "reworded", "new": 1}, False),
        ({"rows": [{"value": 284.52001}], "detail": ""}, True),
        ({"rows": [{"value": None}], "detail": ""}, True),
        ({"rows": [{}], "detail": ""}, True),
        ({"rows": [], "detail": ""}, True),
    ],
)
def test_a_moved_number_is_seen(now, has_moved):
    assert any(moved({"rows": [{"value": 284.52}], "detail": ""}, now)) == has_moved


@pytest.mark.parametrize(
    ("excerpt", "is_wrong"),
    [
        ('{"rows": [{"t": 1, "value": 24.86}, {"value": 466}]}', False),
        ('{"rows": [{"t": 1, "value": 24.85}]}', True),
        ('{"rows": [{"t": 1, "value": 24.860}]}', True),
        ('{"rows": [{"t": 15}, {"t": 1}]}', True),
        ('{"rows": []}', True),
        ('{"schedule": 1}', True),
    ],
)
def test_an_excerpt_is_held_to_its_printed_digits(excerpt, is_wrong):
    answer = {"rows": [{"t": 1, "value": 24.858}, {"t": 10, "value": 284.52}, {"t": 15, "value": 466.16}]}
    assert any(misquotes(json.loads(excerpt, parse_float=Decimal), answer)) == is_wrong


def test_the_layout_keeps_the_value():
    value = {"rates": [-1.5e-07 * n for n in range(40)], "rows": [{"name": "ä " * 30, "none": []}] * 2}
    assert json.loads(to_text(value, width=30)) == value
