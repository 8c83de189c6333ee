"""A table's name, from the words around it: title, caption, sheet, labels and heading."""

from collections import Counter
from dataclasses import replace

from thiele.tables.importing import cells
from thiele.tables.importing.findings import FoundTable
from thiele.tables.importing.series import Series

_LONGEST_TITLE = 100
_LONGEST_CAPTION = 60
_LONGEST_NAME = 240


def name_of(series: Series, shared: set[str], *, with_sheet: bool) -> str:
    """`shared` are the heading cells that tell nothing, as the block's other tables have them too."""
    block = series.block
    heading = [cell for cell in series.heading if cell not in shared or cells.tells_apart(cell)]
    own = [*series.labels, *heading]
    titles = [title for title in block.titles if len(title) <= _LONGEST_CAPTION or title == block.titles[0]]
    captions = [title for title in titles[1:] if cells.tells_apart(title) or title == titles[-1]]
    parts = [*(title.partition(" | ")[0][:_LONGEST_TITLE] for title in titles[:1]), *captions]
    if with_sheet and block.grid.sheet:
        parts.append(block.grid.sheet)
    parts += own
    kept = [part.strip(" ,;:") for index, part in enumerate(parts) if not _is_said(part, parts[:index])]
    return ", ".join(kept)[-_LONGEST_NAME:]


def made_distinct(tables: list[FoundTable], fallback: str) -> tuple[FoundTable, ...]:
    """Every table with a name of its own: one that several have is numbered."""
    names = [table.name or fallback or "Table" for table in tables]
    totals, seen = Counter(names), Counter[str]()
    distinct = []
    for table, name in zip(tables, names, strict=True):
        seen[name] += 1
        distinct.append(replace(table, name=f"{name} ({seen[name]})" if totals[name] > 1 else name))
    return tuple(distinct)


def _is_said(part: str, earlier: list[str]) -> bool:
    return any(part == text or (cells.is_period(part) and part in text) for text in earlier)
