"""Text in the encodings that spreadsheets write: UTF-8, UTF-16, UTF-32 and Windows-1252."""

import codecs
from collections.abc import Iterable, Iterator

from thiele.core.errors import InputError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WINDOWS = "windows-1252"


def unicode_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that UTF-16's zero bytes give away."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[:2000:2], head[1:2000:2]
    if odd.count(0) * 2 > len(odd) and even.count(0) * 10 < len(even):
        return "utf-16-le"
    if even.count(0) * 2 > len(even) and odd.count(0) * 10 < len(odd):
        return "utf-16-be"
    return None


def decode(data: bytes) -> tuple[str, str]:
    """A whole file's text, and the name of its encoding."""
    encoding = unicode_encoding(data) or ("utf-8" if _is_utf8(data, final=True) else _WINDOWS)
    try:
        return _decoder(encoding).decode(data, final=True), encoding.removesuffix("-sig")
    except UnicodeError as error:
        raise _broken(encoding) from error


def as_utf8(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """A stream of text as UTF-8 without a byte-order mark. No chunk that it yields is empty.

    A Windows-1252 file may be plain ASCII for a million lines, so the first chunk with another byte
    decides. ASCII passes through uncopied. The first chunk must be a few bytes long or more.
    """
    encoding: str | None = None
    decoder: codecs.IncrementalDecoder | None = None
    undecided = b""
    try:
        for index, chunk in enumerate(chunks):
            if index == 0:
                encoding = unicode_encoding(chunk)
            if encoding is None and (undecided or not chunk.isascii()):
                chunk, undecided = undecided + chunk, b""
                # A last byte of é could also begin a character of UTF-8: the next chunk tells.
                if chunk[:-3].isascii():
                    undecided = chunk
                    continue
                encoding = "utf-8" if _is_utf8(chunk, final=False) else _WINDOWS
            if encoding is not None:
                decoder = decoder or _decoder(encoding)
                chunk = decoder.decode(chunk).encode()
            if chunk:
                yield chunk
        if decoder is not None:
            decoder.decode(b"", final=True)
    except UnicodeError as error:
        raise _broken(encoding or "utf-8") from error
    if undecided:
        yield decode(undecided)[0].encode()


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    # Windows-1252 leaves five bytes undefined. None of them can be part of a number.
    return codecs.getincrementaldecoder(encoding)("replace" if encoding == _WINDOWS else "strict")


def _is_utf8(data: bytes, *, final: bool) -> bool:
    try:
        _decoder("utf-8").decode(data, final)
    except UnicodeDecodeError:
        return False
    return True


def _broken(encoding: str) -> InputError:
    name = encoding.removesuffix("-sig").upper()
    return InputError(
        "",
        f"The file starts as {name} text, but is cut off or goes on in another encoding. Save it as UTF-8.",
    )
