"""Which character separates the cells of a text file."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from thiele.core.errors import InputError

_SAMPLE_CHARACTERS = 256 * 1024
_SAMPLE_LINES = 500
_DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t ]*[\r\n]', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_LINE = re.compile(r"[^\r\n]+")
_COMMA_OUTSIDE_A_NUMBER = re.compile(r"(?<!\d),|,(?!\d)")
_STARTS_WITH_A_NUMBER_AND_A_GAP = re.compile(r"\s*\d[^\s,]*\s+[^\s,]")


def find_delimiter(text: str) -> str | None:
    """The delimiter of the file that starts with `text`, or None for one column or aligned columns.

    Excel's `sep=;` line decides; callers skip it like any title. Otherwise the delimiter is the one that
    most lines share. Commas also stand in numbers and names, so they must do better than the others.
    """
    if declared := _DECLARED.match(text):
        return declared[1]
    lines = [line for line in _LINE.findall(_QUOTED.sub("q", text[:_SAMPLE_CHARACTERS])) if line.strip()]
    lines = lines[:_SAMPLE_LINES]
    if lines.count("q") * 2 > len(lines):
        return ","  # One column in quotation marks.
    # A line without a digit is a title or a note, and says little about the table.
    lines = [line for line in lines if re.search(r"\d", line)] or lines
    if max(sum(delimiter in line for line in lines) for delimiter in ",;\t|") * 4 < len(lines):
        return None
    other = max(";\t|", key=lambda delimiter: _usual_count(lines, delimiter))
    other_lines, other_count = _usual_count(lines, other)
    comma_lines, comma_count = _usual_count(lines, ",")
    separating = sum(1 for line in lines if _COMMA_OUTSIDE_A_NUMBER.search(line))
    if other_lines and other_lines * 2 >= comma_lines:
        commas_win = separating >= other_lines and comma_lines >= other_lines and comma_count > other_count
        return "," if commas_win and other != "\t" else other
    aligned = sum(
        1
        for line in lines
        if _STARTS_WITH_A_NUMBER_AND_A_GAP.match(line) and not _COMMA_OUTSIDE_A_NUMBER.search(line)
    )
    return "," if comma_lines and aligned * 2 < len(lines) else None


def split_lines(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each record's first line, counted from 1, and its cells as they stand. Records may differ in length."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            "", f"Line {line} has a cell that does not end. Look for a quotation mark without its partner."
        ) from error


def _usual_count(lines: list[str], delimiter: str) -> tuple[int, int]:
    """How many lines have the most common number of delimiters, and that number."""
    counts = Counter(line.count(delimiter) for line in lines if delimiter in line)
    return max(((times, count) for count, times in counts.items()), default=(0, 0))
