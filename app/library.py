"""Everything that a request can name by id: built-in, SOA and stored tables, scales, and stored bases."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Self

from thiele.core.errors import InputError
from thiele.core.improvement import Scale
from thiele.core.table import Table
from thiele.tables import catalogue, soa


class Library:
    @classmethod
    def open(cls, data_dir: Path | None) -> Self:
        return cls()

    def mortality(self, table_id: str) -> Table:
        if table_id in catalogue.tables():
            return catalogue.load_table(table_id)
        if table_id.startswith(soa.PREFIX):
            return soa.load_table(table_id)[1]
        raise _unknown("table", table_id, catalogue.tables(), "GET /v1/tables")

    def scale(self, scale_id: str) -> Scale:
        if scale_id in catalogue.scales():
            return catalogue.load_scale(scale_id)
        if scale_id.startswith(soa.PREFIX):
            return soa.load_scale(scale_id)
        raise _unknown("improvement scale", scale_id, catalogue.scales(), "GET /v1/tables")

    def basis(self, basis_id: str) -> Any:
        raise _unknown("stored basis", basis_id, (), "GET /v1/bases")


def _unknown(kind: str, given: str, known: Iterable[str], listing: str) -> InputError:
    nearest = get_close_matches(given[:80].lower(), list(known), n=3, cutoff=0.4)
    advice = f" The nearest ids are {', '.join(nearest)}." if nearest else ""
    return InputError("", f"There is no {kind} {given[:80]!r}.{advice} {listing} lists them all.")
