import csv

from tests.core.values import basis_of, policy_of, rating_of
from thiele.core.underwriting.case import Case, standard_life
from thiele.core.underwriting.quote import Quote, Terms

SWISS = {"mortality": "ch-1968-73-male", "interest": 0.03}
ENDOWMENT = {"product": "endowment", "age": 45, "term": 20, "sum_insured": 1000}
EXPENSES = {
    "first_year": {"amount": 3, "of_sum": 0.002, "of_premium": 0.2, "of_premium_sum": 0.01},
    "renewal": {"amount": 1, "of_premium": 0.03},
    "claim": {"of_sum": 0.005},
    "premium_sum_years": 12,
}
TERM = ENDOWMENT | {"product": "term"}
WHOLE_LIFE = {"product": "whole_life", "age": 45, "sum_insured": 1000}


def quoted(rating, policy=ENDOWMENT, basis=SWISS, **terms):
    return Quote(Case(policy_of(policy), basis_of(basis), rating_of(rating)), Terms(**terms))


def standard(policy=ENDOWMENT, basis=SWISS):
    return standard_life(policy_of(policy), basis_of(basis))


def bookable(lien):
    """An offer's lien, as a policy states it."""
    return {"value": lien.value, "years": lien.years, "kind": lien.kind}


def graded(years, extra_mortality=1.0):
    return {"extra_mortality": extra_mortality, "grading_years": years}


def rebuilt_basis(reference):
    """Stands in for the paper's Swiss males 1921/30 at 2¾ %."""
    with (reference / "tables" / "ch-1921-30-male-rebuilt.csv").open() as file:
        rows = list(csv.DictReader(file))
    table = {"min_age": int(rows[0]["age"]), "qx": [float(row["qx"]) for row in rows]}
    return {"mortality": table, "interest": 0.0275}


def office_case(random):
    """A basis and a policy from all that a quote supports."""
    basis = {
        "mortality": random.choice(
            [
                "ch-1968-73-male",
                "cso-2017-male",
                {"base": "iam-2012-male", "base_year": 2012, "improvement": "g2-male"},
                {"blend": [{"mortality": name, "weight": 0.5} for name in ("cso-2001-male", "sult")]},
            ]
        ),
        "interest": random.choice([0.0, 0.035, -0.005, {"spot": [0.01, 0.015, 0.022, 0.025]}]),
        "fractional_ages": random.choice(["udd", "constant_force", "woolhouse"]),
        "changes": random.choice([[], [], [{"kind": "q_multiple", "factor": 1.1, "from_age": 55}]]),
    }
    if random.random() < 0.5:
        basis["expenses"] = EXPENSES
    product = random.choice(["endowment", "term", "whole_life", "fixed_term"])
    policy = {
        "product": product,
        "age": random.randint(25, 60),
        "entry_year": 2026,
        "sum_insured": 1000,
        "deferral": random.choice([0, 0, 0, 2]),
        "premium_term": random.choice([None, None, 1, 8]),
        "premium_frequency": random.choice([1, 1, 4, 12, "continuous"]),
        "death_timing": random.choice(["end_of_year", "moment_of_death"]),
        "benefit_pattern": random.choice([None, None, [0.5, 0.8, 1], {"start": 1, "growth": 0.01}]),
    }
    if product != "whole_life":
        policy["term"] = random.randint(10, 25)
        policy["return_of_premiums"] = random.random() < 0.25
    if random.random() < 0.35:
        policy["second_life"] = {"age": 50, "status": random.choice(["joint", "last_survivor"])}
    return basis, policy


def any_rating(random):
    extra_mortality = random.uniform(0.1, 3)
    return random.choice(
        [
            {"extra_mortality": extra_mortality},
            {"extra_mortality": extra_mortality, "years": 4},
            graded(random.randint(1, 9), extra_mortality),
            {"extra_mortality": [extra_mortality, 0.2, 1.0]},
            {"table": "BB", "extra_deaths": {"per_mille": 3, "years": 5}},
            {"table": 2, "age_shift": random.choice([-2, 3])},
        ]
    )
