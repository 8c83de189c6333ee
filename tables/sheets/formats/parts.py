"""The parts of a workbook that is a zip archive."""

import posixpath
from collections.abc import Container, Iterator
from xml.parsers import expat
from zipfile import ZipFile

_CHUNK_BYTES = 1 << 20


def part_names(archive: ZipFile) -> dict[str, str]:
    """Each part's name in the archive, by that name in lower case and with forward slashes."""
    return {name.lower().replace("\\", "/"): name for name in archive.namelist()}


def chunks(archive: ZipFile, name: str) -> Iterator[bytes]:
    with archive.open(name) as part:
        while chunk := part.read(_CHUNK_BYTES):
            yield chunk


def prove_sizes(archive: ZipFile, already_read: Container[str] = ()) -> None:
    """Reading a part to its end proves its declared size: zipfile stops there, and checks."""
    for part in archive.infolist():
        if part.filename not in already_read:
            with archive.open(part) as file:
                while file.read(_CHUNK_BYTES):
                    pass


def elements(archive: ZipFile, name: str) -> list[tuple[str, dict[str, str]]]:
    """The names and attributes in a small part, without their namespaces' prefixes."""
    found: list[tuple[str, dict[str, str]]] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        found.append((_local(tag), {_local(key): value for key, value in attributes.items()}))

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(archive.read(name).lstrip(), True)
    return found


def related_parts(archive: ZipFile, workbook: str) -> dict[str, str]:
    """The parts that `xl/workbook.xml` or `xl/workbook.bin` refers to, by their relationship's id."""
    names = part_names(archive)
    targets = {
        attributes["Id"]: posixpath.normpath(posixpath.join("/xl", attributes["Target"].lower()))[1:]
        for tag, attributes in elements(archive, names[f"xl/_rels/{workbook}.rels"])
        if tag == "Relationship"
    }
    return {key: names[target] for key, target in targets.items() if target in names}


def _local(name: str) -> str:
    return name.rpartition(":")[2]
