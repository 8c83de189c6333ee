"""/v1/alteration, and the policy that it gives to store."""

import random
from datetime import date, timedelta

import pytest
from pytest import approx

from tests.core.sensitivity.cases import any_request
from tests.random_books import random_expenses
from tests.random_terms import random_alteration, years_of

ALTERATION, VALUE = "/v1/alteration", "/v1/policy-value"
BASIS = {"mortality": "ch-1998-2003-male", "interest": 0.02}
POLICY = {"product": "endowment", "age": 40, "term": 25, "sum_insured": 100_000, "issue_date": "2020-01-31"}
RIDER = {"name": "family", "product": "term", "term": 20, "sum_insured": 50_000}
STOP = {"set": {"premium": 0}, "solve": "sum_insured", "carry": "surrender_value"}
DOUBLE = {"set": {"sum_insured": 200_000}}
METHODS = ["gross", "zillmer", "fpt", "surrender"]
ISSUE = date(2020, 1, 31)
SEEDS = range(1, 160, 2)


def any_policy(seed):
    """With its tariff. It may have riders, and alterations in its first eight years."""
    chance, request = random.Random(seed), any_request(seed)
    basis = request.get("premium_basis", request["basis"])
    policy = {name: value for name, value in request["policy"].items() if name != "gross_premium"}
    if "expenses" in basis:
        surrender = {"reserve": chance.choice(["zillmer", "gross"]), "deduction": {"of_reserve": 0.05}}
        costs = random_expenses(chance) | {
            "first_year": basis["expenses"]["first_year"],
            "after_premiums": {"amount": 2},
        }
        basis = basis | {"expenses": costs, "surrender": surrender | {"five_year_floor": seed % 3 == 0}}
    factors = {"half_yearly": 0.52, "quarterly": 0.27, "monthly": 0.09}
    basis = basis | {"billing": {"policy_fee": 12, "modal_factors": factors if seed % 4 == 1 else None}}
    return chance, basis, policy | {"issue_date": ISSUE.isoformat()}


def day_at(years):
    return (ISSUE + timedelta(int(365.25 * years))).isoformat()


def numbers(answer):
    if isinstance(answer, dict):
        answer = [part for name, part in answer.items() if name not in ("warnings", "meta")]
    return [n for part in answer for n in numbers(part)] if isinstance(answer, list) else [answer]


def same(expected):
    return [approx(n, rel=1e-9, abs=1e-8) if isinstance(n, float) else n for n in numbers(expected)]


def altered(client, seed):
    """A policy, one more alteration that can be made, its day, and the answer."""
    chance, basis, policy = any_policy(seed)
    for _ in range(20):
        alteration = random_alteration(chance, policy, chance.uniform(0, min(years_of(policy), 12)))
        response = client.post(ALTERATION, json={"basis": basis, "policy": policy, "alteration": alteration})
        assert response.status_code in (200, 422), response.text
        if response.status_code == 200:
            return basis, policy, alteration, response.json()
    return None


@pytest.fixture(scope="module")
def cases(client):
    found = list(filter(None, (altered(client, seed) for seed in SEEDS)))
    assert len(found) > 0.8 * len(SEEDS)
    return found


def test_value_is_conserved(post, cases):
    for basis, policy, alteration, answer in cases:
        if alteration.get("solve") == "none" or not answer["after"]["sum_insured"]:
            continue
        before, after = (
            post(VALUE, basis=basis, policy=each, date=alteration["date"], methods=["gross"])
            for each in (policy, answer["policy"])
        )
        carried = before["surrender_value" if "carry" in alteration else "gross_reserve"]
        if alteration.get("set") == STOP["set"]:
            covers = before.get("covers", [before])
            untouched = [each for each in covers if each["paid_up_sum"] == each["sum_insured"]]
            carried += sum(each["gross_reserve"] - each["surrender_value"] for each in untouched)
            carried -= sum(each["surrender_value"] for each in covers if not each["paid_up_sum"])
        money = alteration.get("pay_in", 0) - alteration.get("pay_out", 0) - alteration.get("charge", 0)
        assert after["gross_reserve"] == approx(carried + money, abs=1e-8), (policy, alteration)
        if "expenses" in basis:
            reserves = answer["before"]["reserve"], answer["after"]["reserve"]
            assert reserves == approx((before["gross_reserve"], after["gross_reserve"]), abs=1e-9)
        assert after["sum_insured"] == answer["after"]["sum_insured"]


def test_the_stored_policy_gives_the_quoted_figures_on_any_later_day(client, post, cases):
    for basis, policy, alteration, answer in cases:
        if "paid_up_at" in policy:
            continue
        unsolved = policy | {"alterations": [*policy.get("alterations", []), alteration]}
        policies, request = (unsolved, answer["policy"]), {"basis": basis, "methods": METHODS}
        quoted, stored = (post("/v1/reserves", **request, policy=each) for each in policies)
        assert numbers(stored) == same(quoted), (policy, alteration)
        assert (
            "premium_far_from_tariff" not in str(stored["warnings"])
            or "none" in str(unsolved)
            or "net_premium" in str(policy)
            or "gross_premium" in str(policy)
        )
        for days in (0, 45, 400):
            day = (date.fromisoformat(alteration["date"]) + timedelta(days)).isoformat()
            quoted, stored = (
                client.post(VALUE, json=request | {"policy": each, "date": day}).json() for each in policies
            )
            assert numbers(stored) == same(quoted), (policy, alteration)


def test_no_later_basis_reprices_the_stored_policy(post, cases):
    today = {"mortality": "sult", "interest": {"forward": [0.01, 0.07], "origin": "valuation"}}
    for basis, _, alteration, answer in cases:
        request = {"policy": answer["policy"], "date": alteration["date"], "basis": today}
        alone, with_tariff = post(VALUE, **request), post(VALUE, **request, premium_basis=basis)
        assert alone["net_reserve"] == approx(with_tariff["net_reserve"], rel=1e-12, abs=1e-9)
        other = post(VALUE, **request, premium_basis=today | {"interest": 0.06})
        assert other["net_reserve"] == approx(with_tariff["net_reserve"], rel=1e-12, abs=1e-9)


@pytest.mark.parametrize("solve", ["premium", "sum_insured", "none"])
def test_an_alteration_that_changes_nothing_changes_no_figure(client, post, cases, solve):
    for basis, _, last, answer in cases[::2]:
        day, policy = date.fromisoformat(last["date"]) + timedelta(40), answer["policy"]
        request, nothing = {"basis": basis, "methods": METHODS}, {"date": day.isoformat(), "solve": solve}
        if client.post(VALUE, json=request | {"policy": policy, "date": nothing["date"]}).is_error:
            continue
        idle = post(ALTERATION, basis=basis, policy=policy, alteration=nothing)
        assert idle["after"] == approx(idle["before"], rel=1e-10, abs=1e-9)
        for route, more in (("/v1/reserves", {}), (VALUE, {"date": nothing["date"]})):
            before, after = (post(route, **request, **more, policy=each) for each in (policy, idle["policy"]))
            assert numbers(after) == same(before), (policy, nothing)


def test_the_paid_up_sum_quoted_for_a_day_can_be_booked(post):
    basis = BASIS | {
        "expenses": random_expenses(random.Random(3)),
        "surrender": {"deduction": {"of_reserve": 0.1}},
    }
    policy = POLICY | {"premium_frequency": 12, "riders": [RIDER]}
    quoted = post(VALUE, basis=basis, policy=policy, date="2030-07-31")
    answer = post(ALTERATION, basis=basis, policy=policy, alteration=STOP | {"date": "2030-07-31"})
    booked = answer["policy"]["alterations"][0]["set"]
    sums = [booked["sum_insured"], booked["riders"][0]["sum_insured"]]
    assert sums == approx([cover["paid_up_sum"] for cover in quoted["covers"]], rel=1e-12)
    assert answer["after"]["premium"] == 0


@pytest.mark.parametrize(
    ("terms", "day"),
    [
        ({}, "2044-06-01"),
        ({"premium_term": 5}, "2027-01-31"),
        ({"premium_term": 5, "riders": [RIDER]}, "2027-01-31"),
        ({"age": 20, "riders": [RIDER | {"term": 8, "sum_insured": 30_000}]}, "2023-01-31"),
    ],
)
def test_so_can_that_of_a_fully_paid_policy_and_one_with_a_rider_worth_little(post, terms, day):
    basis = BASIS | {"expenses": {"renewal": {"amount": 10}}, "surrender": {"deduction": {"of_reserve": 0.1}}}
    request = {"basis": basis, "policy": POLICY | terms}
    answer = post(ALTERATION, **request, alteration={"date": day, **STOP})
    assert answer["after"]["sum_insured"] == approx(
        post(VALUE, **request, date=day)["paid_up_sum"], rel=1e-12
    )


@pytest.mark.parametrize("riders", [None, [RIDER]])
@pytest.mark.parametrize(
    "alteration", [{"at": 7, "set": {"premium_term": 15}}, {"at": 4.25, "set": {"premium_frequency": 12}}]
)
def test_rounding_is_no_premium(client, riders, alteration):
    basis = BASIS | {"expenses": {"renewal": {"of_sum": 0.002}, "paid_up": {"of_sum": 0.001}}}
    policy = POLICY | {"premium_term": 5, "riders": riders}
    response = client.post(ALTERATION, json={"basis": basis, "policy": policy, "alteration": alteration})
    assert "0.00 a year, so none is needed" in response.json()["detail"]


def test_a_month_of_at_is_the_calendars(post):
    request = {"basis": BASIS | {"billing": {"policy_fee": 36}}, "date": "2025-07-31"}
    by_at, by_date = (
        post(VALUE, **request, policy=POLICY | {"premium_frequency": 12, "alterations": [when | DOUBLE]})
        for when in ({"at": 5.5}, {"date": "2025-07-31"})
    )
    assert by_at == by_date
    assert (by_at["death_benefit"], by_at["billed"]["instalment"]) == (
        200_000,
        by_at["next_premium"]["amount"],
    )


@pytest.mark.parametrize("change", [DOUBLE, STOP, {"holiday_years": 2}])
def test_the_bill_is_that_which_fell_due(post, change):
    request = {"basis": BASIS | {"billing": {"policy_fee": 36}}, "date": "2025-06-01"}
    altered = post(VALUE, **request, policy=POLICY | {"alterations": [{"date": "2025-03-15", **change}]})
    assert altered["billed"] == post(VALUE, **request, policy=POLICY)["billed"]


def test_no_monthly_premium_falls_due_after_a_change_to_yearly_ones(post):
    policy = POLICY | {"premium_frequency": 12, "alterations": [{"at": 5.2, "set": {"premium_frequency": 1}}]}
    value = post(VALUE, basis=BASIS | {"billing": {"policy_fee": 36}}, policy=policy, date="2025-08-15")
    assert (value["unearned_premium"], "billed" in value) == (0, False)
    assert value["next_premium"]["date"] == "2026-01-31"


def test_a_premium_that_nobody_may_have_meant_gets_a_warning(post):
    def codes(policy, **alteration):
        answer = post(ALTERATION, basis=BASIS, policy=policy, alteration={"at": 8} | alteration)
        return [warning["code"] for warning in answer["warnings"]]

    stored = post(ALTERATION, basis=BASIS, policy=POLICY | {"riders": [RIDER]}, alteration={"at": 1})[
        "policy"
    ]
    (rider,) = stored["riders"]
    assert codes(stored, set={"riders": [rider]}) == []
    assert codes(stored, set={"riders": [rider | {"sum_insured": 55_000}]}) == ["rider_keeps_premium"]
    paid_up = POLICY | {"paid_up_at": 5}
    assert codes(paid_up, pay_out=1000) == ["premiums_restart"]
    assert codes(paid_up, pay_out=1000, solve="sum_insured") == codes(paid_up, **DOUBLE) == []


def test_a_policy_stored_with_paid_up_at_can_be_reinstated(post):
    stopped = POLICY | {"paid_up_at": 5}
    answer = post(
        ALTERATION, basis=BASIS, policy=stopped, alteration={"at": 7, "set": {"sum_insured": 100_000}}
    )
    assert answer["before"]["sum_insured"] == approx(
        post("/v1/premium", basis=BASIS, policy=stopped)["paid_up_sum"]
    )
    assert ("paid_up_at" in answer["policy"], len(answer["policy"]["alterations"])) == (False, 2)


def test_rows_show_the_terms_that_hold_and_the_top_those_at_issue(post):
    alterations = [{"at": 5, "set": {"sum_insured": 150_000}}, {"at": 7, "holiday_years": 2}]
    answer, issued = (
        post("/v1/reserves", basis=BASIS, policy=POLICY | more) for more in ({"alterations": alterations}, {})
    )
    rows = answer["schedule"]
    assert (
        answer["net_premium"]
        == issued["net_premium"]
        == rows[4]["premium"]
        < rows[5]["premium"]
        < rows[9]["premium"]
    )
    assert [row["premium"] for row in (rows[7], rows[8], rows[25])] == [0, 0, 0]
    assert [row["sum_insured"] for row in rows[4:6]] == [100_000, 150_000]
    assert "premium" not in issued["schedule"][0]


def test_a_rider_is_added_at_its_own_price_and_a_dropped_one_leaves_its_value(post):
    added = post(ALTERATION, basis=BASIS, policy=POLICY, alteration={"at": 5, "set": {"riders": [RIDER]}})
    alone = post(
        "/v1/premium", basis=BASIS, policy={"product": "term", "age": 45, "term": 15, "sum_insured": 50_000}
    )
    assert added["after"]["premium"] - added["before"]["premium"] == approx(alone["net_premium"])
    dropped = post(
        ALTERATION, basis=BASIS, policy=added["policy"], alteration={"at": 12, "set": {"riders": []}}
    )
    assert dropped["after"]["reserve"] == approx(dropped["before"]["reserve"])
    assert dropped["after"]["premium"] < added["before"]["premium"]


def test_editing_a_stored_sum_gets_a_warning(post):
    stored = post(
        ALTERATION, basis=BASIS, policy=POLICY, alteration={"at": 5, "set": {"sum_insured": 150_000}}
    )["policy"]
    (booked,) = stored["alterations"]
    rebooked = {"alterations": [booked | {"set": booked["set"] | {"sum_insured": 250_000}}]}
    for edit, codes in (
        ({}, []),
        (rebooked, ["premium_far_from_tariff"]),
        ({"sum_insured": 200_000, "alterations": []}, ["premium_far_from_tariff"]),
    ):
        request = {"basis": BASIS, "premium_basis": BASIS}
        single = post(VALUE, **request, policy=stored | edit, date="2030-01-31")
        book = post(
            "/v1/portfolio/valuation", **request, policies=[stored | edit], valuation_date="2030-01-31"
        )
        assert [[warning["code"] for warning in each["warnings"]] for each in (single, book)] == [
            codes,
            codes * (edit is not rebooked),
        ]


@pytest.mark.parametrize(
    ("policy", "alteration", "pointer", "words"),
    [
        ({}, {"at": 15, "set": {"sum_insured": 1000}}, "/set/sum_insured", "buys a sum of 65,198.95"),
        ({}, {"at": 15, "pay_in": 90_000}, "/pay_in", "none is needed"),
        (
            {},
            {"at": 15, "set": {"premium": -1}, "solve": "sum_insured"},
            "/set/premium",
            "greater than or equal to 0",
        ),
        (
            {},
            {"at": 1, "set": {"premium": 1}, "charge": 9000, "solve": "sum_insured"},
            "/set/premium",
            "short",
        ),
        ({}, {"at": 15, "pay_out": 60_000}, "/pay_out", "at most 5"),
        ({"alterations": [{"at": 9}]}, {"date": "2025-01-01"}, "/date", "9 years after entry"),
        ({}, {"at": 26}, "/at", "ends 25 years"),
        ({}, {"date": "2019-01-01"}, "/date", "2020-01-31"),
        ({"issue_date": None}, {"date": "2025-01-01"}, "/date", "`issue_date`"),
        ({}, {"at": 3, "date": "2025-01-01"}, "/at", "only one"),
        ({}, {"at": 10.5, "set": {"term": 10}}, "/set/term", "at least 11"),
        ({}, {"at": 3, "set": {"premium": 5000}}, "/set/premium", "`solve`"),
        ({}, {"at": 3, "set": {"age": 30}}, "/set/age", "no such field"),
        ({}, {"at": 20, "holiday_years": 5}, "/holiday_years", "`pay_in` of"),
        ({}, {"at": 3, "holiday_years": 0.3}, "/holiday_years", "whole months"),
        (
            {"premium_frequency": "continuous"},
            {"at": 3.5, "holiday_years": 1},
            "/holiday_years",
            "anniversary",
        ),
        ({"premium_term": 1}, {"at": 3, "set": {"sum_insured": 200_000}}, "/solve", "`pay_in` of"),
        (
            {"premium_term": 1},
            {"at": 3, "set": {"premium": 9}, "solve": "none"},
            "/set/premium",
            "`premium_term`",
        ),
        (
            {"riders": [RIDER]},
            {"at": 3, "set": {"premium": 9}, "solve": "sum_insured"},
            "/set/premium",
            "riders alone",
        ),
        ({"riders": [RIDER]}, {"at": 3, "set": {"term": 15}}, "/set", "outlasts the policy"),
        ({}, {"at": 3, "set": {"riders": [RIDER | {"term": 30}]}}, "/set/riders/0/term", "at most 25"),
        ({}, {"at": 3, "set": {"riders": [{"product": "whole_life"}]}}, "/set/riders/0/product", "25 years"),
        (
            {"product": "annuity", "term": None, "age": 60, "guarantee_years": 100},
            {"at": 76, "set": {"riders": [{"product": "whole_life"}]}},
            "/set/riders/0/product",
            "last age",
        ),
    ],
)
def test_an_impossible_alteration_names_the_field_and_the_limit(refused, policy, alteration, pointer, words):
    error = refused(ALTERATION, basis=BASIS, policy=POLICY | policy, alteration=alteration)
    assert (error["pointer"], words in error["detail"]) == ("/alteration" + pointer, True), error
    listed = [*policy.get("alterations", []), alteration]
    error = refused("/v1/reserves", basis=BASIS, policy=POLICY | policy | {"alterations": listed})
    assert error["pointer"] == f"/policy/alterations/{len(listed) - 1}{pointer}"


def test_what_no_basis_can_solve_is_refused(refused):
    today = BASIS | {"interest": {"forward": [0.01], "origin": "valuation"}}
    policy = POLICY | {"net_premium": 3000, "alterations": [{"at": 3}]}
    assert refused(VALUE, basis=today, policy=policy, date="2030-01-01")["pointer"] == "/premium_basis"
    assert refused("/v1/premium", basis=BASIS, policy=policy | {"gross_premium": 3500})["pointer"] == "/basis"
    assert (
        refused("/v1/premium", basis=BASIS, policy=policy | {"paid_up_at": 5})["pointer"]
        == "/policy/paid_up_at"
    )
    overpaid = POLICY | {"product": "term", "extra_premium": {"value": 5000, "years": 25}}
    assert (
        refused(ALTERATION, basis=BASIS, policy=overpaid, alteration={"at": 1})["pointer"]
        == "/policy/extra_premium"
    )
    assert refused("/v1/policy-risk", basis=BASIS, policy=policy)["pointer"] == "/policy/alterations"
