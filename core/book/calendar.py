"""Each row's ages and valuation point, as it states them or as its dates give them."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from thiele.core.book.book import Book
from thiele.core.book.distinct import distinct
from thiele.core.book.faults import Faults
from thiele.core.contracts.dates import PolicyTime, stated_age, whole_months
from thiele.core.errors import FieldPath, InputError, among
from thiele.core.vectors import ABSENT, Figure, any_of, choose, pick


class When(NamedTuple):
    time: PolicyTime
    moments: Figure = 0
    """Equal for the rows that are equally far into their policy years."""


def entry_ages(
    book: Book, age: Figure, birth: Figure, life: FieldPath, where: Figure, faults: Faults
) -> Figure:
    """Of a life that the rows have `where` so."""
    rules, ages = book.age_rule.map(lambda rule: rule or "nearest").merged(), age
    for code, rule in enumerate(rules.values):
        chosen = rules.codes == code
        reckoned = stated_age(age, birth, book.issue_date, rule, life, among(where & chosen, faults.refuse))
        ages = choose(chosen, reckoned, ages)
    return ages


def valuation_points(book: Book, valuation_date: date | None, faults: Faults) -> When:
    years, months = book.duration, book.duration_months
    if valuation_date is None:
        faults.refuse((years == ABSENT) & (months == ABSENT), _no_duration)
        when = When(PolicyTime(years))
        if any_of(months != ABSENT):
            time = PolicyTime.after_months(choose(months != ABSENT, months, 12 * years))
            when = When(time, time.months_begun)
            faults.refuse((years != ABSENT) & (years != time.year), _other_years, "months", time.year)
    else:
        faults.refuse(book.issue_date == ABSENT, _no_issue_date)
        when = _on(book, valuation_date.toordinal(), faults)
        faults.refuse((years != ABSENT) & (years != when.time.year), _other_years, "dates", when.time.year)
        if any_of(months != ABSENT):
            reckoned = whole_months(book.issue_date, valuation_date.toordinal())
            faults.refuse((months != ABSENT) & (months != reckoned), _other_months, reckoned)
    return when


def _on(book: Book, day: int, faults: Faults) -> When:
    """Reckoned once for each day of issue."""
    kinds, examples = distinct([book.issue_date], book.size)
    issues = choose(book.issue_date == ABSENT, day, book.issue_date)

    def refuse(where: Figure, error: Callable[..., InputError], *figures: Figure) -> None:
        if any_of(where):
            faults.refuse(pick(where, kinds), error, *(pick(figure, kinds) for figure in figures))

    time = PolicyTime.on(pick(issues, examples), day, refuse)
    moments = distinct(time[1:], len(examples)).codes
    return When(PolicyTime(*(pick(figure, kinds) for figure in time)), pick(moments, kinds))


def _no_duration() -> InputError:
    return InputError(
        ("duration",),
        "Give the `duration` in whole years since entry, `duration_months`, or `issue_date` with a "
        "`valuation_date`.",
    )


def _no_issue_date() -> InputError:
    return InputError(
        ("policy", "issue_date"), "A `valuation_date` needs each policy's `issue_date`. Add it."
    )


def _other_years(source: str, years: int) -> InputError:
    return InputError(("duration",), f"The {source} give {years} whole years. Leave `duration` out.")


def _other_months(months: int) -> InputError:
    return InputError(
        ("duration_months",), f"The dates give {months} whole months. Leave `duration_months` out."
    )
