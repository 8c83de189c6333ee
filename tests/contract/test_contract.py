"""The service keeps what it has promised: its document, its reference and its numbers."""

import json
from dataclasses import replace

import jsonschema
import pytest

from tests.contract import recorded, reference
from tests.contract.compatibility import breaking_changes
from tests.contract.examples import examples_of, forms, operations
from tests.contract.refresh import REFERENCE, STORED_DOCUMENT


@pytest.fixture(scope="module")
def document(server):
    return server.client.get("/openapi.json").json()


def test_no_change_breaks_a_caller(document):
    assert breaking_changes(json.loads(STORED_DOCUMENT.read_bytes()), document) == []


def test_the_stored_document_is_current(document):
    is_current = json.loads(STORED_DOCUMENT.read_bytes()) == document
    assert is_current, "run `make reference`"


def test_the_reference_is_current(server, document):
    is_current = REFERENCE.read_text(encoding="utf-8") == reference.render(server.client, document)
    assert is_current, "run `make reference`"


@pytest.mark.parametrize("file", sorted(recorded.FOLDER.glob("*.json")), ids=lambda file: file.stem)
def test_no_number_has_moved(server, file):
    assert recorded.replay(server.client, file)[:20] == [], "if this is meant, run `make record`"


def test_every_operation_has_recorded_answers(document):
    names = {file.stem for file in recorded.FOLDER.glob("*.json")}
    assert names == recorded.requests_to_record(document).keys(), "run `make record`"


def test_every_operation_has_examples_whose_answers_fit_its_schema(server, document):
    for method, path, operation in operations(document):
        examples = examples_of(document, method, path, operation)
        assert examples, f"{method} {path} has no example"
        for example in examples:
            answer = example.send(server.client)
            assert answer.status_code == 200, answer.text
            if media := operation["responses"]["200"]["content"].get("application/json"):
                schema = media["schema"] | {"components": document["components"]}
                jsonschema.Draft202012Validator(schema).validate(answer.json())


def test_names_read_well_in_a_generated_client(document):
    names = [operation["operationId"] for *_, operation in operations(document)]
    assert len(set(names)) == len(names)
    assert [path for _, path, operation in operations(document) if not operation.get("tags")] == []
    # FastAPI makes up names like Body_parse_tables and app__schemas__Row where it lacks a good one.
    assert [name for name in document["components"]["schemas"] if not name.isalnum()] == []


def test_every_field_is_described(document):
    """But for a union's tag, and a field whose schema has its own description."""
    bare = [
        f"{name}.{field}"
        for name, schema in document["components"]["schemas"].items()
        for field, about in schema.get("properties", {}).items()
        if field != "kind" and not about.keys() & {"description", "const"} and "$ref" not in json.dumps(about)
    ]
    assert bare == []


def with_defaults(document, schema, value):
    """A request as a generated client sends it, with every default of the document spelt out."""
    for form in forms(document, schema):
        if isinstance(value, list) and "items" in form:
            return [with_defaults(document, form["items"], item) for item in value]
        fields = form.get("properties", {})
        if isinstance(value, dict) and set(form.get("required", ())) <= value.keys() <= fields.keys():
            defaults = {name: field["default"] for name, field in fields.items() if "default" in field}
            return defaults | {name: with_defaults(document, fields[name], value[name]) for name in value}
    return value


def test_spelling_out_the_defaults_changes_no_number(server, document):
    for requests in recorded.requests_to_record(document).values():
        for request in (request for request in requests if request.body):
            media = document["paths"][request.path]["post"]["requestBody"]["content"]["application/json"]
            spelt_out = replace(request, body=with_defaults(document, media["schema"], request.body))
            answer = spelt_out.send(server.client)
            assert answer.status_code == 200, (request.path, answer.text)
            assert list(recorded.moved(request.send(server.client).json(), answer.json())) == []
