"""The books and the basis that every figure is measured on."""

import zipfile
from pathlib import Path

import numpy as np
import pyarrow as pa

from thiele.app.books.made_up import LAST_ISSUE_DATE, BookKind, MadeUpBook
from thiele.tables import catalogue

TABLE, RATE = "ch-1998-2003-male", 0.025
BASIS = {"mortality": TABLE, "interest": RATE}
EXPENSES = {
    "first_year": {"amount": 100, "of_sum": 0.025, "of_premium": 0.03},
    "renewal": {"amount": 40, "of_premium": 0.03},
    "zillmer": {"of_sum": 0.025},
}

REQUESTS = {
    "plain": {"basis": BASIS},
    "rated": {"basis": BASIS},
    "dated": {
        "basis": BASIS | {"expenses": EXPENSES},
        "valuation_date": LAST_ISSUE_DATE.isoformat(),
        "methods": ["gross", "zillmer"],
    },
}

_OFFICE = "http://schemas.openxmlformats.org"


def death_rates() -> list[float]:
    return catalogue.load_table(TABLE).qx.tolist()


def table(kind: BookKind, size: int) -> pa.Table:
    return pa.Table.from_batches(MadeUpBook(kind).batches(0, size))


def numbers(policies: pa.Table) -> dict[str, np.ndarray]:
    """The columns of numbers, with −1 for no term."""
    names = [name for name in policies.column_names if name not in ("id", "product")]
    columns = {name: policies[name].fill_null(-1).to_numpy() for name in names}
    return columns | {"sum_insured": columns["sum_insured"].astype(np.float64)}


def csv_file(folder: Path, kind: BookKind, size: int) -> Path:
    path = folder / f"{kind}-{size}.csv"
    if not path.exists():
        MadeUpBook(kind).write(path, 0, size)
    return path


def workbook(folder: Path, size: int) -> Path:
    """The plain book as xlsx, written by hand because openpyxl takes a minute for a million rows."""

    def relationship(kind: str, target: str) -> str:
        return (
            f'<Relationships xmlns="{_OFFICE}/package/2006/relationships"><Relationship Id="r1" '
            f'Type="{_OFFICE}/officeDocument/2006/relationships/{kind}" Target="{target}"/></Relationships>'
        )

    def cell(text: str, is_text: bool) -> str:
        if is_text:
            return f'<c t="inlineStr"><is><t>{text}</t></is></c>'
        return f"<c><v>{text}</v></c>" if text else "<c/>"

    path, namespace = folder / "plain.xlsx", f'xmlns="{_OFFICE}/spreadsheetml/2006/main"'
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("[Content_Types].xml", f'<Types xmlns="{_OFFICE}/package/2006/content-types"/>')
        archive.writestr("_rels/.rels", relationship("officeDocument", "xl/workbook.xml"))
        archive.writestr("xl/_rels/workbook.xml.rels", relationship("worksheet", "worksheets/sheet1.xml"))
        archive.writestr(
            "xl/workbook.xml",
            f'<workbook {namespace} xmlns:r="{_OFFICE}/officeDocument/2006/relationships">'
            '<sheets><sheet name="Book" sheetId="1" r:id="r1"/></sheets></workbook>',
        )
        with (
            archive.open("xl/worksheets/sheet1.xml", "w") as sheet,
            csv_file(folder, "plain", size).open() as csv,
        ):
            sheet.write(f"<worksheet {namespace}><sheetData>".encode())
            for row, line in enumerate(csv):
                cells = (
                    cell(text, not row or column < 2) for column, text in enumerate(line[:-1].split(","))
                )
                sheet.write(f"<row>{''.join(cells)}</row>".encode())
            sheet.write(b"</sheetData></worksheet>")
    return path
