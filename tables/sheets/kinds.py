"""What a file is, told by its first bytes: its name and media type are often wrong."""

import re
from typing import Literal

from thiele.core.errors import InputError
from thiele.tables.sheets.encodings import unicode_encoding

Kind = Literal["text", "xml", "workbook", "gzip", "parquet"]

HEAD_BYTES = 64 * 1024
"""Enough of a file to tell its kind and its delimiter."""

_SIGNATURES: dict[bytes, Kind] = {
    b"PK\x03\x04": "workbook",
    b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1": "workbook",
    b"\x1f\x8b": "gzip",
    b"PAR1": "parquet",
}
_XML = re.compile(r"<(\?xml|!--|!doctype|[a-z][\w:.-]*[\s>/])", re.IGNORECASE)
_HTML = re.compile(r"<(!doctype\s+html|html|table)[\s>]", re.IGNORECASE)
_CONTROL_CHARACTERS = re.compile(r"[\x01-\x08\x0e-\x19]")
_REMEDY = "Save its table as CSV or xlsx."


class TooLargeError(InputError):
    """A file past a stated limit: over HTTP, a 413."""


def file_kind(head: bytes) -> Kind:
    """The kind of the file that starts with `head`. One that no reader takes is refused."""
    for signature, kind in _SIGNATURES.items():
        if head.startswith(signature):
            return kind
    if head.startswith(b"%PDF"):
        raise InputError("", f"The file is a PDF document. {_REMEDY}")
    text = head[:HEAD_BYTES].decode(unicode_encoding(head) or "latin-1", "replace").lstrip()
    if not text:
        raise InputError("", "The file is empty.")
    if _HTML.match(text):
        raise InputError("", f"The file is a web page (HTML), whatever its name says. {_REMEDY}")
    if len(_CONTROL_CHARACTERS.findall(text)) * 100 > len(text) or not text.strip("\0"):
        raise InputError("", f"The file is neither text nor a workbook. {_REMEDY}")
    return "xml" if _XML.match(text) else "text"
