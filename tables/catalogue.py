"""The built-in tables and improvement scales.

data/index.json describes them, and each has a file of rates that is read on first use.
scripts/build_catalogue.py writes that folder.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import MappingProxyType
from typing import Any

import orjson

from thiele.core.basis.improvement import Scale
from thiele.core.basis.table import Makeham, Select, Table
from thiele.tables.entry import Entry

DATA = Path(__file__).with_name("data")


def tables() -> Mapping[str, Entry]:
    return _entries("tables")


def scales() -> Mapping[str, Entry]:
    return _entries("scales")


@cache
def load_table(table_id: str) -> Table:
    """The rates of one of `tables()`."""
    content = _read(tables()[table_id].id)
    if "law" in content:
        return Table.from_makeham(Makeham(content["a"], content["b"], content["c"]))
    select = content.get("select")
    return Table.from_qx(
        content["min_age"], content["qx"], select and Select.from_rows(select["min_age"], select["qx"])
    )


@cache
def load_scale(scale_id: str) -> Scale:
    """The rates of one of `scales()`."""
    content = _read(scales()[scale_id].id)
    return Scale.by_age(content["min_age"], content["rates"])


@cache
def _entries(section: str) -> Mapping[str, Entry]:
    return MappingProxyType(
        {row["id"]: Entry(collection="built_in", **row) for row in _read("index")[section]}
    )


def _read(name: str) -> Any:
    return orjson.loads((DATA / f"{name}.json").read_bytes())
