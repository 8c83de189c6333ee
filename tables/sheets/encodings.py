"""Text in the encodings that spreadsheets write: Unicode's, Windows-1252 and those of East Asia."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator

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

# Many Western texts are valid in these encodings too, and most of their texts in each other's. So only a word
# of the trade shows one: age, death, sex, insurance, contract, or "years old" after a digit.
_JAPANESE = "年齢|死亡|性別|保険|契約|[0-9]歳"
_EAST_ASIAN = {
    "cp949": "연령|나이|사망|성별|남자|여자|보험|계약|[0-9]세",
    "cp932": _JAPANESE,
    "euc-jp": _JAPANESE,
    "gb18030": "年龄|死亡|性别|保险|保单|[0-9]岁",
    "cp950": "年齡|死亡|性別|保險|保單|[0-9]歲",
}
_SAMPLE_BYTES = 64 * 1024
_NOT_ASCII = re.compile(rb"[\x80-\xff]")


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
    encoding = unicode_encoding(data) or _unmarked_encoding(data, final=True)
    try:
        return _decoder(encoding).decode(data, final=True), encoding.removesuffix("-sig")
    except UnicodeError as error:
        raise _broken(encoding) from error


def as_utf8(
    chunks: Iterable[bytes], report: Callable[[str], object] = lambda encoding: None
) -> Iterator[bytes]:
    """A stream of text as UTF-8 without a byte-order mark. No chunk that it yields is empty.

    A Windows-1252 file may be plain ASCII for a million lines, so the first chunk with another byte
    decides. ASCII passes through uncopied. The first chunk must be a few bytes long or more.
    `report` is given the encoding's name once that is known, and is not called for plain ASCII.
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
                encoding = _unmarked_encoding(chunk, final=False)
            if encoding is not None:
                if decoder is None:
                    decoder = _decoder(encoding)
                    report(encoding.removesuffix("-sig"))
                chunk = decoder.decode(chunk).encode()
            if chunk:
                yield chunk
        if decoder is not None:
            decoder.decode(b"", final=True)
    except UnicodeError as error:
        raise _broken(encoding or "utf-8") from error
    if undecided:
        text, encoding = decode(undecided)
        report(encoding)
        yield text.encode()


def _unmarked_encoding(data: bytes, *, final: bool) -> str:
    if _text(data, "utf-8", final=final) is not None:
        return "utf-8"
    first = _NOT_ASCII.search(data)
    sample = data[max(first.start() - 1, 0) if first else 0 :][:_SAMPLE_BYTES]
    for encoding, words in _EAST_ASIAN.items():
        if re.search(words, _text(sample, encoding, final=False) or ""):
            return encoding
    return _WINDOWS


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    # Windows-1252 leaves five bytes undefined. None of them can be part of a number.
    return codecs.getincrementaldecoder(encoding)("replace" if encoding == _WINDOWS else "strict")


def _text(data: bytes, encoding: str, *, final: bool) -> str | None:
    try:
        return _decoder(encoding).decode(data, final)
    except UnicodeError:
        return None


def _broken(encoding: str) -> InputError:
    name = encoding.removesuffix("-sig").upper()
    return InputError(
        "",
        f"The file starts as {name} text, but is cut off or goes on in another encoding. Save it as UTF-8.",
    )
