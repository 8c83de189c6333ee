import random
from datetime import date, timedelta

import numpy as np
import pytest

from thiele.core.book.book import CHOICES, Book
from thiele.core.book.calendar import with_calendar
from thiele.core.book.distinct import distinct
from thiele.core.contracts.dates import entry_age
from thiele.core.valuation.mid_year import PolicyTime


@pytest.mark.parametrize(
    "day", [date(2027, 2, 28), date(2028, 2, 29), date(2028, 3, 1), date(2026, 12, 31), date(2027, 5, 1)]
)
def test_ages_and_times_in_columns_are_those_of_one_policy(day):
    rng = random.Random(1)
    issues = [date(2019, 1, 1) + timedelta(days) for days in range(2 * 366)]
    awkward = [
        date(1980, 2, 29),
        date(1979, 8, 31),
        date(1979, 8, 29),
        date(1961, 12, 31),
        date(1899, 10, 31),
    ]
    births = [rng.choice([*awkward, issue - timedelta(rng.randrange(30_000))]) for issue in issues]
    for code, rule in enumerate(CHOICES["age_rule"]):
        book = Book.of(
            product=[0] * len(issues),
            age_rule=[code] * len(issues),
            birth_date=[birth.toordinal() for birth in births],
            issue_date=[issue.toordinal() for issue in issues],
        )
        dated, refused = with_calendar(book, day)
        assert not refused.any()
        assert dated["age"].tolist() == [
            entry_age(*dates, rule) for dates in zip(births, issues, strict=True)
        ]
    times = zip(*(dated[name].tolist() for name in ("duration", "share", "months_begun")), strict=True)
    assert list(times) == [PolicyTime.on(issue, day) for issue in issues]


@pytest.mark.parametrize("spread", [3, 200, 30_000])
def test_rows_are_of_one_kind_exactly_where_all_their_columns_agree(spread):
    rng, size = np.random.default_rng(spread), 80_000
    columns = [
        *(rng.integers(-1, spread, size, dtype=np.int16) for _ in range(3)),
        rng.choice([0.5, np.nan, 0.25, *rng.random(spread)], size),
        rng.random(size) < 0.5,
    ]
    columns = [np.concatenate([column, column[:100]]) for column in columns]
    codes, examples = distinct(columns, size + 100)
    assert len(examples) == len(np.unique(np.nan_to_num(np.array(columns), nan=-1), axis=1).T)
    for column in columns:
        assert np.array_equal(column[examples][codes], column, equal_nan=True)
