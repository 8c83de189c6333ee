"""Seeded additions to a policy: patterns, guarantees, reversions, exact ages, riders and alterations."""

from datetime import date, timedelta

from tests.random_books import sometimes

PATTERNS = [[2, 1, 1, 0.5], [1, 0, 1], {"start": 1, "step": 0.1}, {"start": 0.8, "growth": 0.03}]


def with_office_terms(rng, policy, chance=0.25):
    """Each addition is sound on a policy that has an `age`."""
    policy, product = dict(policy), policy["product"]
    policy |= sometimes(rng, chance, premium_pattern=rng.choice(PATTERNS))
    policy |= sometimes(rng, chance, death_timing=rng.choice(["end_of_month", "end_of_quarter"]))
    if "term" in policy and product not in ("pure_endowment", "fixed_term"):
        policy |= sometimes(rng, chance / 2, benefit_pattern={"loan_rate": rng.choice([0, 0.04])})
    if product == "annuity":
        policy |= sometimes(rng, 2 * chance, guarantee_years=rng.randint(1, min(policy.get("term", 12), 12)))
        is_simple = not (policy.get("deferral") and policy.keys() & {"guarantee_years", "return_of_premiums"})
        if is_simple and rng.random() < 2 * chance:
            life = {
                "age": rng.randint(30, 60),
                "status": "reversionary",
                "reversion": rng.choice([0, 0.6, 1]),
            }
            policy["second_life"] = life
    if "second_life" in policy:
        rating = rng.choice(
            [{"extra_mortality": 1, "years": 6}, {"age_shift": 3, "extra_deaths": {"per_mille": 2}}]
        )
        policy["second_life"] = policy["second_life"] | sometimes(rng, 2 * chance, rating=rating)
    if "age" in policy and "birth_date" not in policy:
        start = policy["age"]
        if "term" in policy and rng.random() < chance:
            policy["term_to_age"] = start + policy.get("deferral", 0) + policy.pop("term")
        if "premium_term" in policy and rng.random() < chance:
            policy["premium_to_age"] = start + policy.pop("premium_term")
        policy |= sometimes(rng, chance / 2, age=start + rng.choice([0.25, 0.7]), age_rule="exact")
    return policy


def years_of(policy, lifelong=30):
    if "term_to_age" in policy:
        return policy["term_to_age"] - int(policy["age"])
    return policy.get("deferral", 0) + policy.get("term", lifelong)


def random_riders(rng, policy):
    years, size = years_of(policy), policy.get("sum_insured", 1)
    is_reversion = policy.get("second_life", {}).get("status") == "reversionary"
    riders = []
    for number in range(rng.randint(1, 3)):
        product = (
            "annuity" if is_reversion else rng.choice(["term", "term", "endowment", "annuity", "fixed_term"])
        )
        term = rng.choice([years, rng.randint(1, years)])
        rider = {
            "name": f"rider {number}",
            "product": product,
            "term": term,
            "sum_insured": size * rng.choice([0.1, 0.5]),
        }
        rider |= sometimes(rng, 0.8 if product == "annuity" else 0.2, premium_term=rng.randint(1, term))
        rider |= sometimes(rng, 0.2, premium_pattern=rng.choice(PATTERNS))
        rider |= sometimes(rng, 0.5 * (product == "annuity"), guarantee_years=rng.randint(1, term))
        riders.append(rider | sometimes(rng, 0.2 * (product == "term"), return_of_premiums=True))
    return riders


def random_alteration(rng, policy, years):
    """Made so many `years` after entry. Some cannot be made, as the value or the premiums do not allow it."""
    size, term = policy.get("sum_insured", 1), policy.get("term", 20)
    when = {"at": years}
    if "issue_date" in policy and years % 1:
        when = {
            "date": (date.fromisoformat(policy["issue_date"]) + timedelta(int(365.25 * years))).isoformat()
        }
    by_sum = {"solve": "sum_insured"}
    kinds = [
        {"set": {"sum_insured": size * rng.uniform(1, 2)}},
        {"set": {"sum_insured": size * rng.uniform(1, 2)}, "charge": size / 1000, "carry": "surrender_value"},
        {"set": {"premium": size * rng.uniform(0.02, 0.1)}, **by_sum},
        {"set": {"premium": 0}, "carry": "surrender_value", **by_sum},
        {"set": {"term": term + 3}},
        {"set": {"term": max(term - 2, 1), "premium_term": None}, **by_sum},
        {"set": {"premium_frequency": rng.choice([1, 4, 12])}},
        {"set": {"product": "endowment", "term": term, "benefit_pattern": None}},
        {"set": {"rating": rng.choice([None, {"extra_mortality": 0.5}])}, **by_sum},
        {"set": {"riders": rng.choice([[], random_riders(rng, policy)])}, **rng.choice([{}, by_sum])},
        {"set": {"sum_insured": size, "premium": size / 25}, "solve": "none"},
        {"holiday_years": rng.choice([0.5, 1, 2]), **rng.choice([{}, by_sum])},
        {"pay_in": size / 20, **by_sum},
        {"pay_out": size / 200, **rng.choice([{}, by_sum])},
    ]
    return when | rng.choice(kinds)


def random_alterations(rng, policy, most=3):
    latest = min(years_of(policy), 8)
    times = sorted(
        rng.choice([rng.randint(0, latest), rng.uniform(0, latest)]) for _ in range(rng.randint(1, most))
    )
    return [random_alteration(rng, policy, years) for years in times]
