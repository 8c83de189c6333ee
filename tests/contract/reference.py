"""Writes openapi.md from the OpenAPI document and the service's own answers to its examples."""

import json
import re

from tests.contract.examples import Example, examples_of, operations, resolve
from tests.contract.excerpts import LIST_ITEMS, shorten
from tests.contract.layout import to_text

_INTRODUCTION = f"""\
# API reference

`make reference` writes this page from the service, which also serves it as `/openapi.json` and `/docs`.
The example answers are shortened: lists to their first {LIST_ITEMS} items, numbers to a few digits,
and fingerprints left out.
"""

_FAULTY = Example(
    "POST",
    "/v1/premium",
    {"basis": {"mortality": "sult", "interest": 3}, "policy": {"product": "term", "age": 40, "term": 20}},
)

_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}


def render(client, document):
    routes = operations(document)
    parts = [
        _INTRODUCTION,
        _table(("Route", "Purpose"), [(_link(f"{m} {path}"), route["summary"]) for m, path, route in routes]),
        f"The {_link('Errors')} and the {_link('Schemas')} follow the routes.",
        "## Conventions",
        document["info"]["description"],
        "## Routes",
        *(part for route in routes for part in _route(client, document, *route)),
        *_errors(client, routes),
        "## Schemas",
        *(part for name in document["components"]["schemas"] for part in _schema(document, name)),
    ]
    return "\n\n".join(part.strip() for part in parts if part) + "\n"


def _route(client, document, method, path, operation):
    yield f"### {method} {path}"
    yield operation.get("description", "")
    if parameters := operation.get("parameters"):
        rows = [(f"`{p['name']}`", p["in"], _type(p["schema"]), p.get("description", "")) for p in parameters]
        yield _table(("Parameter", "In", "Type", "Meaning"), rows)
    for media_type, media in operation.get("requestBody", {}).get("content", {}).items():
        yield f"The request is `{media_type}`:"
        yield _fields(resolve(document, media["schema"]))
    forms = [
        _type(media["schema"]) if media_type == "application/json" else f"`{media_type}`"
        for media_type, media in operation["responses"]["200"]["content"].items()
    ]
    errors = ", ".join(sorted(map(_status, operation["responses"].keys() - {"200"})))
    yield f"Answer: {' or '.join(forms)}." + (f" {_link('Errors')}: {errors}." if errors else "")
    for example in examples_of(document, method, path, operation)[:1]:
        yield from _exchange(example, example.send(client).raise_for_status())


def _exchange(example, answer):
    yield f"```sh\n{example.as_curl()}\n```"
    if answer.headers["content-type"].endswith("json"):
        yield f"```json\n{to_text(shorten(answer.json()))}\n```"


def _errors(client, routes):
    meanings = {
        _status(status): answer["description"]
        for *_, operation in routes
        for status, answer in operation["responses"].items()
        if status != "200"
    }
    yield "## Errors"
    yield _table(("Status", "Meaning"), sorted(meanings.items()))
    yield f"Each is a {_link('Problem')}. [Operations](docs/operations.md#limits) lists the limits."
    yield from _exchange(_FAULTY, _FAULTY.send(client))


def _status(key):
    return "others" if key == "default" else key


def _schema(document, name):
    schema = document["components"]["schemas"][name]
    yield f"### {name}"
    yield schema.get("description", "")
    yield _fields(schema)


def _fields(schema):
    if "properties" not in schema:
        return _type(schema)
    rows = []
    for name, field in schema["properties"].items():
        default = "" if field.get("default") is None else _code(field["default"])
        presence = "required" if name in schema.get("required", ()) else default
        rows.append((f"`{name}`", _type(field), presence, field.get("description", "")))
    return _table(("Field", "Type", "Default", "Meaning"), rows)


def _type(schema):
    if "$ref" in schema:
        return _link(schema["$ref"].rpartition("/")[2])
    if union := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(dict.fromkeys(map(_type, union)))
    if "const" in schema or "enum" in schema:
        return ", ".join(map(_code, schema.get("enum") or [schema["const"]]))
    if "contentSchema" in schema:
        return f"{_type(schema['contentSchema'])} as JSON text"
    if "items" in schema:
        most = f"up to {schema['maxItems']:,} " if "maxItems" in schema else ""
        return f"list of {most}{_grouped(schema['items'])}"
    if isinstance(schema.get("additionalProperties"), dict):
        return f"map of {_grouped(schema['additionalProperties'])}"
    if schema.get("format") == "binary" or schema.get("contentMediaType") == "application/octet-stream":
        return "file"
    bounds = ", ".join(f"{sign} {schema[bound]:g}" for bound, sign in _BOUNDS.items() if bound in schema)
    return f"{schema.get('format') or schema.get('type', 'any')} {bounds}".strip()


def _grouped(schema):
    text = _type(schema)
    return f"({text})" if " or " in text or ", " in text else text


def _code(value):
    return f"`{json.dumps(value, ensure_ascii=False)}`"


def _link(heading):
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{heading}](#{anchor})"


def _table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    cells = ([" ".join(cell.split()).replace("|", "\\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)
