"""Some consecutive rows of a book, read and ready to be valued."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from thiele.app.books.fields import FieldReader, Read
from thiele.core.book.book import DEFAULTS, Book, Column, Faults, Labels, Mask
from thiele.core.errors import Notice


@dataclass(frozen=True, slots=True)
class Chunk:
    book: Book
    faults: Faults
    """The rows that could not be read. They stand in the book with harmless values."""
    ids: pa.Array
    """Text, or null."""
    lines: Column | range | None = None
    """Each row's line in a text file or workbook."""
    notices: tuple[Notice, ...] = ()


def book_of(reader: FieldReader, read: Mapping[str, Read], labels: Mapping[str, Labels]) -> Book:
    """The columns as the engine takes them, after the checks that span two fields."""
    size = len(reader.faults.codes)

    def given(name: str) -> Mask:
        return np.broadcast_to(name in read and read[name].given, size)

    def nonzero(name: str) -> Mask:
        return read[name].values != 0 if name in read else given(name)

    def refuse(name: str, other: str, rows: Mask, detail: str) -> None:
        reader.refuse(name, rows, detail.format(f"`{name}`", f"`{other}`"))

    columns = {name: values for name, (values, _) in read.items() if name in DEFAULTS}
    for name, other in (("rating_table", "extra_mortality"), ("rating_years", "grading_years")):
        if name in read and other in read:
            refuse(name, other, given(name) & given(other), "Give {} or {}, not both.")
    if "rating_table" in read:
        columns["extra_mortality"] = read["rating_table"].values + columns.get("extra_mortality", 0)
    if "benefit_step" in read:
        both = nonzero("benefit_step") & nonzero("benefit_growth")
        refuse("benefit_step", "benefit_growth", both, "Give {} or {}, not both.")
    for name, other in (
        *(("rating_years", "extra_mortality"), ("grading_years", "extra_mortality")),
        *(("extra_deaths_years", "extra_deaths_per_mille"), ("lien_years", "lien")),
    ):
        if name in read:
            present = given(other) | (given("rating_table") if other == "extra_mortality" else False)
            refuse(name, other, given(name) & ~present, "{} is the length of {}. Give both, or neither.")
    if "lien" in read:
        refuse(
            "lien_years", "lien", nonzero("lien") & ~given("lien_years"), "A {1} needs its length. Give {0}."
        )

    book = Book(size, columns)
    return Book(size, {name: column for name, column in columns.items() if book.states(name).any()}, labels)
