"""Lapses, monthly costs and inflation for the seeded requests. Seeds from `FUTURE` on have them."""

FUTURE = 10_000

FUTURE_CHANGES = [
    {"kind": "lapse_multiple", "factor": 1.6},
    {"kind": "expense_multiple", "factor": 1.2},
    {"kind": "inflation_shift", "by": 0.015},
]


def random_lapses(rng, highest=1):
    rates = rng.choice([0.06, [0.2, 0.1, 0.0, 0.03], [rng.uniform(0, 0.4) for _ in range(12)]])
    if rng.random() < 0.1:
        rates = [0.1] * rng.randint(0, 9) + [highest, 0.05]
    pays = rng.choice(["nothing", "surrender_value", "surrender_value"])
    return {"rates": rates, "pays": pays, "timing": rng.choice(["anniversary", "monthly"])}


def with_future(rng, basis, origins=("entry",), highest=1):
    if rng.random() < 0.8:
        basis = basis | {"lapses": random_lapses(rng, highest)}
    if "expenses" in basis and "by" not in basis["expenses"]:
        more = {
            "monthly": {"amount": 0.5, "of_sum": 2e-5},
            "inflation": {"rate": rng.choice([0.03, -0.01]), "origin": rng.choice(origins)},
        }
        basis = basis | {
            "expenses": basis["expenses"] | {n: each for n, each in more.items() if rng.random() < 0.7}
        }
    if "changes" in basis and rng.random() < 0.3:
        basis = basis | {
            "changes": [*basis["changes"], rng.choice(FUTURE_CHANGES) | {"origin": rng.choice(origins)}]
        }
    return basis
