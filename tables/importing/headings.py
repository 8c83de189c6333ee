"""The rows above a table's numbers: titles for all of it, and a heading for each column."""

from thiele.tables.importing import cells, vocabulary

Heading = tuple[str, ...]
"""The cells above a column from top to bottom, with those of the groups that it is in."""

_LONGEST_GROUP_NAME = 60
_MOST_HEADING_ROWS = 8


def read_head(rows: list[list[str]], age_column: int) -> tuple[tuple[str, ...], list[Heading]]:
    """The titles, and a heading by column. Headings end at an empty row, unless group names are above it."""
    titles: list[str] = []
    heading_rows: list[list[str]] = []
    ended = False
    for row in reversed(rows):
        filled, name = [cell for cell in row if cell and not cells.is_error(cell)], row[age_column]
        if not filled:
            ended = bool(heading_rows)
        elif is_numbering(row, age_column):
            continue
        elif (
            _is_title(row, age_column)
            or len(heading_rows) == _MOST_HEADING_ROWS
            or (not heading_rows and len(filled) == 1 and _is_caption(filled[0]))
            or (
                ended
                and (max(map(len, row)) > _LONGEST_GROUP_NAME or (name and not vocabulary.names_age(name)))
            )
        ):
            titles.append(" ".join(" ".join(filled).lstrip("# ").split())[:300])
        else:
            # In a row that starts with "Table" or "Sex", a number is a label, and no policy year.
            is_named = vocabulary.names_group(name)
            heading_rows.append(
                [f"{name} {c}" if is_named and c.isdecimal() else c for c in map(cells.plain, row)]
            )
    kept = tuple(title for title in reversed(titles) if title and not vocabulary.is_note(title))
    return kept, _headings(heading_rows[::-1], age_column)


def is_numbering(row: list[str], age_column: int) -> bool:
    """Whether a row numbers the columns, as official tables do under their headings."""
    if row[age_column].strip("()") not in ("0", "1", "2"):
        return False
    filled = [cell for cell in row if cell]
    return len(filled) > 2 and cells.counts_up(filled)


def _is_title(row: list[str], age_column: int) -> bool:
    filled = [column for column, cell in enumerate(row) if cell]
    first = row[filled[0]]
    if len(filled) > 1 and vocabulary.names_age(row[age_column]) and not first.endswith(":"):
        return False
    if first.endswith(":") or vocabulary.is_note(first):
        return True
    if len(filled) > 1:
        return False
    if filled[0] == age_column:
        return not (vocabulary.names_age(first) and len(first) <= 30)
    return filled[0] < age_column


def _is_caption(cell: str) -> bool:
    """A sex, a year or a unit alone on a row below the headings is for all columns, wherever it stands."""
    return (cells.tells_apart(cell) or bool(vocabulary.unit([cell]))) and vocabulary.quantity([cell]) is None


def _headings(rows: list[list[str]], age_column: int) -> list[Heading]:
    spread: list[list[str]] = []
    for index, row in enumerate(rows):
        above, below = rows[:index], rows[index + 1 :]
        spread.append(_over_repeats(row, below, age_column) or _to_the_right(row, above, below, age_column))
    return [
        tuple(dict.fromkeys(" ".join(cell.split()) for cell in column if cell))
        for column in zip(*spread, strict=True)
    ]


def _over_repeats(row: list[str], below: list[list[str]], age_column: int) -> list[str] | None:
    """Where the same headings come once for each group, a group's name may stand anywhere above them."""
    names = [column for column, cell in enumerate(row) if cell and column != age_column]
    for lower in below if len(names) > 1 else ():
        columns = [column for column, cell in enumerate(lower) if cell and column != age_column]
        size, rest = divmod(len(columns), len(names))
        if rest or size < 2 or any(lower[c] != lower[columns[i % size]] for i, c in enumerate(columns)):
            continue
        groups = {
            name: range(columns[i * size], columns[i * size + size - 1] + 1) for i, name in enumerate(names)
        }
        if all(name in group for name, group in groups.items()):
            spread = {column: row[name] for name, group in groups.items() for column in group}
            return [spread.get(column, cell) for column, cell in enumerate(row)]
    return None


def _to_the_right(
    row: list[str], above: list[list[str]], below: list[list[str]], age_column: int
) -> list[str]:
    """A merged cell has its text in its first column, and covers the headings below it up to the next."""
    result, name = list(row), ""
    for column, cell in enumerate(row):
        if cell or column == age_column or any(upper[column] for upper in above):
            name = "" if column == age_column else cell
        elif any(lower[column] for lower in below):
            result[column] = name
    return result
