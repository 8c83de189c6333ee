"""Seeded books with every feature of a row, and the same policies as requests for one policy."""

import random
from datetime import date, timedelta

from tests.random_futures import FUTURE, with_future

VALUATION_DATE = date(2026, 2, 28)

TABLES = [
    "ch-1968-73-male",
    "de-1901-10-male",
    "cso-2017-male",
    "cso-2017-nonsmoker-female",
    "sult",
    {"min_age": 20, "qx": [0.01 + age / 400 for age in range(70)]},
    {"min_age": 0, "qx": [0.02] * 50 + [1.0] + [0.1] * 40 + [1.0]},
    {"blend": [{"mortality": "cso-2001-male", "weight": 0.6}, {"mortality": "sult", "weight": 0.4}]},
    {"base": "iam-2012-male", "base_year": 2012, "improvement": "g2-male"},
]
PRODUCTS = ["endowment", "term", "whole_life", "pure_endowment", "annuity", "fixed_term"]
FREQUENCIES = [1, 2, 4, 12, "continuous"]


def sometimes(rng, chance, **fields):
    return fields if rng.random() < chance else {}


def random_curve(rng, origin):
    return {
        "forward": [round(rng.uniform(-0.01, 0.06), 4) for _ in range(rng.randint(1, 40))],
        "origin": origin,
    }


def random_change(rng, origin):
    return rng.choice(
        [
            {"kind": "q_multiple", "factor": rng.uniform(0.5, 2), "origin": origin},
            {"kind": "q_addition", "by": 0.002, "from_year": 1, "years": 3, "origin": origin},
            {"kind": "force_multiple", "factor": 1.3, "from_age": 50, "to_age": 70, "origin": origin},
            {"kind": "age_shift", "by": rng.choice([-3, 4]), "origin": origin},
            {"kind": "table", "mortality": rng.choice(TABLES[:6]), "origin": origin},
            {"kind": "equal_reserves", "k": 0.01, "origin": origin},
            {"kind": "interest_shift", "by": rng.choice([-0.01, 0.005, -0.11]), "origin": origin},
            {"kind": "interest", "interest": random_curve(rng, origin)},
            {"kind": "interest", "interest": 0.015, "origin": origin},
        ]
    )


def random_expenses(rng):
    return {
        "first_year": {"amount": 80, "of_sum": 0.002, "of_premium": rng.choice([0.1, 0.9])}
        | sometimes(rng, 0.5, of_premium_sum=0.025),
        "renewal": {"amount": 20, "of_sum": 0.001, "of_premium": 0.04},
        **sometimes(rng, 0.6, claim={"amount": 50, "of_sum": 0.005}),
        **sometimes(rng, 0.6, zillmer={"amount": 10, "of_sum": 0.02, "of_premium_sum": 0.01}),
        **sometimes(rng, 0.5, paid_up={"amount": 5, "of_sum": 0.005}),
        **sometimes(rng, 0.5, premium_sum_years=20),
    }


def random_basis(rng, origins=("entry",)):
    surrender = {
        "reserve": rng.choice(["net", "gross", "zillmer", "fpt"]),
        "deduction": {"of_reserve": [0.2, 0.1, 0.05], "of_sum": 0.001, "amount": [30, 10]},
        "five_year_floor": rng.random() < 0.5,
    }
    return {
        "mortality": rng.choice(TABLES),
        "interest": rng.choice(
            [0.03, 0.0, -0.01, 0.6, *(random_curve(rng, origin) for origin in origins * 2)]
        ),
        "fractional_ages": rng.choice(["udd", "constant_force", "woolhouse"]),
        "changes": [random_change(rng, rng.choice(origins)) for _ in range(rng.choice([0, 0, 1, 2]))],
        **sometimes(rng, 0.6, expenses=random_expenses(rng)),
        **sometimes(rng, 0.6, surrender=surrender),
        **sometimes(rng, 0.1, billing={"modal_factors": {"monthly": 0.09}}),
    }


def random_row(rng, dated, chance):
    """Each optional feature comes with this `chance`. Some rows break a rule, on purpose."""
    product, term = rng.choice(PRODUCTS), rng.randint(1, 35)
    age, duration = rng.choice([rng.randint(0, 105), *[rng.randint(20, 60)] * 4]), rng.randint(0, term + 1)
    wrong = chance / 15
    annuity, covered = product == "annuity", product not in ("annuity", "pure_endowment")
    lifelong = product == "whole_life" or (annuity and rng.random() < 0.5)
    rating = rng.choice(
        [{"extra_mortality": rng.choice([0.5, 20, rng.uniform(0, 3)])}, {"rating_table": "D"}]
    )
    rating |= rng.choice([{}, {"grading_years": rng.randint(1, 12)}, {"rating_years": rng.randint(1, 12)}])
    pattern = rng.choice([{"benefit_step": rng.choice([0.1, -0.05, -1 / term])}, {"benefit_growth": 0.02}])
    row = {
        "product": product,
        "sum_insured": rng.choice([1000, 250000.5]),
        **sometimes(rng, wrong if lifelong else 1 - wrong, term=term),
        **sometimes(rng, 0.6 if annuity else chance / 2, deferral=rng.randint(1, 15)),
        **sometimes(rng, chance, premium_term=rng.randint(1, term + 1)),
        **sometimes(rng, chance, premium_frequency=rng.choice(FREQUENCIES)),
        **sometimes(rng, 2 * chance if annuity else wrong, annuity_frequency=rng.choice(FREQUENCIES)),
        **sometimes(rng, 2 * chance if annuity else wrong, annuity_timing="arrears"),
        **sometimes(rng, chance, death_timing="moment_of_death"),
        **sometimes(
            rng, chance if "endowment" in product else wrong, maturity_benefit=rng.choice([0, 0.5, 2])
        ),
        **sometimes(rng, chance if product != "pure_endowment" else wrong, **pattern),
        **sometimes(rng, chance / 2, return_of_premiums=True),
        **sometimes(rng, chance, net_premium=rng.uniform(10, 60)),
        **sometimes(rng, chance, gross_premium=rng.uniform(60, 90)),
        **sometimes(rng, chance, paid_up_at=rng.randint(0, duration + 1)),
        **sometimes(rng, chance, interest=round(rng.uniform(0, 0.05), 4)),
        **sometimes(rng, chance, **rating),
        **sometimes(rng, chance / 2, extra_deaths_per_mille=5, **sometimes(rng, 0.5, extra_deaths_years=4)),
        **sometimes(rng, chance / 2, age_shift=rng.randint(-4, 6)),
        **sometimes(
            rng,
            chance if covered else wrong,
            lien=rng.choice([0.4, 1]),
            lien_years=rng.randint(1, term + 1),
            lien_kind=rng.choice(["linear", "level"]),
        ),
    }
    if not dated:
        return (
            row | {"age": age, "duration": duration} | sometimes(rng, 1 - wrong, entry_year=2026 - duration)
        )
    anniversary = VALUATION_DATE.replace(year=VALUATION_DATE.year - duration)
    issue = anniversary + timedelta(rng.choice([0, 1, -28, rng.randint(-364, 0), rng.randint(-364, 0)]))
    birth = issue - timedelta(int(365.25 * age) + rng.choice([0, 182, rng.randint(-5, 364)]))
    return (
        row
        | {"issue_date": issue.isoformat()}
        | rng.choice([{"age": age}, *[{"birth_date": birth.isoformat()}] * 3])
        | sometimes(rng, wrong, age=age)
        | sometimes(rng, chance, age_rule=rng.choice(["nearest", "last", "next", "calendar_year"]))
    )


def random_request(seed, rows=30):
    rng = random.Random(seed)
    dated, chance, origins = seed % 2 == 1, rng.choice([0.03, 0.15, 0.35]), ("entry", "valuation")
    policies = [random_row(rng, dated, chance) | {"id": str(number)} for number in range(rows)]
    for row in policies:
        row |= sometimes(rng, chance / 2, basis="other") | sometimes(rng, chance / 2, premium_basis="old")
    two_bases = rng.random() < 0.5
    request = {
        "basis": random_basis(rng, origins if two_bases or rng.random() < 0.2 else origins[:1]),
        **({"premium_basis": random_basis(rng)} if two_bases else {}),
        "bases": {
            "other": random_basis(rng, origins),
            "old": random_basis(rng, origins[: rng.choice([1, 1, 2])]),
        },
        "methods": rng.choice([[], ["gross"], ["zillmer"], ["gross", "zillmer"]]),
        **({"valuation_date": VALUATION_DATE.isoformat()} if dated else {}),
        "policies": policies,
        "on_error": "skip",
        "detail": True,
    }
    if seed >= FUTURE:
        request["basis"] = with_future(rng, request["basis"], origins[: 1 + two_bases])
        request["bases"]["other"] = with_future(rng, request["bases"]["other"], origins)
        request["bases"]["old"] = with_future(rng, request["bases"]["old"])
    return request


def single_request(request, row):
    """The route and the request that value this row on its own."""
    policy = {name: value for name, value in row.items() if name != "id"}
    named = request.get("bases", {})
    bases = {
        name: named[policy.pop(name)] if name in policy else request[name]
        for name in ("basis", "premium_basis")
        if name in policy or name in request
    }
    if "interest" in policy:
        tariff = "premium_basis" if "premium_basis" in bases else "basis"
        bases[tariff] = bases[tariff] | {"interest": policy.pop("interest")}

    def nested(**names):
        return {inner: policy.pop(flat) for inner, flat in names.items() if flat in policy}

    rating = nested(
        extra_mortality="extra_mortality",
        table="rating_table",
        years="rating_years",
        grading_years="grading_years",
        age_shift="age_shift",
    )
    if deaths := nested(per_mille="extra_deaths_per_mille", years="extra_deaths_years"):
        rating["extra_deaths"] = deaths
    lien = nested(value="lien", years="lien_years", kind="lien_kind")
    pattern = nested(step="benefit_step", growth="benefit_growth")
    parts = {"rating": rating, "lien": lien, "benefit_pattern": pattern and {"start": 1, **pattern}}
    policy |= {name: part for name, part in parts.items() if part}
    single = {**bases, "policy": policy, "methods": request.get("methods", [])}
    if "valuation_date" in request:
        return "/v1/policy-value", single | {"date": request["valuation_date"]}
    return "/v1/reserves", single | {"valuation_duration": policy.pop("duration")}
