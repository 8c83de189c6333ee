"""xlsx: the date system, and a copy in which errors and uncalculated formulas are text.

A formula is uncalculated if it has no result. A program that cannot calculate may store 0 instead, and
ask for a calculation on loading. In such a workbook no result of 0 or "" is believed.
"""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from thiele.tables.sheets.formats.parts import chunks, elements, part_names, prove_sizes, related_parts
from thiele.tables.sheets.formats.survey import UNCALCULATED, Area, Survey

_TRUE = ("1", "true")
_XLSXWRITER_ENGINE = "124519"
_CELL = re.compile(rb"<([\w.-]+:|)c[\s>]")
_TYPE = re.compile(rb"""\st\s*=\s*["'](\w+)["']""")
_ERROR_TYPE = re.compile(rb"""t(?<=\st)\s*=\s*["']e["'](?=[^<>]*>)""")
_SPREAD = re.compile(rb"""\sref\s*=\s*["']\$?([A-Z]+)\$?(\d+):\$?([A-Z]+)\$?(\d+)["']""")
_ZERO = re.compile(rb"-?0(\.0*)?")


def survey_xlsx(archive: ZipFile, copy: Path) -> Survey:
    """It writes `copy` only if a cell has to be changed."""
    listed = elements(archive, part_names(archive)["xl/workbook.xml"])
    survey = Survey(any(tag == "workbookPr" and about.get("date1904") in _TRUE for tag, about in listed))
    in_doubt = any(tag == "calcPr" and _awaits_calculation(about) for tag, about in listed)
    related = related_parts(archive, "workbook.xml")
    keys = [about.get("id") for tag, about in listed if tag == "sheet"]
    places = {related[key]: place for place, key in enumerate(keys) if key in related}

    def as_text(name: str, piece: bytes) -> bytes:
        return _errors_as_text(_uncalculated_as_text(piece, in_doubt, survey.valueless[places[name]]))

    changed = {
        name for name in places if any(as_text(name, piece) != piece for piece in _pieces(archive, name))
    }
    if not changed:
        prove_sizes(archive, already_read=places)
    else:
        with ZipFile(copy, "w", ZIP_DEFLATED, compresslevel=1) as target:
            for part in archive.infolist():
                name = part.filename
                if name in changed:
                    survey.valueless[places[name]].clear()
                    pieces: Iterator[bytes] = (as_text(name, piece) for piece in _pieces(archive, name))
                else:
                    pieces = chunks(archive, name)
                with target.open(name, "w", force_zip64=part.file_size > 1 << 29) as file:
                    file.writelines(pieces)
    return survey


def _awaits_calculation(settings: dict[str, str]) -> bool:
    """Set to manual calculation, XlsxWriter asks for none on loading, and still stores zeros."""
    return settings.get("fullCalcOnLoad") in _TRUE or (
        settings.get("calcId") == _XLSXWRITER_ENGINE and settings.get("calcOnSave", "1") not in _TRUE
    )


def _pieces(archive: ZipFile, name: str) -> Iterator[bytes]:
    """A sheet in pieces that cut no row in two."""
    pending = []
    for chunk in chunks(archive, name):
        if (end := chunk.rfind(b"</row>")) < 0 and (end := chunk.rfind(b":row>")) < 0:
            pending.append(chunk)
        else:
            yield b"".join([*pending, chunk[:end]])
            pending = [chunk[end:]]
    yield b"".join(pending)


def _errors_as_text(piece: bytes) -> bytes:
    return _ERROR_TYPE.sub(b't="str"', piece) if b'"e"' in piece or b"'e'" in piece else piece


def _uncalculated_as_text(piece: bytes, in_doubt: bool, arrays: list[Area]) -> bytes:
    """Only the first cell of an array has the formula, so the area of a doubtful one is added to `arrays`."""
    if (first_cell := _CELL.search(piece)) is None:
        return piece
    prefix, kept, done = first_cell[1], [], 0
    for formula in _doubtful_formulas(prefix).finditer(piece):
        start = piece.rfind(b"<", 0, formula.start())
        tag = piece[start : formula.start()]
        if not _CELL.match(tag):
            continue
        kind = found[1] if (found := _TYPE.search(tag)) else b"n"
        is_uncalculated = _is_uncalculated(kind, formula["result"], in_doubt)
        if (is_uncalculated or in_doubt) and (area := _array_area(formula["attributes"])):
            arrays.append(area)
        if is_uncalculated:
            opening = _TYPE.sub(b"", tag).rstrip().removesuffix(b">")
            text = b' t="str"><%bv>%b</%bv>' % (prefix, UNCALCULATED.encode(), prefix)
            kept += [piece[done:start], opening, text]
            done = formula.end()
    return b"".join([*kept, piece[done:]]) if kept else piece


@cache
def _doubtful_formulas(prefix: bytes) -> re.Pattern[bytes]:
    """Formulas with their results. Most that have a true result are passed over here, for speed."""
    pattern = rb"""
        <~f(?=[\s/>]) (?! (?:\ t="shared"\ si="\d+"/> | >[^<]*+</~f>) <~v>(?:[1-9A-Za-z]|0\.0*[1-9]) )
        (?P<attributes>[^>]*) (?: (?<=/)> | >[^<]*</~f\s*> ) \s*+ (?!<~is[\s>])
        (?: <~v\b[^>]*> (?P<result> (?<=/>) | [^<]* ) (?:</~v\s*>)? )?
    """
    return re.compile(pattern.replace(b"~", re.escape(prefix)), re.VERBOSE)


def _is_uncalculated(kind: bytes, result: bytes | None, in_doubt: bool) -> bool:
    if result is None:
        return True
    if not result.strip():
        return kind != b"str" or (in_doubt and not result)
    return in_doubt and kind == b"n" and _ZERO.fullmatch(result.strip()) is not None


def _array_area(attributes: bytes) -> Area | None:
    """Each cell of a shared formula has its own result, and needs no area."""
    if b"shared" in attributes or (found := _SPREAD.search(attributes)) is None:
        return None
    left, top, right, bottom = found.groups()
    return Area(int(top) - 1, _column(left), int(bottom) - 1, _column(right), UNCALCULATED)


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1
