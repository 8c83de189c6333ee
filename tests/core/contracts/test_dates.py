from datetime import date

import pytest

from thiele.core.contracts.dates import PolicyTime, add_months, entry_age
from thiele.core.errors import refuse_one


def day(text):
    return date.fromisoformat(text).toordinal()


def test_dates_count_from_the_issue_date():
    assert [add_months(day("2023-01-31"), months) for months in (1, 2)] == [
        day("2023-02-28"),
        day("2023-03-31"),
    ]
    assert PolicyTime.on(day("2020-02-29"), day("2021-02-28"), refuse_one) == (1, 0, 0)
    assert PolicyTime.on(day("2020-02-29"), day("2024-02-28"), refuse_one) == (3, 365 / 366, 12)


@pytest.mark.parametrize(
    ("born", "issued", "ages"),
    [
        ("1980-07-01", "2020-12-31", [40, 40, 41, 40]),
        ("1980-07-01", "2021-01-01", [41, 40, 41, 41]),
        ("1980-07-01", "2020-07-01", [40, 40, 41, 40]),
        ("1980-07-01", "2020-06-30", [40, 39, 40, 40]),
        ("1980-02-29", "2021-02-28", [41, 41, 42, 41]),
        ("1980-08-31", "2021-02-28", [41, 40, 41, 41]),
    ],
)
def test_the_four_age_rules(born, issued, ages):
    dates = day(born), day(issued)
    assert [entry_age(*dates, rule) for rule in ("nearest", "last", "next", "calendar_year")] == ages
