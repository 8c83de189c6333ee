import numpy as np
import pytest

from thiele.core.book.distinct import distinct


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
