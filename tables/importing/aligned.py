"""Cells from text whose columns are set apart by spaces."""

import re
from collections import Counter
from itertools import pairwise

from thiele.core.errors import InputError
from thiele.tables.importing import cells, vocabulary

_Span = tuple[int, int]

_TOKEN = re.compile(rf"{cells.AGE_PHRASE}|\S+(?: [%‰](?!\S))?", re.IGNORECASE | re.ASCII)
_PHRASE = re.compile(r"\S+(?: \S+)*")
_STARTS_WITH_RATES = re.compile(r"[\d +]* 0[.,]\d[\d .,+]*$")
_DIGITS_AS_ZERO = str.maketrans("123456789", "000000000")
_DIGIT_GROUP = re.compile(r"\d{3}([.,]\d+)?")
_COMMENT_MARK = re.compile(r"^#(?= ?\w)")
_LONGEST_LINE = 5000


def split_aligned(text: str) -> list[list[str]]:
    """A row for each line. Lines of numbers fix the columns, and the lines above them are fitted to those."""
    lines = [line.expandtabs().rstrip() for line in re.split(r"\r\n|\r|\n", text)]
    if too_long := next((number for number, line in enumerate(lines, 1) if len(line) > _LONGEST_LINE), None):
        raise InputError(
            "/file", f"Line {too_long} is no line of a table: it has no delimiter, and is too long."
        )
    rows = [[line.strip()] for line in lines]
    above: list[int] = []
    body: list[int] = []
    for index, line in enumerate([*lines, "end"]):
        if _is_data(line):
            body.append(index)
        elif line.strip():
            if body:
                spans = _fill_body(rows, lines, body)
                for heading in above:
                    rows[heading] = _fit(lines[heading], spans)
                above, body = [], []
            above.append(index)
    return rows


def _is_data(line: str) -> bool:
    if _STARTS_WITH_RATES.match(line):
        return True
    tokens = _TOKEN.findall(line)
    numbers = [token for token in tokens if cells.is_number(token) or cells.age(token)]
    words = [token for token in tokens if not cells.is_missing(token)]
    if not numbers or all(map(cells.is_period, numbers)) or (len(numbers) > 2 and cells.counts_up(numbers)):
        return False
    return len(numbers) * 2 > len(words) and not vocabulary.names_age(tokens[0])


def _fill_body(rows: list[list[str]], lines: list[str], body: list[int]) -> list[_Span]:
    """Splits the lines of `body` where all are blank, or else at every space. Returns the columns' places."""
    spans = _columns([lines[index] for index in body])
    split = [[lines[index][start:end].strip() for start, end in spans] for index in body]
    if any(_holds_several(cell) for row in split for cell in row):
        split = [_TOKEN.findall(lines[index]) for index in body]
        usual = Counter(map(len, split)).most_common(1)[0][0]
        for index, row in zip(body, split, strict=True):
            if len(row) != usual and len(row) > 1:
                raise InputError(
                    "/file",
                    f"Line {index + 1} has {len(row)} values where most lines have {usual}, and the columns "
                    "are not aligned, so it is open which is which. Save the file as CSV.",
                )
        typical = next(index for index, row in zip(body, split, strict=True) if len(row) == usual)
        spans = [token.span() for token in _TOKEN.finditer(lines[typical])]
    for index, row in zip(body, split, strict=True):
        rows[index] = row
    return spans


def _columns(lines: list[str]) -> list[_Span]:
    taken = bytearray(max(map(len, lines)))
    patterns = {line.translate(_DIGITS_AS_ZERO) for line in lines}
    for start, end in {token.span() for line in patterns for token in _TOKEN.finditer(line)}:
        taken[start:end] = b"x" * (end - start)
    spans = [match.span() for match in re.finditer(b"x+", taken)]
    if len(spans) < 2 or all(after[0] - before[1] == 1 for before, after in pairwise(spans)):
        return spans
    # Beside wider gaps, one space before three digits is that of 99 662.
    joined = spans[:2]
    for start, end in spans[2:]:
        groups = [line[start:end] for line in patterns if line[start - 2 : start - 1].isdigit()]
        if start - joined[-1][1] == 1 and groups and all(map(_DIGIT_GROUP.fullmatch, groups)):
            joined[-1] = (joined[-1][0], end)
        else:
            joined.append((start, end))
    return joined


def _holds_several(cell: str) -> bool:
    return " " in cell and not (cells.is_number(cell) or cells.age(cell)) and any(map(str.isdigit, cell))


def _fit(line: str, spans: list[_Span]) -> list[str]:
    """A line above the numbers: a heading for each column, headings over some, or a title."""
    line = _COMMENT_MARK.sub(" ", line)
    phrases = list(_PHRASE.finditer(line))
    words = line.split()
    if len(phrases) == len(spans):
        return [phrase[0] for phrase in phrases]
    if len(words) == len(spans) and any(map(vocabulary.names_age, words)):
        return words
    if len(phrases) == 1 and phrases[0].start() < spans[0][1]:
        if len(spans) == 2 and vocabulary.names_age(words[0]):
            return line.split(maxsplit=1)
        return [line.strip()]
    if len(line.strip()) > spans[-1][1] + 20:
        return [" | ".join(phrase[0] for phrase in phrases)]
    row = [""] * len(spans)
    for phrase in phrases:
        middle = phrase.start() + phrase.end()
        nearest = min(range(len(spans)), key=lambda column: abs(sum(spans[column]) - middle))
        row[nearest] = f"{row[nearest]} {phrase[0]}".strip()
    return row
