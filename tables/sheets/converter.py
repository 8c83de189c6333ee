"""The process that `workbook.py` starts: `converter.py FOLDER LIMITS` writes FOLDER/workbook's sheets as CSV.

It answers in JSON on standard output. It imports nothing of thiele, so it starts fast and small.
"""

import contextlib
import csv
import datetime
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

# calamine reads these cells as empty, which would turn #N/A into a column's default, so they become text:
# an error in xlsx, a formula that no spreadsheet has calculated yet, and an error in ods.
_AS_TEXT = {
    re.compile(rb' t="e"'): b' t="str"',
    re.compile(rb'<c( r="\w+"(?: s="\d+")?)(?: t="n")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'): (
        rb'<c\1 t="str"><v>#UNCALCULATED</v></c>'
    ),
    re.compile(rb'(?: office:string-value="")? calcext:value-type="error"'): b"",
}
_MARKERS = (b' t="e"', b"</f></c>", b"</f><v/>", b"</f><v />", b"</f><v></v>", b'value-type="error"')
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_REMEDY = "Save the sheet as CSV."
_STRAY_CELLS = "Delete stray cells far below or beside the data, or save the sheet as CSV."


class RefusalError(Exception):
    def __init__(self, detail: str, *, too_large: bool = False) -> None:
        self.answer = {"refusal": detail, "too_large": too_large}


def main(folder: Path, limits: dict[str, int]) -> object:
    _cap(limits["memory_bytes"], limits["seconds"])
    try:
        path = folder / "workbook"
        with path.open("rb") as file:
            is_archive = file.read(2) == b"PK"  # zipfile.is_zipfile would find the theme inside an xls file.
        if is_archive:
            path = _checked_archive(path, limits["unpacked_bytes"])
        return {"sheets": list(_write_sheets(path, folder, limits))}
    except RefusalError as refusal:
        return refusal.answer
    except (MemoryError, ImportError):
        raise
    except BaseException as error:  # A panic in calamine is no Exception.
        if type(error).__name__ == "PasswordError":
            return RefusalError("The workbook has a password. Save it without one.").answer
        if "limit exceeded" in str(error):
            return RefusalError(f"A sheet spans too many cells. {_STRAY_CELLS}", too_large=True).answer
        return RefusalError(
            f"The file is a damaged workbook, or none. Open and save it again. {_REMEDY}"
        ).answer


def _cap(memory_bytes: int, seconds: int) -> None:
    """The cap on processor time ends this process even if its parent is gone. Linux enforces all three."""
    if sys.platform != "win32":
        import resource

        caps = {resource.RLIMIT_AS: memory_bytes, resource.RLIMIT_CPU: seconds + 1, resource.RLIMIT_CORE: 0}
        for limit, value in caps.items():
            with contextlib.suppress(ValueError, OSError):  # A lower cap is in force already.
                resource.setrlimit(limit, (value, value))


def _checked_archive(path: Path, unpacked_bytes: int) -> Path:
    """The workbook within its limit, copied with its error cells as text if it has any."""
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > unpacked_bytes:
            raise _unpacks_past(unpacked_bytes)
        if not _WORKBOOK_PARTS & {part.filename.lower().replace("\\", "/") for part in parts}:
            raise RefusalError("The file is a zip archive, but no workbook. Send the file that is in it.")
        # Reading every part to its end also proves the declared sizes: zipfile stops there, and checks.
        with_errors = {part.filename for part in parts if _has_error_cells(archive.open(part))}
        with_errors = {name for name in with_errors if name.endswith(".xml")}
        if not with_errors:
            return path
        copy_path = path.with_name("errors-as-text")
        with zipfile.ZipFile(copy_path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for part in parts:
                with copy.open(part.filename, "w", force_zip64=part.file_size > 1 << 30) as target:
                    for piece in _pieces(archive.open(part)):
                        for pattern, text in _AS_TEXT.items() if part.filename in with_errors else ():
                            piece = pattern.sub(text, piece)
                        target.write(piece)
        return copy_path


def _has_error_cells(part: IO[bytes]) -> bool:
    return sum(marker in piece for piece in _pieces(part) for marker in _MARKERS) > 0


def _pieces(part: IO[bytes]) -> Iterator[bytes]:
    """A part in pieces that cut no xlsx cell, and no tag, in two."""
    rest = b""
    with part:
        while chunk := part.read(1 << 20):
            end = chunk.rfind(b"</row>") + 1 or chunk.rfind(b">") + 1 or len(chunk)
            yield rest + chunk[:end]
            rest = chunk[end:]
    yield rest


def _write_sheets(path: Path, folder: Path, limits: dict[str, int]) -> Iterator[dict[str, object]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_path(path)
    cells = written = 0
    for index, about in enumerate(workbook.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_index(index)
        if sheet.end is None:
            continue
        height, width = sheet.end[0] + 1, sheet.end[1] + 1
        cells += height * width
        if cells > limits["cells"]:
            raise RefusalError(
                f"Sheet '{about.name}' reaches to row {height:,} and column {width:,}, which takes the "
                f"workbook past {limits['cells']:,} cells. {_STRAY_CELLS}",
                too_large=True,
            )
        name = f"{index}.csv"
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            for row in sheet.iter_rows():
                texts = [cell if type(cell) is str else _text(cell) for cell in row]
                written += writer.writerow([""] * (width - len(texts)) + texts)
                if written > limits["unpacked_bytes"]:
                    raise _unpacks_past(limits["unpacked_bytes"])
        del sheet
        yield {"name": about.name, "hidden": about.visible != SheetVisibleEnum.Visible, "file": name}


def _text(cell: object) -> str:
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e18:
            return str(int(cell))
        text = repr(cell)
        # 1.234 could be taken for a thousand and more; 1.2340 cannot.
        return text + "0" if text[-4:-3] == "." and 1 <= abs(cell) < 1000 else text
    if isinstance(cell, datetime.datetime):
        return cell.isoformat().removesuffix("T00:00:00")
    return str(cell)


def _unpacks_past(limit: int) -> RefusalError:
    return RefusalError(f"The workbook unpacks to more than {limit >> 20} MiB. {_REMEDY}", too_large=True)


if __name__ == "__main__":
    print(json.dumps(main(Path(sys.argv[1]), json.loads(sys.argv[2]))))
