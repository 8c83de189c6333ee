"""Finds the changes between two OpenAPI documents that would break a caller of the first.

A request may come to accept more and an answer to hold more fields. The reverse breaks callers, and so
does a new name for an operation or a schema, since generated clients use those names.
"""

import math

from tests.contract.examples import forms, operations

_LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
_UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")


def breaking_changes(old, new):
    """A sentence for each break."""
    gone = old["components"]["schemas"].keys() - new["components"]["schemas"].keys()
    found = [f"the schema {name} is gone" for name in sorted(gone)]
    for method, path, before in operations(old):
        after = new["paths"].get(path, {}).get(method.lower())
        changes = _in_operation(old, new, before, after) if after else ["is gone"]
        found += [f"{method} {path} {change}" for change in changes]
    return found


def _in_operation(old, new, before, after):
    if before["operationId"] != after["operationId"]:
        yield f"is no longer called {before['operationId']}"
    requests, answers = _Comparison(old, new, is_request=True), _Comparison(old, new, is_request=False)
    yield from requests.schemas(_parameters(before), _parameters(after), "parameters")
    yield from requests.contents(before.get("requestBody", {}), after.get("requestBody", {}), "request")
    for status, answer in before["responses"].items():
        yield from answers.contents(answer, after["responses"].get(status, {}), f"answer {status}")


def _parameters(operation):
    parameters = operation.get("parameters", ())
    return {
        "properties": {parameter["name"]: parameter["schema"] for parameter in parameters},
        "required": [parameter["name"] for parameter in parameters if parameter.get("required")],
    }


class _Comparison:
    def __init__(self, old, new, is_request):
        self.old, self.new, self.is_request = old, new, is_request
        self.entered = set()

    def contents(self, before, after, where):
        for media_type, media in before.get("content", {}).items():
            if (now := after.get("content", {}).get(media_type)) is None:
                yield f"{where}: {media_type} is gone"
            else:
                yield from self.schemas(media.get("schema", {}), now.get("schema", {}), f"{where} ")

    def schemas(self, before, after, where):
        """Each form of an old request must fit a new form, and each form of a new answer an old one."""
        pair = before.get("$ref", id(before)), after.get("$ref", id(after))
        if pair in self.entered:  # Cases hold further cases.
            return []
        self.entered.add(pair)
        found = []
        if self.is_request and before.get("default") not in (None, after.get("default")):
            found.append(f"{where}: the default is no longer {before['default']}")
        olds, news = forms(self.old, before), forms(self.new, after)
        for form in olds if self.is_request else news:
            pairs = (
                [(form, other) for other in news] if self.is_request else [(other, form) for other in olds]
            )
            found += min((list(self._one_form(*pair, where)) for pair in pairs), key=len)
        self.entered.discard(pair)
        return found

    def _one_form(self, before, after, where):
        narrow, wide = (before, after) if self.is_request else (after, before)
        types = narrow.get("type"), wide.get("type")
        if types[1] not in (None, types[0]) and types != ("integer", "number"):
            yield f"{where}: the type was {before.get('type')} and is {after.get('type')}"
            return
        if _choices(wide) and not (_choices(narrow) and _choices(narrow) <= _choices(wide)):
            yield f"{where}: the values were {sorted(_choices(before))} and are {sorted(_choices(after))}"
        if self.is_request:
            yield from _tightened(before, after, where)
        for name in wide.get("required", ()):
            if name not in narrow.get("required", ()):
                yield f"{where}/{name}: {'is now required' if self.is_request else 'may now be missing'}"
        for name, field in before.get("properties", {}).items():
            if name in after.get("properties", {}):
                yield from self.schemas(field, after["properties"][name], f"{where}/{name}")
            else:
                yield f"{where}/{name}: is gone"
        for inner in ("items", "additionalProperties", "contentSchema"):
            if isinstance(before.get(inner), dict) and isinstance(after.get(inner), dict):
                yield from self.schemas(before[inner], after[inner], f"{where}/*")


def _choices(schema):
    return {str(value) for value in ([schema["const"]] if "const" in schema else schema.get("enum", ()))}


def _tightened(before, after, where):
    raised = [bound for bound in _LOWER_BOUNDS if after.get(bound, -math.inf) > before.get(bound, -math.inf)]
    lowered = [bound for bound in _UPPER_BOUNDS if after.get(bound, math.inf) < before.get(bound, math.inf)]
    formats = [rule for rule in ("pattern", "format") if after.get(rule) not in (None, before.get(rule))]
    return [f"{where}: {rule} is now {after[rule]}" for rule in (*raised, *lowered, *formats)]
