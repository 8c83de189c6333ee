import pytest

from thiele.core.basis.mortality import Life, lifetime
from thiele.core.basis.table import Makeham, Table


@pytest.mark.parametrize("age", [0, 40, 120])
def test_a_law_that_many_outlive_says_where_it_was_cut(age):
    life = lifetime(Table.from_makeham(Makeham(0.02, 0, 1.1)), Life(age))
    assert [(year, notice.code) for year, notice in life.notices] == [(130 - age, "table_closed")]


@pytest.mark.parametrize("age", [0, 40, 120])
def test_a_human_law_ends_without_a_warning(age):
    assert lifetime(Table.from_makeham(Makeham(0.00022, 0.0000027, 1.124)), Life(age)).notices == ()
