"""xls: the date system, errors and uncalculated formulas, from the records of [MS-XLS].

Every formula has a result here, so a program that cannot calculate stores 0 or "". Such a result is not
believed if the formula asks for a calculation on loading, or if nothing shows that the workbook was ever
calculated: neither the number of a calculating engine, nor a formula with another result.
"""

from collections.abc import Iterator
from pathlib import Path
from struct import unpack_from

import olefile

from thiele.tables.sheets.formats.survey import UNCALCULATED, Area, Survey, error_text

_START, _END, _DATE_SYSTEM, _SHEET, _ENGINE = 0x809, 0x0A, 0x22, 0x85, 0x1C1
_FORMULA, _FLAG_OR_ERROR = 0x06, 0x205
_NO_NUMBER, _ERROR_RESULT, _EMPTY_RESULT = b"\xff\xff", 2, 3
_CALCULATE_ON_LOADING = 2


def survey_xls(path: Path) -> Survey:
    with olefile.OleFileIO(str(path)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    survey, was_calculated, starts = Survey(), False, []
    for kind, body in _records(stream, 0):
        if kind == _DATE_SYSTEM:
            survey.starts_in_1904 = body[0] == 1
        elif kind == _ENGINE:
            was_calculated = any(body[4:8])
        elif kind == _SHEET:
            starts.append(unpack_from("<I", body)[0])
    doubtful = []
    for place, start in enumerate(starts):
        for kind, body in _records(stream, start):
            if kind == _FLAG_OR_ERROR and body[7]:
                survey.valueless[place].append(_cell(body, error_text(body[6])))
            elif kind == _FORMULA:
                result = body[6:14]
                result_kind = result[0] if result.endswith(_NO_NUMBER) else None
                if result_kind == _ERROR_RESULT:
                    survey.valueless[place].append(_cell(body, error_text(result[2])))
                if any(result) and result_kind != _EMPTY_RESULT:
                    was_calculated = True
                elif body[14] & _CALCULATE_ON_LOADING:
                    survey.valueless[place].append(_cell(body, UNCALCULATED))
                elif not was_calculated:
                    doubtful.append((place, _cell(body, UNCALCULATED)))
    if not was_calculated:
        for place, cell in doubtful:
            survey.valueless[place].append(cell)
    return survey


def _cell(body: bytes, text: str) -> Area:
    row, column = unpack_from("<HH", body)
    return Area(row, column, row, column, text)


def _records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """Those of the workbook or sheet at `start`, without those of the charts in it."""
    depth = 0
    while start + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, start)
        start += 4 + size
        depth += (kind == _START) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[start - size : start]
