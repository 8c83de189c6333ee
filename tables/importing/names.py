"""A table's name, from the words around it: title, caption, sheet, labels and heading."""

from collections import Counter, defaultdict
from dataclasses import replace

from thiele.tables.importing import cells, select_words
from thiele.tables.importing.findings import FoundTable
from thiele.tables.importing.series import Series

_LONGEST_TITLE = 100
_LONGEST_CAPTION = 60
_LONGEST_NAME = 240


def names_of(is_select: dict[Series, bool]) -> dict[Series, str]:
    """A name for each table's first series. Tables of one name get whatever words tell them apart."""
    shared: dict[object, set[str]] = {}
    for series in is_select:
        shared[series.block] = shared.get(series.block, set(series.heading)) & set(series.heading)
    with_sheet = len({series.block.grid.sheet for series in is_select}) > 1
    namesakes: dict[tuple[str, ...], list[Series]] = defaultdict(list)
    for series in is_select:
        heading = [
            cell
            for cell in series.heading
            if cells.tells_apart(cell) or cell not in shared[series.block]
            if not is_select[series] or select_words.without_select_terms(cell)
        ]
        sheet = [series.block.grid.sheet or ""] * with_sheet
        namesakes[(*_titles(series), *sheet, *series.labels, *heading)].append(series)
    names = {}
    for name, group in namesakes.items():
        around = {s: (*s.block.titles, s.block.age_heading, *s.notes, *s.heading) for s in group}
        common = set.intersection(*map(set, around.values()))
        for series in group:
            parts = [*name, *(word[:_LONGEST_TITLE] for word in around[series] if word not in common)]
            kept = [p.strip(" ,;:") for i, p in enumerate(parts) if p and not _is_said(p, parts[:i])]
            names[series] = ", ".join(kept)[-_LONGEST_NAME:]
    return names


def _titles(series: Series) -> list[str]:
    """The first title, and the captions that name a sex or a year, or stand last."""
    first, *others = series.block.titles or ("",)
    short = [title for title in others if len(title) <= _LONGEST_CAPTION]
    captions = [title for title in short if cells.tells_apart(title) or title == short[-1]]
    return [first.partition(" | ")[0][:_LONGEST_TITLE], *captions]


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
