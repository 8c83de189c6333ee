"""Invented life tables, and ways to save them, for the tests of the readers."""

import datetime
import io
import math
import struct
import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape

import openpyxl
import xlsxwriter
import xlwt

AGES = range(101)


def _rates(level):
    """Makeham's law with infant mortality, to six decimals."""
    forces = [0.0002 + level * 1.1**age + 0.004 * 0.1**age for age in AGES]
    return [round(1 - math.exp(-force), 6) for force in forces]


MALE, FEMALE = _rates(0.00004), _rates(0.000025)


def survivors(rates):
    living = [100_000.0]
    for rate in rates:
        living.append(living[-1] * (1 - rate))
    return living


def expectancies(rates):
    """Complete, with deaths spread evenly over the year."""
    living = survivors(rates)
    return [sum(living[age + 1 :]) / living[age] + 0.5 for age in range(len(rates))]


def central(rates):
    return [round(rate / (1 - rate / 2), 6) for rate in rates]


def times(factor, rates):
    return [round(factor * rate, 6) for rate in rates]


def rows_of(*columns):
    return [list(row) for row in zip(*columns, strict=False)]


def as_csv(rows, delimiter=",", *, decimal=".", encoding="utf-8", newline="\n"):
    def text(cell):
        written = (
            f"{cell:.12f}".rstrip("0").rstrip(".").replace(".", decimal) if type(cell) is float else str(cell)
        )
        return f'"{written}"' if delimiter in written or "\n" in written else written

    return "".join(delimiter.join(map(text, row)) + newline for row in rows).encode(encoding)


def as_xlsx(sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    return saved(workbook)


def saved(workbook):
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def as_ods(rows, more_rows="", *, settings="", program="LibreOffice/7.4"):
    def cell(value):
        if isinstance(value, str):
            text = f"<text:p>{escape(value)}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = "".join(
        f' xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content{spaces}><office:body><office:spreadsheet>{settings}"
        f'<table:table table:name="Tafel">{body}{more_rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return as_zip(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "meta.xml": f"<office:meta><meta:generator>{program}</meta:generator></office:meta>",
            "content.xml": content,
        }
    )


def as_zip(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def edited(data, part, change):
    """An archive with `change` applied to the text of one part."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changed = change(parts[part].decode()).encode()
    assert changed != parts[part]
    return as_zip(parts | {part: changed})


class Formula(NamedTuple):
    """Without a result, it is stored as the format's libraries store one that they cannot calculate."""

    result: float | str | None = None


class Error(NamedTuple):
    text: str
    from_formula: bool = False


FORMATS = ("xlsx", "xlsb", "xls", "ods")
ERROR_CODES = {"#NULL!": 0, "#DIV/0!": 7, "#VALUE!": 15, "#REF!": 23, "#NAME?": 29, "#NUM!": 36, "#N/A": 42}


def as_workbook(kind, rows, merged=(), *, in_1904=False):
    """One sheet. `merged` lists (top, left, bottom, right), from 0.

    It passes for a spreadsheet program's own file, unless it has a formula without a result.
    """
    cells = [(top, left, cell) for top, row in enumerate(rows) for left, cell in enumerate(row) if cell != ""]
    calculated = not any(cell == Formula() for _, _, cell in cells)
    write = {"xlsx": _xlsx, "xlsb": _xlsb, "xls": _xls, "ods": _ods}[kind]
    return write(cells, merged, in_1904, calculated)


def _xlsx(cells, merged, in_1904, calculated):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"date_1904": in_1904, "default_date_format": "yyyy-mm-dd"}) as workbook:
        workbook.calc_on_load = not calculated
        sheet = workbook.add_worksheet()
        sheet.merge = [list(area) for area in merged]  # merge_range would write every covered cell.
        for row, column, cell in cells:
            if isinstance(cell, Error):
                sheet.write_formula(row, column, "=NA()", None, cell.text)
            elif cell == Formula():
                sheet.write_formula(row, column, "=2026-2021")
            elif isinstance(cell, Formula):
                sheet.write_formula(row, column, "=Z1", None, "EMPTY" if cell.result == "" else cell.result)
            else:
                sheet.write(row, column, cell)
    if any(cell == Formula("") for _, _, cell in cells):
        return edited(file.getvalue(), "xl/worksheets/sheet1.xml", lambda text: text.replace("EMPTY", ""))
    return file.getvalue()


def _xls(cells, merged, in_1904, calculated):
    class Record(NamedTuple):
        data: bytes

        def get_biff_data(self):
            return self.data

    def formula(row, column, result):
        return Record(struct.pack("<5H8s6xH2B", 6, 24, row, column, 15, result, 2, 0x1D, 0))

    workbook = xlwt.Workbook()
    workbook.dates_1904 = in_1904
    workbook.add_sheet("empty")
    sheet = workbook.add_sheet("book")
    sheet.merged_ranges.extend((top, min(bottom, 65535), left, right) for top, left, bottom, right in merged)
    for row, column, cell in cells:
        if cell == Formula():
            sheet.write(row, column, xlwt.Formula("2026-2021"))
        elif isinstance(cell, Formula):
            result = b"\3\0\0\0\0\0\xff\xff" if cell.result == "" else struct.pack("<d", cell.result)
            sheet.row(row).insert_cell(column, formula(row, column, result))
        elif isinstance(cell, Error) and cell.from_formula:
            result = bytes([2, 0, ERROR_CODES[cell.text], 0, 0, 0, 255, 255])
            sheet.row(row).insert_cell(column, formula(row, column, result))
        elif isinstance(cell, Error):
            sheet.row(row).set_cell_error(column, ERROR_CODES[cell.text])
        elif isinstance(cell, datetime.date):
            sheet.write(row, column, cell, xlwt.easyxf(num_format_str="yyyy-mm-dd"))
        else:
            sheet.write(row, column, cell)
    if calculated:  # xlwt has no record for the calculating engine, so it takes the place of an empty one.
        workbook._Workbook__country_rec = lambda: struct.pack("<4HI", 0x1C1, 8, 0x1C1, 0, 191029)
    return saved(workbook)


def _xlsb(cells, merged, in_1904, calculated):
    def seven_bits(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + seven_bits(number >> 7)

    def record(kind, body=b""):
        return seven_bits(kind) + seven_bits(len(body)) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    def cell_record(column, cell):
        head, formula = struct.pack("<2I", column, 0), struct.pack("<HI2BI", 0, 2, 0x1D, 0, 0)
        if isinstance(cell, Error):
            code = bytes([ERROR_CODES[cell.text]])
            return record(11, head + code + formula) if cell.from_formula else record(3, head + code)
        if cell == Formula(""):
            return record(8, head + text("") + formula)
        if isinstance(cell, Formula):
            return record(9, head + struct.pack("<d", cell.result or 0) + formula)
        if isinstance(cell, datetime.date):
            day_zero = datetime.date(1904, 1, 1) if in_1904 else datetime.date(1899, 12, 30)
            return record(5, struct.pack("<2Id", column, 1, (cell - day_zero).days))
        return (
            record(6, head + text(cell))
            if isinstance(cell, str)
            else record(5, head + struct.pack("<d", cell))
        )

    sheet, last_row = [record(129), record(148, bytes(16)), record(145)], None
    for row, column, cell in cells:
        if row != last_row:
            sheet.append(record(0, struct.pack("<I21x", last_row := row)))
        sheet.append(cell_record(column, cell))
    sheet += [record(146), record(177, struct.pack("<I", len(merged)))]
    sheet += [
        record(176, struct.pack("<4I", top, bottom, left, right)) for top, left, bottom, right in merged
    ]
    workbook = [
        record(131),
        record(153, struct.pack("<I8x", in_1904)),
        record(143),
        record(156, struct.pack("<2I", 0, 1) + text("rId1") + text("book")),
        record(144),
        record(157, struct.pack("<3IdIH", 191029, 1, 100, 0.001, 1, 0x6A | (not calculated))),
        record(132),
    ]
    styles = [
        record(617, struct.pack("<I", 2)),
        *(record(47, struct.pack("<2H12x", 0, code)) for code in (0, 14)),
    ]
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = '<Relationships><Relationship Id="rId1" Type="{}/{}" Target="{}"/></Relationships>'
    return as_zip(
        {
            "_rels/.rels": links.format(kinds, "officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": b"".join(workbook),
            "xl/_rels/workbook.bin.rels": links.format(kinds, "worksheet", "worksheets/sheet1.bin"),
            "xl/styles.bin": b"".join([record(278), *styles, record(618), record(279)]),
            "xl/worksheets/sheet1.bin": b"".join([*sheet, record(178), record(130)]),
        }
    )


def _ods(cells, merged, in_1904, calculated):
    def attributes_and_text(cell):
        if isinstance(cell, Error):
            error = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
            return f'table:formula="of:=NA()" {error}', cell.text
        if isinstance(cell, Formula):
            stored, shown = (
                ("", cell.result) if cell.result in (None, "") else attributes_and_text(cell.result)
            )
            return f'table:formula="of:=2026-2021" {stored}', shown
        if isinstance(cell, datetime.date):
            return f'office:value-type="date" office:date-value="{cell}"', cell
        if isinstance(cell, str):
            return 'office:value-type="string"', escape(cell)
        return ("", None) if cell is None else (f'office:value-type="float" office:value="{cell}"', cell)

    def element(row, column):
        tag = "table:table-cell"
        attributes, shown = attributes_and_text(values.get((row, column)))
        for top, left, bottom, right in merged:
            if (row, column) == (top, left):
                attributes += f' table:number-rows-spanned="{bottom - top + 1}"'
                attributes += f' table:number-columns-spanned="{right - left + 1}"'
            elif top <= row <= bottom and left <= column <= right:
                tag = "table:covered-table-cell"
        return f"<{tag} {attributes}>{'' if shown is None else f'<text:p>{shown}</text:p>'}</{tag}>"

    values = {(row, column): cell for row, column, cell in cells}
    height, width = (max(places) + 1 for places in zip(*values, strict=True))
    rows = ("".join(element(row, column) for column in range(width)) for row in range(height))
    return as_ods(
        [],
        "".join(f"<table:table-row>{row}</table:table-row>" for row in rows),
        settings=ods_day_zero("1904-01-01") if in_1904 else "",
        program="LibreOffice/7.4" if calculated else "ODFPY/1.4.1",
    )


def ods_day_zero(day):
    day_zero = f'<table:null-date table:date-value="{day}"/>'
    return f"<table:calculation-settings>{day_zero}</table:calculation-settings>"
