"""Recorded answers: requests, each with what the service once said, so that no number moves unseen."""

import dataclasses
import json
import math
from pathlib import Path

from tests.contract.examples import Example, examples_of, operations
from tests.contract.layout import to_text

FOLDER = Path(__file__).with_name("answers")

# Prose may be reworded, and a fingerprint hashes last digits in which machines differ.
_FREE_TO_CHANGE = ("detail", "fingerprint", "version")

# Beside the document's examples: each product, under each rule for fractional ages.
_POLICIES = (
    {"product": "endowment", "term": 12, "premium_frequency": 12, "death_timing": "moment_of_death"},
    {"product": "term", "term": 10, "benefit_pattern": {"start": 1, "step": -0.1}, "premium_term": 6},
    {"product": "whole_life", "premium_frequency": "continuous"},
    {"product": "pure_endowment", "term": 15, "premium_term": 1},
    {"product": "annuity", "deferral": 5, "annuity_frequency": 4, "annuity_timing": "arrears"},
    {"product": "fixed_term", "term": 18, "premium_frequency": 2},
)
_BASES = (
    {"mortality": "sult", "interest": 0.05},
    {"mortality": "cso-2017-male", "interest": {"spot": [0.01, 0.02, 0.025]}, "fractional_ages": "woolhouse"},
    {"mortality": "ch-1968-73-female", "interest": -0.005, "fractional_ages": "constant_force"},
)


def requests_to_record(document):
    """The requests of each operation under /v1, by the operation's name."""
    by_name = {}
    for method, path, operation in operations(document):
        if path.startswith("/v1"):
            by_name[operation["operationId"]] = examples_of(document, method, path, operation)
        if path == "/v1/premium":
            by_name[operation["operationId"]] += [
                Example(method, path, {"basis": basis, "policy": {"age": 47, "sum_insured": 1000} | policy})
                for basis in _BASES
                for policy in _POLICIES
            ]
    return by_name


def record(client, document):
    FOLDER.mkdir(exist_ok=True)
    files = {
        FOLDER / f"{name}.json": [_case(client, request) for request in requests]
        for name, requests in requests_to_record(document).items()
    }
    for stale in set(FOLDER.glob("*.json")) - files.keys():
        stale.unlink()
    for file, cases in files.items():
        file.write_text(to_text(cases, width=300) + "\n", encoding="utf-8")


def replay(client, file):
    """What has moved since `file` was recorded."""
    return [
        difference
        for number, case in enumerate(json.loads(file.read_bytes()))
        for difference in moved(case["answer"], Example(**case["request"]).send(client).json(), f"{number}: ")
    ]


def moved(then, now, pointer=""):
    """Differences beyond rounding. A new field is none."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key not in now:
                yield f"{pointer}/{key} is gone"
            elif not key.endswith(_FREE_TO_CHANGE):
                yield from moved(value, now[key], f"{pointer}/{key}")
    elif isinstance(then, list) and isinstance(now, list):
        if len(then) != len(now):
            yield f"{pointer} had {len(then)} items and has {len(now)}"
        for index, pair in enumerate(zip(then, now, strict=False)):
            yield from moved(*pair, f"{pointer}/{index}")
    elif then != now and not _close(then, now):
        yield f"{pointer} was {then!r} and is {now!r}"


def _close(then, now):
    return {type(then), type(now)} <= {int, float} and math.isclose(then, now, rel_tol=1e-9, abs_tol=1e-9)


def _case(client, request):
    given = {name: value for name, value in dataclasses.asdict(request).items() if value is not None}
    return {"request": given, "answer": request.send(client).raise_for_status().json()}
