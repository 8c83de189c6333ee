import pytest

ROUTE = "/v1/payg/rate"
AGES = {"entry_age": 25, "retirement_age": 65}
SWISS_MEN = AGES | {"mortality": "ch-1968-73-male"}


@pytest.fixture(scope="module")
def expectancies(post):
    rows = post("/v1/tables/values", basis={"mortality": "ch-1968-73-male", "interest": 0})["rows"]
    return [round(row["life_expectancy"], 2) for row in rows]


def test_letschs_figures_from_the_table(post):
    answer = post(ROUTE, **SWISS_MEN, interest=0, longevity_gain=1)
    assert (round(answer["rate"], 4), round(answer["after_gain"]["factor"], 3)) == (0.2804, 1.068)
    assert answer["funded_rate"] == answer["rate"]
    assert {"retirement_age": 65, "rate": answer["rate"], "funded_rate": answer["rate"]} in answer[
        "by_retirement_age"
    ]


def test_letschs_figures_from_the_expectancies_of_the_working_ages(post, expectancies):
    column = {"min_age": 24, "kind": "complete"}
    published = post(
        ROUTE, **AGES, life_expectancies=column | {"values": expectancies[24:65]}, longevity_gain=1
    )
    assert (round(published["rate"], 4), round(published["after_gain"]["factor"], 3)) == (0.2804, 1.068)
    assert (published["funded_rate"], published["warnings"]) == (None, [])
    assert post(ROUTE, **AGES, mortality=column | {"ex": expectancies[24:65]}, longevity_gain=1) == published


def test_a_later_cohort_pays_more(post):
    mortality = {"base": "iam-2012-female", "base_year": 2012, "improvement": "g2-female"}
    early, late = (post(ROUTE, **AGES, mortality=mortality, entry_year=year)["rate"] for year in (2012, 2040))
    assert post(ROUTE, **AGES, mortality="iam-2012-female")["rate"] < early < late


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"mortality": None}, "/mortality", "either"),
        (
            {"life_expectancies": {"min_age": 25, "values": [40, 39], "kind": "curtate"}},
            "/mortality",
            "either",
        ),
        (
            {"mortality": None, "life_expectancies": {"min_age": 25, "values": [40, 39]}},
            "/life_expectancies/kind",
            "required",
        ),
        (
            {
                "mortality": None,
                "life_expectancies": {"min_age": 25, "values": [40, 39, 37], "kind": "complete"},
            },
            "/life_expectancies/values/1",
            "at age 26",
        ),
        ({"retirement_age": 25}, "/retirement_age", "26 or more"),
        ({"replacement_rate": 60}, "/replacement_rate", "0.6"),
        ({"population_growth": 1}, "/population_growth", "0.01"),
        ({"interest": 3}, "/interest", "0.03"),
        ({"mortality": {"base": "sult", "base_year": 2012, "improvement": "g2-male"}}, "/entry_year", "year"),
    ],
)
def test_refusals_name_the_field_and_the_remedy(refused, fields, pointer, words):
    error = refused(ROUTE, **SWISS_MEN | fields)
    assert error["pointer"] == pointer
    assert words in error["detail"]
