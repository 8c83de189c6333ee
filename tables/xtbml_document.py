"""The parts, axes and cells of a file in XTbML, the Society of Actuaries' format, not yet interpreted."""

import math
from dataclasses import dataclass
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from thiele.core.errors import InputError


@dataclass(frozen=True, slots=True)
class Part:
    """One grid of a file. A cell's key has a value for each of `axes`; blank cells are absent."""

    description: str
    axes: tuple[str, ...]
    cells: dict[tuple[int, ...], float]
    listed: frozenset[int]
    """The positions on the first axis, with values or without."""


@dataclass(frozen=True, slots=True)
class Document:
    identity: str
    name: str
    reference: str
    content_type: str
    parts: tuple[Part, ...]


def parse(content: bytes) -> Document:
    root = _root(content)
    parts = tuple(_part(table) for table in root.findall("Table"))
    if root.tag != "XTbML" or not parts:
        raise InputError(
            "", "The file is XML, but not XTbML: it needs an <XTbML> element that holds a <Table>."
        )
    identity, name, reference, content_type = (
        _text(root, f"ContentClassification/{tag}")
        for tag in ("TableIdentity", "TableName", "TableReference", "ContentType")
    )
    return Document(identity, name or "Unnamed table", reference, content_type, parts)


def _root(content: bytes) -> Element:
    try:
        root = fromstring(content)
    except DefusedXmlException:
        raise InputError(
            "", "The file declares XML entities, which are not expanded. Remove its DOCTYPE."
        ) from None
    except (ParseError, LookupError, ValueError) as error:
        raise InputError("", f"The file is not well-formed XML ({error}). Export it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _part(table: Element) -> Part:
    cells, listed = _cells(table)
    axes = [_text(axis, "AxisName") or axis.get("id", "") for axis in table.findall("MetaData/AxisDef")]
    depths = {len(key) for key in cells}
    if len(depths) != 1 or max(depths) > len(axes):
        raise InputError("", "A <Table> has no values, or they are not nested as its <AxisDef> elements say.")
    # Some files declare a last axis with one value, such as the ultimate duration, and nest nothing in it.
    return Part(
        _text(table, "MetaData/TableDescription"), tuple(axes[: max(depths)]), _unscaled(table, cells), listed
    )


def _cells(table: Element) -> tuple[dict[tuple[int, ...], float], frozenset[int]]:
    cells: dict[tuple[int, ...], float] = {}
    listed: set[int] = set()
    pending: list[tuple[Element, tuple[int, ...]]] = [(values, ()) for values in table.findall("Values")]
    while pending:
        element, key = pending.pop()
        if "t" in element.attrib:
            key = (*key, _position(element.attrib["t"]))
            listed.add(key[0])
        if len(key) > 3:
            raise InputError(
                "", "A <Table> has more than three axes. Give rates by age, or by age and duration."
            )
        if element.tag != "Y":
            pending.extend((child, key) for child in reversed(element))
        elif text := (element.text or "").strip():
            if key in cells:
                raise InputError("", f"A <Table> has two values at {_place(key)}. Keep one.")
            cells[key] = _number(text, f"The value at {_place(key)}")
    return cells, frozenset(listed)


def _unscaled(table: Element, cells: dict[tuple[int, ...], float]) -> dict[tuple[int, ...], float]:
    """Whatever the sign of a scaling factor, only division can turn values above 1 into rates."""
    power = abs(_number(_text(table, "MetaData/ScalingFactor") or "0", "The <ScalingFactor>"))
    if power == 0:
        return cells
    if power not in range(1, 10) or max(cells.values()) <= 1:
        raise InputError(
            "", f"It is unclear how a <ScalingFactor> of {power:g} applies. Give plain rates, and 0."
        )
    return {key: value / 10**power for key, value in cells.items()}


def _position(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise InputError("", f"The axis position t={text[:20]!r} is not a whole number.") from None


def _number(text: str, subject: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError("", f"{subject} is {text[:20]!r}. Write a number such as 0.00123.")
    return value


def _place(key: tuple[int, ...]) -> str:
    return ", ".join(f"t={position}" for position in key)


def _text(element: Element, path: str) -> str:
    return " ".join(element.findtext(path, "").split())
