"""Any row is worth what the single-policy routes say, or is refused for their reason."""

import gc
import random

import pytest

from tests.random_books import TABLES, random_request, single_request, sometimes
from tests.random_futures import FUTURE
from thiele.core.book import batches, distinct, interest, valuation
from thiele.core.engine import within_year

VALUATION = "/v1/portfolio/valuation"


def compare_rows(client, request):
    """Gives the numbers of valued and of rejected rows."""
    response = client.post(VALUATION, json=request)
    assert response.status_code == 200, response.text
    answer = response.json()
    results = {result["id"]: result for result in answer["results"]}
    reasons = {row["id"]: row["reason"] for row in answer["rejected"]["rows"]}
    assert len(results) + len(reasons) == len(request["policies"])
    for row in request["policies"]:
        route, single = single_request(request, row)
        alone = client.post(route, json=single).json()
        if "errors" in alone:
            assert reasons.get(row["id"]) == alone["errors"][0]["detail"], row
            continue
        assert row["id"] in results, (row, reasons[row["id"]])
        if "schedule" in alone:
            alone |= next(year for year in alone["schedule"] if year["t"] == row["duration"])
        # Without expenses, the net premium is what is charged, and there is nothing to spread.
        expected = {"gross_premium": alone["net_premium"], "zillmer_premium": alone["net_premium"]} | alone
        for name, value in results[row["id"]].items():
            if name != "id":
                assert value == pytest.approx(expected[name], rel=1e-13, abs=1e-10 * row["sum_insured"]), (
                    name,
                    row,
                )
    return len(results), len(reasons)


@pytest.mark.parametrize("first_seed", [*range(0, 40, 8), *range(FUTURE, FUTURE + 24, 8)])
def test_random_books(client, first_seed):
    counts = [compare_rows(client, random_request(seed)) for seed in range(first_seed, first_seed + 8)]
    valued, rejected = map(sum, zip(*counts, strict=True))
    assert valued > 60
    assert rejected > 20


def test_a_lapsed_policy_needs_no_gross_premium_between_anniversaries(client):
    assert compare_rows(client, random_request(2117))[0] > 0


def test_many_rates_at_once_give_the_same_instalments(post, monkeypatch):
    expected = [post(VALUATION, **random_request(seed))["totals"] for seed in range(8)]
    monkeypatch.setattr(within_year, "_MANY_RATES", 0)
    for seed, totals in enumerate(expected):
        assert post(VALUATION, **random_request(seed))["totals"] == pytest.approx(totals, rel=1e-12)


def test_no_batch_waits_for_the_collector(post):
    """A batch's curves are megabytes, and a large book has hundreds of batches."""
    gc.collect()
    gc.disable()
    try:
        post(VALUATION, **random_request(1) | {"run_off": True, "scenarios": ["interest_up"]})
        assert not any(type(thing) is valuation.BookValuation for thing in gc.get_objects())
    finally:
        gc.enable()


def level_request(seed):
    """Level policies, most with a rating and a rate of their own."""
    request, rng = random_request(seed * 2), random.Random(seed)
    kept = {"id", "product", "age", "term", "duration", "sum_insured", "entry_year", "age_shift"}
    rows = [{name: row[name] for name in kept & row.keys()} for row in request["policies"]]
    for row in rows:
        row["product"] = {"annuity": "whole_life", "fixed_term": "endowment"}.get(
            row["product"], row["product"]
        )
        row |= sometimes(rng, 0.7, extra_mortality=rng.choice([20, rng.random()]))
        row |= sometimes(rng, 0.7, interest=rng.choice([0, -0.1, 0.99, rng.random() / 20]))
    changes = [{"kind": "q_multiple", "factor": 1.5, "to_age": 60}] * (seed % 2)
    basis = {"mortality": TABLES[seed % len(TABLES)], "interest": 0.03, "changes": changes}
    return {
        "basis": basis,
        "policies": rows,
        "methods": request["methods"],
        "on_error": "skip",
        "detail": True,
    }


@pytest.mark.parametrize("seed", range(len(TABLES)))
def test_level_books(client, monkeypatch, seed):
    monkeypatch.setattr(distinct, "_FEW_VALUES", 100 * (seed % 2))
    assert compare_rows(client, level_request(seed))[0] > 10


@pytest.mark.parametrize("sharing", [True, False])
@pytest.mark.parametrize("seed", range(100, 106))
def test_results_do_not_depend_on_how_rows_are_batched(post, monkeypatch, seed, sharing):
    request = random_request(seed, rows=40) | {"run_off": True, "scenarios": ["solvency2_catastrophe"]}
    request["policies"] *= 2
    whole = post(VALUATION, **request)
    monkeypatch.setattr(batches, "_CELLS", 200)
    monkeypatch.setattr(batches, "_FEWEST_ALIKE", 3)
    if not sharing:
        monkeypatch.setattr(distinct, "_FEW_VALUES", 0)
        monkeypatch.setattr(interest, "_MOST_SHARED_CELLS", 0)
    in_parts = post(VALUATION, **request)
    assert in_parts["rejected"] == whole["rejected"]
    for name in ("results", "run_off"):
        figures = [
            [float(value) for row in answer[name] for key, value in row.items() if key != "scenarios"]
            for answer in (in_parts, whole)
        ]
        assert figures[0] == pytest.approx(figures[1], rel=1e-11, abs=1e-7)
    assert in_parts["scenarios"][0]["change"] == pytest.approx(whole["scenarios"][0]["change"], abs=1e-6)


@pytest.mark.parametrize("interest", [0, -0.1, 0.99])
def test_high_ages_and_certain_death_lose_no_digits(client, interest):
    """Commutation columns underflow or divide by zero in each of these."""
    policies = [
        {"product": "whole_life", "age": 0, "duration": 128},
        {"product": "whole_life", "age": 125, "duration": 3, "premium_frequency": 12},
        {"product": "endowment", "age": 90, "term": 40, "duration": 35, "extra_mortality": 20},
        {"product": "annuity", "age": 60, "duration": 70, "annuity_frequency": 4},
    ]
    policies = [row | {"id": str(number), "sum_insured": 1} for number, row in enumerate(policies)]
    request = {"basis": {"mortality": "sult", "interest": interest}, "policies": policies, "detail": True}
    assert compare_rows(client, request) == (4, 0)
