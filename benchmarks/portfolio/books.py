"""The books and the requests that the figures are measured on."""

import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tests.made_up_rows import YEAR_END
from thiele.app.books.made_up import BookKind, MadeUpBook, write_csv
from thiele.tables import catalogue

Request = dict[str, Any]

TABLE, RATE = "ch-1998-2003-male", 0.025
PLAIN: Request = {"basis": {"mortality": TABLE, "interest": RATE}}

RESERVES: Request = YEAR_END
ANALYSIS: Request = YEAR_END | {
    "group_by": ["product", "premium_basis"],
    "scenarios": [
        "solvency2_mortality",
        {
            "name": "longer lives, lower rates",
            "changes": [{"kind": "q_multiple", "factor": 0.9}, {"kind": "interest_shift", "by": -0.005}],
        },
    ],
    "run_off": True,
}

_NEWER_THAN_THE_BASELINE = (
    "second_life_",
    "state",
    "benefit_pattern",
    "extra_premium_",
    "rating_flat_extra_",
)
_OFFICE = "http://schemas.openxmlformats.org"


def death_rates() -> list[float]:
    return catalogue.load_table(TABLE).qx.tolist()


def csv_file(folder: Path, kind: BookKind, size: int) -> Path:
    path = folder / f"{kind}-{size}.csv"
    if not path.exists():
        MadeUpBook(kind).write(path, 0, size)
    return path


def comparable(folder: Path, size: int) -> Path:
    """The year-end without the columns that the baseline passes over or refuses. Every row stays."""
    return _comparable(folder / f"comparable-{size}.csv", size, {})


def with_tariffs(folder: Path, size: int, count: int) -> tuple[Path, Request]:
    """The comparable year-end, with its rows dealt to so many tariffs."""
    tariffs = _tariffs(count)
    dealt = {"premium_basis": lambda rows: pa.array(list(tariffs)).take(rows % count)}
    return _comparable(folder / f"tariffs-{size}.csv", size, dealt), RESERVES | {"bases": tariffs}


def with_pairs(folder: Path, size: int, count: int) -> tuple[Path, Request]:
    """The same, with its rows dealt to every pair of `count` valuation bases and `count` tariffs."""
    tariffs = _tariffs(count)
    bases = {
        f"basis_{number}": RESERVES["basis"]
        | {"changes": [{"kind": "q_multiple", "factor": 0.8 + number / 100}]}
        for number in range(count)
    }
    dealt = {
        "basis": lambda rows: pa.array(list(bases)).take(rows // count % count),
        "premium_basis": lambda rows: pa.array(list(tariffs)).take(rows % count),
    }
    return _comparable(folder / f"pairs-{size}.csv", size, dealt), RESERVES | {"bases": bases | tariffs}


def as_exported(book: Path) -> tuple[Path, Request]:
    """The same rows under a system's headings, with plan codes and a status, and the options to read them."""
    table = pyarrow.csv.read_csv(
        book,
        convert_options=pyarrow.csv.ConvertOptions(
            column_types={"id": pa.string()}, strings_can_be_null=True
        ),
    )
    terms = table["term"].cast(pa.string()).fill_null("")
    plans = pc.binary_join_element_wise(pc.utf8_slice_codeunits(table["product"], 0, 1), terms, "")
    meanings = (
        table.select(["product", "term"]).append_column("plan", plans).group_by(["plan", "product", "term"])
    )
    entries = {entry.pop("plan"): entry for entry in meanings.aggregate([]).to_pylist()}
    statuses = pa.array(["IF", "PU"]).take((np.arange(len(table)) % 20 == 0).view(np.int8))
    table = (
        table.drop_columns(["product", "term"]).append_column("Plan", plans).append_column("Status", statuses)
    )
    columns = {"id": "Contract", "sum_insured": "Face"}
    table = table.rename_columns(columns)
    write_csv(path := book.with_name(f"exported-{book.name}"), table.column_names, table.to_batches())
    options = {"values": {"Plan": entries}, "where": {"Status": ["IF", "PU"]}, "keep": ["Plan", "Status"]}
    return path, options | {"columns": columns, "defaults": {"premium_frequency": 1, "deferral": 0}}


def _tariffs(count: int) -> dict[str, Request]:
    """The example's six in turn, each with a rate of its own."""
    six = list(YEAR_END["bases"].values())
    return {f"tariff_{n}": six[n % 6] | {"interest": 0.005 + 0.03 * n / count} for n in range(count)}


def _comparable(path: Path, size: int, dealt: dict[str, Callable[[np.ndarray], pa.Array]]) -> Path:
    """`dealt` gives further or other columns, from the rows' numbers."""

    def changed(batch: pa.RecordBatch) -> pa.RecordBatch:
        rows = batch["id"].cast(pa.int64()).to_numpy() - 1
        kept = {
            name: batch[name] for name in batch.schema.names if not name.startswith(_NEWER_THAN_THE_BASELINE)
        }
        return pa.RecordBatch.from_pydict(kept | {name: column(rows) for name, column in dealt.items()})

    if not path.exists():
        book = MadeUpBook("year_end")
        write_csv(path, changed(next(book.batches(0, 1))).schema.names, map(changed, book.batches(0, size)))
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
