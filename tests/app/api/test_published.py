"""Textbook, exam and peer values."""

import json

import pytest

from tests.conftest import REFERENCE

PUBLISHED = REFERENCE / "published.json"
CASES = json.loads(PUBLISHED.read_text()) if PUBLISHED.exists() else []


@pytest.mark.skipif(not CASES, reason="the reference material is not beside this checkout")
@pytest.mark.parametrize("case", CASES, ids=[case["id"] for case in CASES])
def test_published_value(server, case):
    response = server.client.post(case["route"], json=case["request"])
    assert response.status_code == 200, response.text
    value = response.json()
    for step in case["pointer"].split("/")[1:]:
        value = value[int(step) if isinstance(value, list) else step]
    assert value == pytest.approx(float(case["unrounded"]), rel=1e-8)
