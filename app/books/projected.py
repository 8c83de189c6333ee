"""A book's projection as a table, with a row for each period of each group and scenario."""

from collections.abc import Iterator, Mapping
from typing import Any

PARTS = ("projection", "present_values")

Record = dict[str, Any]


def projected(answer: Mapping[str, Any], part: str = "projection", by_group: bool = True) -> list[Record]:
    """The groups' rows add up to the book's, which are then left out. The basis is no `scenario`."""
    if by_group and "groups" in answer:
        return [row for group in answer["groups"] for row in _rows(group, part, group.get("scenarios", {}))]
    return list(_rows(answer, part, {each["name"]: each for each in answer.get("scenarios", ())}))


def without_projections(holder: Mapping[str, Any]) -> Record:
    return {
        name: without_projections(part) if isinstance(part, Mapping) and name != "key" else part
        for name, part in holder.items()
        if name not in PARTS or "net_reserve" in part
    }


def _rows(holder: Mapping[str, Any], part: str, scenarios: Mapping[str, Any]) -> Iterator[Record]:
    key = {f"key.{name}": value for name, value in holder.get("key", {}).items()}
    for name, own in ((None, holder), *scenarios.items()):
        about = key | ({"scenario": name} if scenarios else {})
        yield from (about | row for row in (own[part] if part == "projection" else [own[part]]))
