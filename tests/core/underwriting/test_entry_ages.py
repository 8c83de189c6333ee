from random import Random

import pytest

from thiele.core.basis.basis import Basis
from thiele.core.basis.changes import InterestShift
from thiele.core.basis.mortality import Life
from thiele.core.basis.table import OLDEST_AGE, Select, Table
from thiele.core.underwriting.entry_ages import by_entry_age, plain_table


def ragged_table(random):
    """Open or closed, with select rows that start before it, end early with 1, or run past its end."""

    def rates(least):
        return [random.random() for _ in range(random.randint(least, 12))] + random.choice([[], [1.0]])

    first = random.choice([2, 5, OLDEST_AGE - 25])
    select = Select.from_rows(first - 2, [rates(2) for _ in range(random.randint(1, 14))])
    return Table.from_qx(first, rates(1), random.choice([None, select, select]))


@pytest.mark.parametrize("seed", range(40))
def test_a_plain_table_read_at_once_is_the_table_read_age_by_age(seed):
    random = Random(seed)
    basis = Basis(ragged_table(random), 0.03)
    changed = basis.changed(InterestShift(0.0))
    start = max(basis.mortality.min_age + random.randint(-4, 3), 0)
    life = Life(start)
    ages, years = range(start, start + random.randint(1, 30)), random.randint(1, 20)

    q, lengths = by_entry_age(basis, life, ages, years)
    q_age_by_age, lengths_age_by_age = by_entry_age(changed, life, ages, years)

    assert (plain_table(basis, life), plain_table(changed, life)) == (basis.mortality, None)
    assert lengths == lengths_age_by_age
    for row, length in enumerate(lengths):
        assert q[row, :length].tolist() == q_age_by_age[row, :length].tolist()
