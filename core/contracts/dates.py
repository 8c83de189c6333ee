"""Ages and durations from dates. Every date is counted from the issue date, so none drifts."""

import calendar
from datetime import date
from typing import Literal

from thiele.core.errors import FieldPath, InputError

AgeRule = Literal["nearest", "last", "next", "calendar_year"]


def add_months(start: date, months: int) -> date:
    """The same day so many months on, or that month's last day where it is shorter."""
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    return date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))


def whole_months(start: date, end: date) -> int:
    months = (end.year - start.year) * 12 + end.month - start.month
    return months - (add_months(start, months) > end)


def entry_age(birth_date: date, issue_date: date, rule: AgeRule) -> int:
    """Under `nearest`, six months or more round up. `next` is always the age `last` plus one."""
    if rule == "calendar_year":
        return issue_date.year - birth_date.year
    return (whole_months(birth_date, issue_date) + {"last": 0, "nearest": 6, "next": 12}[rule]) // 12


def stated_age(
    age: int | None,
    birth_date: date | None,
    issue_date: date | None,
    rule: AgeRule,
    path: FieldPath = ("policy",),
) -> int:
    """The entry age of a life that gives it, or its birth date, or both."""
    if birth_date is None:
        if age is None:
            raise InputError((*path, "age"), "Give the entry `age`, or `birth_date` with `issue_date`.")
        return age
    if issue_date is None:
        raise InputError(
            ("policy", "issue_date"), "A `birth_date` gives an age only with the `issue_date`. Add it."
        )
    if birth_date > issue_date:
        raise InputError((*path, "birth_date"), f"This is after the issue on {issue_date}. Check both dates.")
    reckoned = entry_age(birth_date, issue_date, rule)
    if age not in (None, reckoned):
        raise InputError(
            (*path, "age"), f"By the rule `{rule}` the dates give {reckoned}. Give `age` or `birth_date`."
        )
    return reckoned


def stated_entry_year(entry_year: int | None, issue_date: date | None) -> int | None:
    if issue_date is None:
        return entry_year
    if entry_year not in (None, issue_date.year):
        raise InputError(("policy", "entry_year"), "This is not the year of `issue_date`. Leave it out.")
    return issue_date.year


def policy_time(issue_date: date, day: date) -> tuple[int, float]:
    """The policy year that the day falls in, and its share of it: actual days over that year's days."""
    year = whole_months(issue_date, day) // 12
    start, end = add_months(issue_date, 12 * year), add_months(issue_date, 12 * year + 12)
    return year, (day - start).days / (end - start).days
