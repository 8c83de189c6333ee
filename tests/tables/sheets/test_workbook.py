import datetime
import io
import sys
from dataclasses import replace

import openpyxl
import pytest

from tests.tables.files import as_ods, as_xlsx, as_zip, saved
from thiele.core.errors import InputError
from thiele.tables.sheets.kinds import TooLargeError
from thiele.tables.sheets.workbook import WorkbookLimits, column_letters, open_workbook

LIMITS = WorkbookLimits(unpacked_bytes=1 << 20, cells=10_000, memory_bytes=256 << 20, seconds=30)


def texts(data, limits=LIMITS):
    with open_workbook(io.BytesIO(data), limits) as sheets:
        read = {sheet.name: sheet.path.read_text().splitlines() for sheet in sheets}
    assert not any(sheet.path.parent.exists() for sheet in sheets)
    return read


def with_a_cell_at(address):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active[address] = 1
    return saved(workbook)


def test_cells_keep_their_place_and_their_meaning():
    rows = [[], ["", "007", 40.0, 1.234, datetime.date(2026, 1, 31)], ["", "#N/A", "=1+1", "1,5", 1e-7]]
    assert texts(as_xlsx({"empty": [], "book": rows})) == {
        "book": [",,,,", ",007,40,1.2340,2026-01-31", ',#N/A,#UNCALCULATED,"1,5",1e-07']
    }


def test_an_error_in_ods_is_no_empty_cell():
    error = (
        '<table:table-row><table:table-cell office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell></table:table-row>'
    )
    assert texts(as_ods([["a"], [0.5]], error)) == {"Tafel": ["a", "0.5", "#DIV/0!"]}


@pytest.mark.parametrize("address", ["Z1000", "XFD1048576"])
def test_a_far_off_cell_is_refused(address):
    with pytest.raises(TooLargeError, match="stray cell"):
        texts(with_a_cell_at(address))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
def test_a_sheet_that_exhausts_the_memory_ends_only_the_converter():
    with pytest.raises(TooLargeError, match="256 MiB"):
        texts(with_a_cell_at("AZ1000000"))


def test_a_row_repeated_a_million_times_in_ods():
    repeated = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" '
        'office:value="1" table:number-columns-repeated="50"/></table:table-row>'
    )
    with pytest.raises(TooLargeError):
        texts(as_ods([["a"]], repeated))


def test_the_unpacked_size_is_limited():
    with pytest.raises(TooLargeError, match="unpacks to more than 1 MiB"):
        texts(as_zip({"xl/workbook.xml": b" " * (2 << 20)}))


def test_one_long_text_in_many_cells_counts_as_unpacked():
    with pytest.raises(TooLargeError, match="unpacks"):
        texts(as_xlsx({"a": [["x" * 30_000] * 50]}))


def test_the_time_is_limited():
    with pytest.raises(TooLargeError, match="seconds"):
        texts(with_a_cell_at("B2"), replace(LIMITS, seconds=0))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (as_zip({"table.csv": "age,qx"}), "no workbook"),
        (as_zip({"xl/workbook.xml": "<broken"}), "damaged"),
        (b"PK\x03\x04 cut off", "damaged"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "damaged"),
    ],
    ids=["zip", "xml", "cut", "xls"],
)
def test_what_is_no_workbook(data, words):
    with pytest.raises(InputError, match=words):
        texts(data)


def test_column_letters():
    assert [column_letters(index) for index in (0, 25, 26, 701, 702)] == ["A", "Z", "AA", "ZZ", "AAA"]
