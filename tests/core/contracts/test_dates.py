import calendar
from bisect import bisect_left, bisect_right
from datetime import date, timedelta
from random import Random

import numpy as np
import pytest

from thiele.core.contracts.dates import PolicyTime, add_months, entry_age, unexpired_share, whole_months
from thiele.core.errors import refuse_one


def day(text):
    return date.fromisoformat(text).toordinal()


def test_dates_count_from_the_issue_date():
    assert [add_months(day("2023-01-31"), months) for months in (1, 2)] == [
        day("2023-02-28"),
        day("2023-03-31"),
    ]
    assert PolicyTime.on(day("2020-02-29"), day("2021-02-28"), refuse_one) == (1, 0, 0, 0)
    assert PolicyTime.on(day("2020-02-29"), day("2024-02-28"), refuse_one) == (3, 365 / 366, 12, 1)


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


def months_on(start, months):
    year, month = divmod(12 * start.year + start.month - 1 + months, 12)
    return date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))


def due_dates(start, step=1):
    return [months_on(start, months) for months in range(0, 12 * 12, step)]


def days_before(last, count=150):
    """Of the nine years up to `last`: many at the end of a month, or on that day of one."""
    random, days = Random(last.toordinal()), [last]
    while len(days) < count:
        some = last - timedelta(random.randrange(9 * 365))
        month_end = some.replace(day=1) - timedelta(random.randint(1, 3))
        days += [
            some,
            month_end,
            months_on(last, -random.randrange(100)),
            months_on(last, -12 * random.randrange(9)),
        ]
    return days


def column(days):
    return np.array([each.toordinal() for each in days], dtype=np.int32)


# Around 1900 and 2100, which are no leap years, around 2000, which is one, and at the limits of a request.
ANY_DAY = pytest.mark.parametrize(
    "today",
    [
        date.fromisoformat(text)
        for text in (
            "1809-03-31",
            "1904-02-29",
            "2001-02-28",
            "2024-02-29",
            "2026-12-31",
            "2027-01-01",
            "2100-03-01",
            "2400-12-31",
        )
    ],
    ids=str,
)


@ANY_DAY
def test_months_are_added_to_a_column_as_the_calendar_adds_them(today):
    starts = days_before(today)
    months = np.random.default_rng(0).integers(12 * 202, size=len(starts))

    expected = [months_on(*pair).toordinal() for pair in zip(starts, months.tolist(), strict=True)]
    assert add_months(column(starts), months).tolist() == expected


@ANY_DAY
def test_whole_months_count_the_due_dates_reached(today):
    starts = days_before(today)

    expected = [bisect_right(due_dates(start), today) - 1 for start in starts]
    assert whole_months(column(starts), today.toordinal()).tolist() == expected


@ANY_DAY
def test_the_ages_of_a_column_count_birthdays(today):
    births, expected = days_before(today), []
    for born in births:
        last = bisect_right(due_dates(born, 12), today) - 1
        expected.append(
            [last + (months_on(born, 12 * last + 6) <= today), last, last + 1, today.year - born.year]
        )

    rules = ("nearest", "last", "next", "calendar_year")
    ages = [entry_age(column(births), column([today] * len(births)), rule) for rule in rules]
    assert np.transpose(ages).tolist() == expected


@ANY_DAY
def test_policy_times_of_a_column_and_of_each_policy_follow_the_calendar(today):
    issues = days_before(today)

    times = PolicyTime.on(column(issues), today.toordinal(), refuse_one)

    for issued, *found in zip(issues, *times, times.instalments_past(4), strict=True):
        due = due_dates(issued)
        year = bisect_right(due[::12], today) - 1
        *months, end = due[12 * year : 12 * year + 13]
        expected = (
            year,
            (today - months[0]) / (end - months[0]),
            bisect_left(months, today),
            today not in months,
        )
        assert found == [*expected, bisect_left(months[::3], today)], issued
        assert PolicyTime.on(issued.toordinal(), today.toordinal(), refuse_one) == expected


@ANY_DAY
@pytest.mark.parametrize("frequency", [1, 4, 12])
def test_the_unexpired_share_is_in_actual_days(today, frequency):
    for issued in days_before(today, 40):
        due = due_dates(issued, 12 // frequency)
        following = bisect_left(due, today)
        expected = (due[following] - today) / (due[following] - due[following - 1])
        assert unexpired_share(issued.toordinal(), today.toordinal(), frequency) == expected, issued
