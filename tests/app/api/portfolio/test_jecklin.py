"""Jecklin, "Zur Praxis der Reserveberechnung nach der t-Methode": a book like his, and his correction table.

His 763 policies are lost, so only the size of the errors can be compared: +0.4, +1.6, +3.2 and −5.8 per mille
after 1, 5, 10 and 15 years.
"""

import random

import numpy as np
import pytest

from thiele.tables import catalogue

BASIS = {"mortality": "mw1-1883-unisex", "interest": 0.035}
TABLE = catalogue.load_table(BASIS["mortality"])

# He has entry ages from 15. The table begins at 17, and the two ages hold 0.001 % of the sums.
AGES = np.arange(17, 62)
PEARSON = (1 - (AGES - 38) ** 2 / 576) ** 4
PEARSON /= PEARSON.sum()
LAPSES = [0.08, 0.05, 0.03, 0.02]


def staying(age, years, lapses=LAPSES):
    rates = [lapses[min(year, len(lapses) - 1)] for year in range(years)]
    return float(np.prod((1 - TABLE.qx[age - 17 :][:years]) * (1 - np.array(rates))))


def production(seed):
    """Endowments and whole-life policies with many terms and premium terms, 5,821,652 in all."""
    choose = random.Random(seed)
    ages = AGES[np.searchsorted(np.cumsum(PEARSON), (np.arange(763) + 0.5) / 763)].tolist()
    for age in ages:
        term = choose.randint(15, min(30, 80 - age))
        contract = {"product": "endowment", "term": term}
        if choose.random() < 0.15:
            contract = {"product": "whole_life", "premium_term": term}
        yield {**contract, "age": age, "sum_insured": 5_821_652 / 763}


def model_production():
    for age, share in zip(AGES.tolist(), PEARSON.tolist(), strict=True):
        yield {"product": "endowment", "age": age, "term": 20, "sum_insured": 1e6 * share}


@pytest.fixture
def t_method(post):
    def t_method(policies, durations, **options):
        rows = [
            policy | {"duration": t, "sum_insured": policy["sum_insured"] * staying(policy["age"], t)}
            for policy in policies
            for t in durations
        ]
        rows = [{"id": str(number), **row} for number, row in enumerate(rows)]
        request = {"policies": rows, "group_methods": ["t_method"], "group_options": options}
        return post("/v1/portfolio/valuation", basis=BASIS, **request)["group_methods"]["t_method"]

    return t_method


def per_mille(method):
    return [1000 * group["relative_error"] for group in method["groups"]]


def test_the_errors_are_a_few_per_mille(t_method):
    method = t_method(production(seed=1), (1, 5, 10, 15))
    assert method["valued_singly"] == 0
    assert method["groups"][0]["mean_age"] == pytest.approx(40.35, abs=0.5)
    assert 0.4 < max(map(abs, per_mille(method))) < 10
    assert abs(per_mille(method)[0]) < 1


def test_the_correction_makes_the_model_book_exact(t_method):
    method = t_method(model_production(), range(21), calibration={"lapses": LAPSES})
    assert abs(method["uncorrected"]["relative_error"]) > 1e-4
    assert [group["error"] for group in method["groups"]] == pytest.approx([0] * 21, abs=1e-5)
    assert method["calibration"]["correction"]["l"] == pytest.approx(0, abs=1e-6)


def test_l_makes_the_real_first_year_exact(t_method):
    method = t_method(production(seed=1), (0, 1, 5), calibration={})
    correction = method["calibration"]["correction"]
    assert method["calibration"]["duration"] == 1
    assert abs(correction["l"]) > 1e-3
    assert method["groups"][1]["error"] == pytest.approx(0, abs=1e-6)
    assert method["groups"][2]["age_shift"] == pytest.approx(correction["k"][5] + correction["l"])


def test_a_table_from_one_book_applied_to_another(t_method):
    """It lowers the model contract's error. That of a mix of contracts stays a few per mille."""
    correction = t_method(model_production(), [1], calibration={})["calibration"]["correction"]
    scatter = random.Random(1).uniform
    other = [
        policy | {"sum_insured": policy["sum_insured"] * scatter(0.7, 1.3)} for policy in model_production()
    ]
    plain, corrected = t_method(other, (3, 5, 10)), t_method(other, (3, 5, 10), correction=correction)
    assert corrected["uncorrected"]["error"] == pytest.approx(plain["error"])
    assert np.all(np.abs(per_mille(corrected)) < np.abs(per_mille(plain)))
    assert max(np.abs(per_mille(t_method(production(seed=1), (1, 5, 10, 15), correction=correction)))) < 10


@pytest.mark.parametrize("duration", [0, 1, 7])
def test_the_sum_distribution_under_deaths_and_lapses(t_method, duration):
    method = t_method(model_production(), [duration], calibration={"lapses": LAPSES})
    assert method["calibration"]["entry_ages"] == AGES.tolist()
    for row in method["calibration"]["sum_distribution"]:
        sums = PEARSON * [staying(age, row["t"]) for age in AGES]
        assert row["in_force"] == pytest.approx(sums.sum())
        assert row["shares"] == pytest.approx(sums / sums.sum())
        assert row["mean_entry_age"] == pytest.approx(np.average(AGES, weights=sums))


def test_lapses_by_entry_age_move_the_distribution(t_method):
    bands = [{"from_age": 0, "rates": LAPSES}, {"from_age": 40, "rates": [0.01]}]
    calibration = t_method(model_production(), [0], calibration={"lapses": bands})["calibration"]
    sums = PEARSON * [staying(age, 10, LAPSES if age < 40 else [0.01]) for age in AGES]
    assert calibration["sum_distribution"][10]["shares"] == pytest.approx(sums / sums.sum())
