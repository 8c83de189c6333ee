"""What a list of tables says about each, without its rates."""

from dataclasses import dataclass
from typing import Literal, Self

from thiele.core.table import Table

Collection = Literal["built_in", "stored", "soa"]


@dataclass(frozen=True, slots=True)
class Entry:
    """`min_age` and `max_age` bound the ultimate rates, as they do in a table's inline form."""

    id: str
    name: str
    min_age: int
    max_age: int
    source: str
    collection: Collection
    soa_id: int | None = None
    select_years: int = 0

    @classmethod
    def of_table(
        cls,
        table_id: str,
        name: str,
        source: str,
        collection: Collection,
        table: Table,
        soa_id: int | None = None,
    ) -> Self:
        select_years = max(map(len, table.select.qx)) if table.select else 0
        return cls(table_id, name, table.min_age, table.max_age, source, collection, soa_id, select_years)
