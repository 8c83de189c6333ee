"""What a reader must know to turn a book's rows into columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from thiele.app.inputs.base import Names

DecimalMarkName = Literal["point", "comma"]
DateOrder = Literal["day_first", "month_first"]


@dataclass(frozen=True, slots=True)
class ReadingOptions:
    library: Names
    basis_names: tuple[str, ...] = ()
    group_by: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal: DecimalMarkName | None = None
    date_order: DateOrder | None = None
    sheet: str | None = None
