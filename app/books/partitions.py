"""A book as a folder of Parquet files, cut into pieces that any process can read and value alone."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BufferedReader
from pathlib import Path
from urllib.parse import unquote

from thiele.app.books.cells import CellReader
from thiele.app.books.chunk import Chunk
from thiele.app.books.headings import HeadingFinder
from thiele.app.books.layout import Layout
from thiele.app.books.options import ReadingOptions
from thiele.app.books.parquet import ParquetRows, count_rows
from thiele.core.errors import InputError

_ROWS_A_PIECE = 1 << 20
_FEWEST_ROWS_A_PIECE = 1 << 14

_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


@dataclass(frozen=True, slots=True)
class Stretch:
    """Consecutive rows of one file."""

    folder: Path
    name: Path
    """Within the folder."""
    rows: range
    file_size: int

    def chunks(self, options: ReadingOptions) -> Iterator[Chunk]:
        with _opened(self.folder / self.name) as file:
            if file.seek(0, 2) != self.file_size:
                raise InputError("", "The file changed during the run, or a worker has another copy of it.")
            source = ParquetRows(file, HeadingFinder(options), self._constants())
            for error in source.headings.lacking()[:1]:
                raise error
            reader = CellReader(Layout("parquet", source.headings), options, self.rows.start)
            yield from map(reader.chunk, source.read(self.rows))

    def digest(self) -> bytes:
        """A file's first stretch stands for the whole file, with its name."""
        if self.rows.start:
            return b""
        with _opened(self.folder / self.name) as file:
            return bytes(self.name) + b"\0" + hashlib.file_digest(file, "sha256").digest()

    def _constants(self) -> dict[str, str | None]:
        """A folder named `product=term` gives that column to the files below it."""
        pairs = (part.split("=", 1) for part in self.name.parent.parts if "=" in part)
        return {unquote(name): None if value == _NO_VALUE else unquote(value) for name, value in pairs}


def stretches(folder: Path, scenarios: int) -> list[Stretch]:
    """In the order of the files' names. Each scenario is more work for a row, so the pieces get shorter."""
    folder, length = folder.resolve(), max(_ROWS_A_PIECE // (1 + scenarios), _FEWEST_ROWS_A_PIECE)
    found = []
    for path in _files(folder):
        with _opened(path) as file:
            if file.read(4) != b"PAR1":
                raise InputError("", "This is not Parquet. Move it away, or start its name with _.")
            rows, size = range(count_rows(file)), file.seek(0, 2)
        name = path.relative_to(folder)
        found += [Stretch(folder, name, rows[start : start + length], size) for start in rows[::length]]
    if not found:
        raise InputError(str(folder), "The folder holds no Parquet file with policies.")
    return found


def _files(folder: Path) -> Iterator[Path]:
    """Writers keep their own notes under names that start with _ or a dot, such as _SUCCESS."""
    if (folder / "_delta_log").exists():
        raise InputError(
            str(folder), "A Delta table keeps the files of old versions. Export it as plain Parquet."
        )
    for path in sorted(folder.iterdir()):
        if not path.name.startswith(("_", ".")):
            yield from _files(path) if path.is_dir() else [path]


@contextmanager
def _opened(path: Path) -> Iterator[BufferedReader]:
    """Among many files, an error must say which."""
    try:
        with path.open("rb") as file:
            yield file
    except FileNotFoundError:
        raise InputError(
            str(path), "There is no such file. Every worker needs the book at this path."
        ) from None
    except InputError as error:
        raise InputError(str(path), error.detail) from None
