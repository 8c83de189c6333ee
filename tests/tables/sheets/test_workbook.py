import datetime
import io
import re
import sys
from dataclasses import replace

import openpyxl
import pytest
import xlsxwriter
import xlwt

from tests.tables.files import (
    ERROR_CODES,
    FORMATS,
    Error,
    Formula,
    as_ods,
    as_workbook,
    as_xlsx,
    as_zip,
    edited,
    ods_day_zero,
    saved,
)
from thiele.core.errors import InputError
from thiele.tables.sheets.kinds import TooLargeError
from thiele.tables.sheets.workbook import WorkbookLimits, column_letters, open_workbook

LIMITS = WorkbookLimits(unpacked_bytes=1 << 20, cells=10_000, memory_bytes=256 << 20, seconds=30)
UNCALCULATED = "#UNCALCULATED"
SHEET = "xl/worksheets/sheet1.xml"

every_format = pytest.mark.parametrize("kind", FORMATS)


def texts(data, limits=LIMITS):
    with open_workbook(io.BytesIO(data), limits) as sheets:
        read = {sheet.name: sheet.path.read_text().splitlines() for sheet in sheets}
    assert not any(sheet.path.parent.exists() for sheet in sheets)
    return read


def lines(data, limits=LIMITS):
    (sheet,) = texts(data, limits).values()
    return sheet


def with_prefixes(data):
    def prefixed(text):
        return re.sub(r"<(/?)(\w+[ />])", r"<\1x:\2", text).replace("xmlns=", "xmlns:x=")

    return edited(edited(data, SHEET, prefixed), "xl/workbook.xml", prefixed)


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


@every_format
def test_an_uncalculated_formula_is_no_value(kind):
    rows = [[], ["", 0, Formula(), 7], ["", "", "", "", Formula()]]
    assert lines(as_workbook(kind, rows)) == [",,,,", f",0,{UNCALCULATED},7,", f",,,,{UNCALCULATED}"]


@every_format
@pytest.mark.parametrize(("result", "text"), [(0, "0"), ("", ""), (5, "5"), (0.05, "0.05")])
def test_a_calculated_result_is_read(kind, result, text):
    assert lines(as_workbook(kind, [[Formula(result), "end"]])) == [f"{text},end"]


@pytest.mark.parametrize("mode", ["auto", "manual"])
def test_xlsxwriter_stores_zeros_unless_it_is_given_results(mode):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as workbook:
        workbook.set_calc_mode(mode)
        workbook.add_worksheet("first").write_row("A1", [0, 0])
        sheet = workbook.add_worksheet("second")
        for column, result in enumerate([0, "", 5, -0.5, "term", False]):
            sheet.write_formula(0, column, "=Z1", None, result)
        sheet.write_array_formula("A2:B3", "{=Y1:Z2}")
        sheet.write_array_formula("C2:C3", "{=Z1:Z2}", None, 4)
        sheet.write_dynamic_array_formula(
            "D2:D3", "=Z1:Z2", workbook.add_format({"num_format": "yyyy-mm-dd"})
        )
        sheet.write_column("E2", [0, 0])
    second = ["?,?,5,-0.5,term,False", "?,?,4,?,0,", "?,?,?,?,0,"]
    assert texts(file.getvalue()) == {
        "first": ["0,0"],
        "second": [row.replace("?", UNCALCULATED) for row in second],
    }


@pytest.mark.parametrize("respell", [bytes, with_prefixes], ids=["plain", "prefixes"])
@pytest.mark.parametrize("calculated", [True, False])
def test_the_spellings_of_a_cell_in_xlsx(respell, calculated):
    zero, empty = ("0", "") if calculated else (UNCALCULATED, UNCALCULATED)
    spellings = [
        ("<c><f>Z1</f></c>", UNCALCULATED),
        ('<c t="str" s="0"><f>Z1</f></c>', UNCALCULATED),
        ("<c s='0' t='n' >\n <f>Z1</f>\n <v />\n</c>", UNCALCULATED),
        ('<c t="e"><f>Z1</f><v></v></c>', UNCALCULATED),
        ('<c><f t="shared" ref="A1:A99" si="0">Z1</f><v/></c>', UNCALCULATED),
        ('<c><f t="shared" si="0"/></c>', UNCALCULATED),
        ('<c><f t="shared" si="0"/><v>3</v></c>', "3"),
        ('<c><f si="0" t="shared"/><v>0</v></c>', zero),
        ('<c><f aca="false">Z1>1</f>\n<v>0.0</v></c>', zero),
        ('<c t="str"><f>Z1</f><v></v></c>', empty),
        ('<c t="str"><f>Z1</f><v/></c>', empty),
        ('<c t="inlineStr"><f>Z1</f> <is><t>term</t></is></c>', "term"),
        ('<c t="inlineStr"><is><t>a t="e"</t></is></c>', '"a t=""e"""'),
        ("<c t='e' s='0'><v>#N/A</v></c>", "#N/A"),
        ('<c><f ref="B15:B16" t="array">Z1:Z2</f></c>', UNCALCULATED),
        ("", UNCALCULATED),
    ]
    rows = "".join(f"<row><c><v>0</v></c>{cell}</row>" for cell, _ in spellings)
    data = as_workbook("xlsx", [[1 if calculated else Formula()]])
    data = edited(data, SHEET, lambda text: re.sub("<row.*</row>", rows, text))
    assert lines(respell(data)) == [f"0,{text}" for _, text in spellings]


@pytest.mark.parametrize("kind", ["xlsx", "xlsb", "ods"])
def test_a_sheet_of_several_megabytes(kind):
    rows = [[f"{row}{'x' * 900}", Formula(), Error("#N/A")] for row in range(3000)]
    rows = [row + [Formula()] * (8 if kind == "xlsx" else 0) for row in rows]
    read = lines(as_workbook(kind, rows), replace(LIMITS, unpacked_bytes=20 << 20, cells=50_000))
    assert [line.split(",")[:3] for line in read] == [[row[0], UNCALCULATED, "#N/A"] for row in rows]


def test_an_xls_formula_that_asks_to_be_calculated():
    workbook = xlwt.Workbook()
    workbook.add_sheet("book").row(0).set_cell_formula(0, xlwt.Formula("2026-2021"), calc_flags=2)
    calculated = saved(workbook).replace(b"\x03\0\0\0\0\0\xff\xff", b"\0\0\0\0\0\0\x14\x40")
    assert (lines(saved(workbook)), lines(calculated)) == ([UNCALCULATED], ["5"])


def test_another_result_shows_that_an_xls_was_calculated():
    data = as_workbook("xls", [[Formula(0), Formula(5)]])
    without_engine = data.replace(b"\xc1\x01\x08\x00", b"\xff\x0f\x08\x00")
    assert without_engine != data
    assert lines(without_engine) == ["0,5"]


@pytest.mark.parametrize(("program", "zero"), [("ODFPY/1.4.1", UNCALCULATED), ("MicrosoftOffice/16.0", "0")])
def test_formulas_in_ods(program, zero):
    cells = [
        'office:value-type="float" table:number-columns-repeated="2"/>',
        'office:value-type="float" office:value="0" table:number-columns-repeated="2"/>',
        'office:value-type="string"><office:annotation><text:p/></office:annotation></table:table-cell>',
        'office:value-type="float" office:value="0"><text:p>#N/A</text:p></table:table-cell>',
        'table:number-matrix-columns-spanned="2" table:number-matrix-rows-spanned="1"/>',
    ]
    rows = "".join(
        '<table:table-row table:number-rows-repeated="2">'
        '<table:table-cell table:number-columns-repeated="2"/>'
        f'<table:table-cell table:formula="of:=[.Z1]" {cell}</table:table-row>'
        for cell in cells
    )
    expected = ["?,?", f"{zero},{zero}", "?,", "#N/A,", "?,?"]
    assert lines(as_ods([], rows, program=program)) == [
        ",," + row.replace("?", UNCALCULATED) for row in expected for _ in range(2)
    ]


@every_format
def test_errors_keep_their_text(kind):
    rows = [[Error(text, from_formula) for text in ERROR_CODES] for from_formula in (False, True)]
    assert lines(as_workbook(kind, rows)) == [",".join(ERROR_CODES)] * 2


@every_format
def test_merged_cells(kind):
    rows = [
        ["Title", "", "", ""],
        ["", "", "", ""],
        ["id", "Rating", "", "note"],
        ["", "a", "b", ""],
        [1, 0.5, 7, Error("#N/A")],
        [2, "", 8, ""],
        [3, 9, "", ""],
        [4, "", "", "x"],
        [5, 1, 2, "y"],
        [6, 1, 3, ""],
        ["Age", 2026, "", ""],
        ["A footnote", "", "", ""],
    ]
    headings = [(0, 0, 1, 3), (2, 0, 3, 0), (2, 1, 2, 2), (2, 3, 3, 3), (10, 1, 10, 2), (11, 0, 11, 3)]
    values = [(4, 1, 5, 1), (4, 3, 6, 3), (6, 1, 7, 2), (8, 1, 9, 1), (8, 2, 9, 2)]
    assert lines(as_workbook(kind, rows, headings + values)) == [
        "Title,,,",
        ",,,",
        "id,Rating,,note",
        "id,a,b,note",
        "1,0.5,7,#N/A",
        "2,0.5,8,#N/A",
        "3,9,#MERGED,#N/A",
        "4,9,#MERGED,x",
        "5,1,2,y",
        "6,1,#MERGED,",
        "Age,2026,,",
        "A footnote,,,",
    ]


def test_columns_that_are_merged_from_the_heading_down_are_one():
    rows = [["age", "", "qx"], [40, "", 0.001], [41, "", 0.002]]
    merged = [(row, 0, row, 1) for row in range(3)]
    assert lines(with_prefixes(as_workbook("xlsx", rows, merged))) == ["age,,qx", "40,,0.001", "41,,0.002"]


@every_format
def test_a_huge_merged_range_ends_with_the_data(kind):
    merged = [(0, 1, 1_048_575, 255 if kind == "xls" else 16_383)]
    assert lines(as_workbook(kind, [[1, 5], [2]], merged)) == ["1,5", "2,5"]


@every_format
@pytest.mark.parametrize("in_1904", [False, True])
def test_the_date_system(kind, in_1904):
    data = as_workbook(kind, [[datetime.date(2026, 1, 31), 44591]], in_1904=in_1904)
    with open_workbook(io.BytesIO(data), LIMITS) as (sheet,):
        assert sheet.starts_in_1904 is in_1904
        assert sheet.path.read_text().splitlines() == ["2026-01-31,44591"]


def test_the_date_system_beside_the_extension_of_the_same_name():
    extension = (
        '<extLst><ext><x15:workbookPr xmlns:x15="x15" chartTrackingRefBase="1"/></ext></extLst></workbook>'
    )
    data = edited(
        as_workbook("xlsx", [[datetime.date(2026, 1, 31)]], in_1904=True),
        "xl/workbook.xml",
        lambda text: text.replace("</workbook>", extension).replace('date1904="1"', 'date1904="true"'),
    )
    for spelling in (data, with_prefixes(data)):
        with open_workbook(io.BytesIO(spelling), LIMITS) as (sheet,):
            assert (sheet.starts_in_1904, sheet.path.read_text().strip()) == (True, "2026-01-31")


def test_an_ods_with_a_third_date_system_is_refused():
    assert lines(as_ods([[1]], settings=ods_day_zero("1899-12-30"))) == ["1"]
    with pytest.raises(InputError, match="counts its days from 1900-01-01"):
        texts(as_ods([[1]], settings=ods_day_zero("1900-01-01")))
