"""Invented life tables, and ways to save them, for the tests of the readers."""

import io
import math
import zipfile
from xml.sax.saxutils import escape

import openpyxl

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


def as_ods(rows, more_rows=""):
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
        f'<office:document-content{spaces}><office:body><office:spreadsheet><table:table table:name="Tafel">'
        f"{body}{more_rows}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    return as_zip(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": content,
        }
    )


def as_zip(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()
