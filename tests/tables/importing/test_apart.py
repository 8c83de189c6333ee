import sys
from functools import partial

import pytest

from tests.tables.files import AGES, MALE, as_csv, rows_of
from thiele.core.errors import InputError
from thiele.tables.importing import reader
from thiele.tables.importing.apart import run_apart
from thiele.tables.sheets.kinds import TooLargeError

YEARS = range(1850, 2020)
LARGE = [["year", "age", "qx"], *([year, *row] for year in YEARS for row in rows_of(AGES, MALE))]


@pytest.fixture
def nothing_read_here(monkeypatch):
    monkeypatch.delattr(reader, "text_grid")


def test_a_large_file_is_read_in_another_process(nothing_read_here):
    tables = reader.read_tables(as_csv(LARGE)).tables
    assert [(found.name, found.table.qx.tolist()) for found in tables] == [
        (str(year), MALE) for year in YEARS
    ]


def test_its_refusal_comes_back(nothing_read_here):
    with pytest.raises(InputError, match=r"/file: .* no value for age 40"):
        reader.read_tables(as_csv(LARGE[:41] + LARGE[42:]))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no cap on processor time.")
def test_a_read_without_end_is_stopped():
    with pytest.raises(TooLargeError, match="takes over 1 seconds"):
        run_apart(partial(sum, range(10**15)), 1)
