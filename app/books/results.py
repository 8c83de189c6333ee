"""Each policy's results: as rows of a JSON answer, or as a CSV or Parquet file with every input row."""

import csv
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from thiele.app.books.tally import Results
from thiele.app.serving.limits import MAX_ANSWER_ROWS
from thiele.core.book.plan import Plan
from thiele.core.errors import InputError
from thiele.core.vectors import Vector

FileFormat = Literal["csv", "parquet"]

_STARTS_A_FORMULA = r"^([\s\x{FEFF}]*[=+\-@＝＋－＠]|[\t\r])"


class JsonResults:
    def __init__(self) -> None:
        self.ids: list[str | None] = []
        self.figures: list[dict[str, Vector]] = []

    def write(self, results: Results) -> None:
        ids = results.ids if isinstance(results.valued, slice) else results.ids.take(results.valued)
        if len(self.ids) + len(ids) > MAX_ANSWER_ROWS:
            raise InputError(
                "/detail",
                f"A JSON answer holds at most {MAX_ANSWER_ROWS:,} results. For more, send "
                "`Accept: text/csv` or `Accept: application/vnd.apache.parquet`.",
            )
        self.ids += ids.to_pylist()
        self.figures.append(results.figures)

    def column(self, name: str) -> list[float]:
        return [value for figures in self.figures for value in figures[name].tolist()]


@contextmanager
def results_file(file: IO[bytes], kind: FileFormat, plan: Plan) -> Iterator[Callable[[Results], None]]:
    """Gives the function that writes a chunk's results. The file stays open."""
    own, by_scenario = (
        [(name, pa.float64()) for name in names] for names in (plan.figures, plan.scenario_figures)
    )
    verdict = [(name, pa.string()) for name in ("status", "column", "reason")]
    schema = pa.schema([("id", pa.string()), *own, *verdict, *by_scenario])
    if kind == "csv":
        from pyarrow.csv import CSVWriter, WriteOptions

        headings = io.StringIO()
        csv.writer(headings).writerow(schema.names)
        file.write(headings.getvalue().removesuffix("\r\n").encode(errors="replace") + b"\n")
        writer = CSVWriter(file, schema, write_options=WriteOptions(include_header=False, batch_size=8192))
    else:
        from pyarrow import parquet

        writer = parquet.ParquetWriter(file, schema, use_dictionary=["status", "column", "reason"])
    as_text = _no_formulas if kind == "csv" else lambda texts: texts
    with writer:
        yield lambda results: writer.write_table(pa.table(_columns(results, as_text), schema=schema))


def _columns(results: Results, as_text: Callable[[pa.Array], pa.Array]) -> dict[str, pa.Array]:
    codes = np.zeros(len(results.ids), dtype=np.intp)
    codes[results.rejected] = results.reasons.codes + 1
    rejected = codes > 0
    columns = {
        "id": as_text(results.ids),
        "status": pa.array(["valued", "rejected"]).take(rejected.view(np.int8)),
    }
    for name, values in results.figures.items():
        column = np.zeros(len(codes))
        column[results.valued] = values
        columns[name] = pa.array(column, mask=rejected if len(results.rejected) else None)
    for index, name in enumerate(("column", "reason")):
        texts = pa.array([None, *(reason[index] for reason in results.reasons.values)], pa.string())
        columns[name] = as_text(texts).take(codes)
    return columns


def _no_formulas(texts: pa.Array) -> pa.Array:
    """An apostrophe in front makes a spreadsheet take the cell as text."""
    if not pc.any(pc.match_substring_regex(texts, _STARTS_A_FORMULA)).as_py():
        return texts
    return pc.replace_substring_regex(texts, _STARTS_A_FORMULA, r"'\1", max_replacements=1)
