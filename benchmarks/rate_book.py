"""A rate book of 5,000 cells beside 200 single premiums of the same tariff, over HTTP on loopback.

One kept-alive connection sends both in turn, and reads each answer without parsing it. Each ratio is the
median of the rounds' own ratios.
"""

import argparse
import json
import random
import time
from contextlib import closing
from http.client import HTTPConnection
from statistics import median
from typing import Any

from tests.servers import serving

SINGLES = 200

_PLAIN = {"mortality": "ch-1998-2003-male", "interest": 0.02}
_OFFICE = {
    "mortality": {"by": "sex", "cases": {"male": "ch-1998-2003-male", "female": "ch-1998-2003-female"}},
    "interest": 0.02,
    "expenses": {
        "first_year": {"amount": 80, "of_premium_sum": 0.025},
        "renewal": {"amount": 20, "of_premium": 0.04},
        "zillmer": {"of_premium_sum": 0.025},
    },
    "billing": {"modal_factors": {"monthly": 0.0875}, "policy_fee": 36, "rounding": 0.05},
}
_POLICY = {"product": "endowment", "sum_insured": 100_000}
_MONTHLY = _POLICY | {"premium_frequency": 12}
_RIDERS = {"riders": [{"product": "term", "term": 1, "sum_insured": 50_000}]}
_AGES, _SEXES = list(range(16, 66)), {"attributes.sex": ["male", "female"]}
_BY_SEX = {"age": _AGES, "term": list(range(1, 51))} | _SEXES

CASES: dict[str, tuple[Any, Any, Any]] = {
    "net premiums": (
        _PLAIN,
        _POLICY,
        {"age": list(range(50)), "term": list(range(1, 51)), "product": ["term", "endowment"]},
    ),
    "sexes, expenses and modal billing": (_OFFICE, _MONTHLY, _BY_SEX),
    "the same with a rider": (_OFFICE, _MONTHLY | _RIDERS, _BY_SEX),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=21)
    rounds = parser.parse_args().rounds
    with serving() as server, closing(HTTPConnection("127.0.0.1", server.port)) as connection:
        for name, (basis, policy, vary) in CASES.items():
            book = [json.dumps({"basis": basis, "policy": policy, "vary": vary})]
            rows = server.client.post("/v1/rate-book", content=book[0]).json()["rows"]
            priced = [row["key"] for row in rows if "reason" not in row]
            singles = [
                json.dumps({"basis": basis, "policy": policy | _as_fields(key)})
                for key in random.Random(1).sample(priced, SINGLES)
            ]
            pairs = [
                (_seconds(connection, "/v1/rate-book", book), _seconds(connection, "/v1/premium", singles))
                for _ in range(rounds)
            ]
            own, peer = (1000 * median(seconds) for seconds in zip(*pairs, strict=True))
            ratio = median(one / other for one, other in pairs)
            print(
                f"{name}: {len(rows):,} cells ({len(priced):,} priced) in {own:.0f} ms, "
                f"{SINGLES} premiums in {peer:.0f} ms: {ratio:.2f} times as long"
            )


def _as_fields(key: dict[str, Any]) -> dict[str, Any]:
    fields = dict(key)
    sex = fields.pop("attributes.sex", None)
    return fields | ({"attributes": {"sex": sex}} if sex else {})


def _seconds(connection: HTTPConnection, path: str, bodies: list[str]) -> float:
    start = time.perf_counter()
    for body in bodies:
        connection.request("POST", path, body, {"Content-Type": "application/json"})
        response = connection.getresponse()
        if (content := response.read()) and response.status != 200:
            raise SystemExit(f"{path} answered {response.status}: {content.decode()}")
    return time.perf_counter() - start


if __name__ == "__main__":
    main()
