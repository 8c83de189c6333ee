"""The files that `thiele value` writes. Each takes its name only once it is whole."""

import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, cast

import pyarrow as pa

from thiele.app.books.codes import spelt
from thiele.app.books.projected import projected
from thiele.app.books.results import FileFormat, marks_of, write_csv
from thiele.core.errors import InputError


@contextmanager
def drafted(
    path: Path, flag: str, book: Path, kinds: Collection[FileFormat]
) -> Iterator[tuple[IO[bytes], FileFormat]]:
    """So a failed run leaves the last one's file alone."""
    if (kind := path.suffix.lower()[1:]) not in kinds:
        *others, last = (f".{each}" for each in kinds)
        raise InputError(flag, f"End the name in {', '.join(others)} or {last}.")
    if path.exists() and path.samefile(book):
        raise InputError(flag, "This is the book itself. Give another name.")
    if path.resolve().is_relative_to(book.resolve()):
        raise InputError(flag, "This would become a part of the book. Give a place outside its folder.")
    if not path.parent.is_dir():
        raise InputError(flag, f"There is no folder {path.parent}. Make it first.")
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            yield file, cast(FileFormat, kind)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_projection(file: IO[bytes], kind: FileFormat, answer: Mapping[str, Any], like_input: bool) -> None:
    if kind == "xlsx":
        from thiele.app.books.workbook import Workbook

        with ExitStack() as resources:
            book = Workbook(file, resources)
            book.add_projection(answer)
            book.close({name: part for name, part in answer.items() if name != "group_methods"})
        return
    rows = projected(answer)
    columns: dict[str, Any] = {
        name: [row[name] for row in rows] for name in (rows[0] if rows else ["period"])
    }
    for name in filter(lambda name: name.startswith("key."), columns):
        columns[name] = pa.array(map(spelt, columns[name]), pa.string())
    write_csv(
        file, pa.table(columns), *(marks_of(answer["reading"]) if like_input and "reading" in answer else ())
    )
