"""Checks an installed copy without extras: `python -m tests.installed PATH/bin/thiele`. CI calls it."""

import re
import sys

import pytest

from tests.contract import recorded
from tests.servers import serving

# Riebesell's printed reserves, per mille, of a 25-year endowment at age 40.
PRINTED = {1: 24.86, 10: 284.52, 15: 466.16, 24: 928.99}
REQUEST = {
    "basis": {"mortality": "de-1901-10-male", "interest": 0.04},
    "policy": {"product": "endowment", "age": 40, "term": 25, "sum_insured": 1000},
}


def check(client):
    schedule = client.post("/v1/reserves", json=REQUEST).raise_for_status().json()["schedule"]
    assert {t: schedule[t]["net_reserve"] for t in PRINTED} == pytest.approx(PRINTED, abs=0.01)

    # Every route and every table, so a dependency or a data file that the package lacks shows.
    for file in recorded.FOLDER.glob("*.json"):
        assert recorded.replay(client, file) == [], file.name
    for table in client.get("/v1/tables").json()["tables"]:
        client.get(f"/v1/tables/{table['id']}").raise_for_status()

    for page in ("/", "/docs"):
        html = client.get(page).raise_for_status().text
        for asset in re.findall(r'(?:src|href)="([^"#:]+)"', html):
            client.get(asset).raise_for_status()

    assert "[soa]" in client.get("/v1/tables/soa:2360").text


if __name__ == "__main__":
    with serving(program=sys.argv[1]) as server:
        check(server.client)
