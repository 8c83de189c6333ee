"""lifelib's `BasicTerm_ME` as a book and a request, from the rows of its tables."""

import math

_SELECT_YEARS = 5


def book_of(points, premiums):
    """As CSV. A blank age in the table of premiums repeats the one above."""
    rates, age = {}, None
    for row in premiums:
        age = row["age_at_entry"] or age
        rates[int(age), int(row["policy_term"])] = float(row["premium_rate"])
    lines = ["id,age,term,policy_count,sum_insured,duration_months,gross_premium"]
    for point in points:
        names = "policy_id", "age_at_entry", "policy_term", "policy_count", "sum_assured", "duration_mth"
        number, age, term, count, sum_insured, months = (int(point[name]) for name in names)
        monthly = round(100 * (sum_insured * rates[age, term])) / 100
        lines.append(f"{number},{age},{term},{count},{sum_insured},{months},{12 * monthly:.2f}")
    return "\n".join([*lines, ""])


def request_of(mortality):
    """Its table has a row for each attained age, and a column for each policy year."""
    by_age = {
        int(row["Age"]): [float(row[str(year)]) for year in range(_SELECT_YEARS + 1)] for row in mortality
    }
    ages = sorted(by_age)
    select = [
        [by_age[age + year][year] for year in range(_SELECT_YEARS)] for age in ages[: -2 * _SELECT_YEARS]
    ]
    return {
        "basis": {
            "mortality": {
                "min_age": ages[0],
                "qx": [by_age[age][-1] for age in ages],
                "select": {"min_age": ages[0], "qx": select},
            },
            "interest": 0.01,
            "fractional_ages": "constant_force",
            "lapses": {"rates": [0.1, 0.08, 0.06, 0.04, 0.02], "pays": "nothing", "timing": "monthly"},
            "expenses": {
                "first_year": {"amount": 300, "of_premium": 1},
                "monthly": {"amount": 5},
                "inflation": {"rate": 0.01, "origin": "valuation"},
            },
        },
        "defaults": {"product": "term", "premium_frequency": 12, "death_timing": "end_of_month"},
        "projection": {"step": "month", "new_business": True},
    }


def assert_as_lifelib(projection, flows, counts):
    """To 10⁻⁹. lifelib counts its policies before a month's expiries and sales."""
    assert len(projection) == len(flows) == len(counts)
    for ours, *theirs in zip(projection, flows, counts, strict=True):
        cash, policies = ({name: float(figure) for name, figure in row.items()} for row in theirs)
        expected = {
            "premiums": cash["Premiums"],
            "death_benefits": cash["Claims"],
            "expenses": cash["Expenses"],
            "commission": cash["Commissions"],
            "policies": policies["pols_if"] - policies["pols_maturity"] + policies["pols_new_biz"],
            "deaths": policies["pols_death"],
            "lapses": policies["pols_lapse"],
            "maturities": policies["pols_maturity"],
        }
        for name, figure in expected.items():
            assert math.isclose(ours[name], figure, rel_tol=1e-9, abs_tol=1e-9), (name, ours, figure)
        assert abs(ours["net_cash_flow"] - cash["Net Cashflow"]) <= 1e-9 * cash["Premiums"]
