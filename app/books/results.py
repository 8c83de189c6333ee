"""Each policy's results: as rows of a JSON answer, or as a CSV or Parquet file with every input row."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from thiele.app.books.tally import Results, column_of
from thiele.app.serving.limits import MAX_ANSWER_ROWS
from thiele.core.book.plan import Plan
from thiele.core.errors import InputError

FileFormat = Literal["csv", "parquet"]

_STARTS_A_FORMULA = r"^([\s\x{FEFF}]*[=+\-@＝＋－＠]|[\t\r])"


class JsonResults:
    def __init__(self) -> None:
        self.rows: list[dict[str, Any]] = []

    def write(self, results: Results) -> None:
        ids = results.ids if isinstance(results.valued, slice) else results.ids.take(results.valued)
        if len(self.rows) + len(ids) > MAX_ANSWER_ROWS:
            raise InputError(
                "/detail",
                f"A JSON answer holds at most {MAX_ANSWER_ROWS:,} results. For more, send "
                "`Accept: text/csv` or `Accept: application/vnd.apache.parquet`.",
            )
        names, columns = ["id", *results.figures], [column.tolist() for column in results.figures.values()]
        self.rows += [
            dict(zip(names, row, strict=True)) for row in zip(ids.to_pylist(), *columns, strict=True)
        ]


@contextmanager
def results_file(file: IO[bytes], kind: FileFormat, plan: Plan) -> Iterator[Callable[[Results], None]]:
    """Gives the function that writes a chunk's results. The file stays open."""
    figures = [(name, pa.float64()) for name in plan.figures]
    schema = pa.schema(
        [("id", pa.string()), *figures, *((name, pa.string()) for name in ("status", "column", "reason"))]
    )
    if kind == "csv":
        from pyarrow import csv

        file.write(",".join(schema.names).encode() + b"\n")
        writer = csv.CSVWriter(
            file, schema, write_options=csv.WriteOptions(include_header=False, batch_size=8192)
        )
    else:
        from pyarrow import parquet

        writer = parquet.ParquetWriter(file, schema, use_dictionary=["status", "column", "reason"])
    as_text = _no_formulas if kind == "csv" else lambda texts: texts
    with writer:
        yield lambda results: writer.write_table(pa.table(_columns(results, as_text), schema=schema))


def _columns(results: Results, as_text: Callable[[pa.Array], pa.Array]) -> list[pa.Array]:
    codes, errors = results.faults.codes, results.faults.errors
    rejected = codes > 0
    figures = []
    for values in results.figures.values():
        column = np.zeros(len(codes))
        column[results.valued] = values
        figures.append(pa.array(column, mask=rejected if errors else None))
    status = pa.array(["valued", "rejected"]).take(rejected.view(np.int8))
    names = pa.array([None, *map(column_of, errors)], pa.string())
    reasons = pa.array([None, *(error.detail for error in errors)], pa.string())
    return [as_text(results.ids), *figures, status, as_text(names).take(codes), as_text(reasons).take(codes)]


def _no_formulas(texts: pa.Array) -> pa.Array:
    """An apostrophe in front makes a spreadsheet take the cell as text."""
    if not pc.any(pc.match_substring_regex(texts, _STARTS_A_FORMULA)).as_py():
        return texts
    return pc.replace_substring_regex(texts, _STARTS_A_FORMULA, r"'\1", max_replacements=1)
