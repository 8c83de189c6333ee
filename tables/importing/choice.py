"""Which of a block's series are tables, and of what kind: q before l, and l before life expectancy."""

from dataclasses import dataclass, field

from thiele.core.errors import InputError, Notice
from thiele.tables.importing import vocabulary
from thiele.tables.importing.columns import shape, starts_at_a_radix
from thiele.tables.importing.findings import ColumnKind, Hints, UnusableError
from thiele.tables.importing.series import Series
from thiele.tables.importing.vocabulary import Quantity

_KINDS: dict[Quantity | None, ColumnKind] = {"q": "qx", "l": "lx", "e": "ex"}
_LISTED = 8


@dataclass(slots=True)
class Choice:
    kinds: dict[Series, ColumnKind] = field(default_factory=dict)
    survivors: list[Series] = field(default_factory=list)
    """The block's columns of l, chosen or not: they can prove the unit of the rates."""
    notices: list[Notice] = field(default_factory=list)


def choose(block_series: list[Series], hints: Hints) -> Choice:
    """Raises `UnusableError` for a block with no table. The choice is empty if the hints pass it over."""
    filled = [series for series in block_series if series.has_values]
    stated = {series: _stated(series) for series in filled}
    choice = Choice(survivors=[series for series in filled if stated[series] == "l"])
    candidates = [series for series in filled if not hints.columns or named_by(series, hints.columns)]
    if not candidates:
        return choice
    for series in candidates if hints.columns else ():
        if stated[series] == "m":
            raise InputError("/columns", _central_rate(series))
    if hints.columns and hints.kind:
        choice.kinds = dict.fromkeys(candidates, hints.kind)
        return choice
    _check_subject(candidates, stated, hints)

    unnamed = [series for series in candidates if stated[series] is None]
    if hints.kind:
        return _by_hint(choice, candidates, stated, hints.kind)
    named = {series: _KINDS[stated[series]] for series in candidates if stated[series] in _KINDS}
    choice.kinds = named if hints.columns else _best(named)
    # Beside columns that say what they are, one that does not must at least be for a sex or a select year.
    # Beside central rates alone, it may well be more of them.
    among_central = "m" in stated.values() and "q" not in stated.values() and not hints.columns
    for series in () if among_central else unnamed:
        if not named or hints.columns or vocabulary.sex(series.heading) or _is_select_part(series):
            _infer(choice, series)
    if not choice.kinds:
        _closed_rates(choice, candidates, stated)
    if not choice.kinds:
        raise _nothing_usable(candidates, stated)
    if passed_over := [series for series in unnamed if series not in choice.kinds]:
        places = list(dict.fromkeys(_column_words(series) for series in passed_over))
        detail = f"Not read, as nothing says that they are q, l or life expectancies: {_listed(places)}."
        choice.notices.append(Notice("columns_ignored", detail))
    choice.kinds = {series: choice.kinds[series] for series in candidates if series in choice.kinds}
    return choice


def named_by(series: Series, names: tuple[str, ...]) -> bool:
    """Whether one of the names is the column's letter, its whole heading, or a cell of that."""
    letter = series.block.grid.column_name(series.column)
    words = {vocabulary.fold(text) for text in (*series.heading, *series.labels, " ".join(series.heading))}
    is_letter = {name for name in names if name.isupper() or name.isdecimal()}
    headed = {vocabulary.fold(cell) for heading in series.block.headings.values() for cell in heading}
    return any(
        vocabulary.fold(name) in words
        or (name in is_letter and name == letter and name.lower() not in headed)
        for name in names
    )


def _stated(series: Series) -> Quantity | None:
    """What the heading says. L is person-years unless capitals hide an l; m is male only beside female."""
    quantity = vocabulary.quantity(series.heading)
    if quantity == "L":
        return "l" if starts_at_a_radix(series) else "other"
    if series.heading in (("m",), ("M",)):
        beside = map(vocabulary.sex, series.block.headings.values())
        return None if "female" in beside else "rate"
    return quantity


def _check_subject(candidates: list[Series], stated: dict[Series, Quantity | None], hints: Hints) -> None:
    if hints.kind or any(stated[series] in _KINDS for series in candidates):
        return
    block = candidates[0].block
    for title in (*block.titles, block.grid.sheet or ""):
        if subject := vocabulary.other_subject(title):
            raise UnusableError(
                f"{candidates[0].place} is no mortality: its title speaks of {subject}. "
                "If it is, set the hint `kind`."
            )


def _by_hint(
    choice: Choice, candidates: list[Series], stated: dict[Series, Quantity | None], kind: ColumnKind
) -> Choice:
    """The columns that are headed as this kind, or else those whose heading leaves their kind open."""
    headed = [series for series in candidates if _KINDS.get(stated[series]) == kind.removeprefix("curtate_")]
    if not headed and kind == "qx":
        headed = [series for series in candidates if stated[series] == "rate"]
    chosen = headed or [series for series in candidates if stated[series] is None]
    if not chosen or (not headed and any(_by_title(series) == "m" for series in chosen)):
        raise _nothing_usable(candidates, stated, kind)
    choice.kinds = dict.fromkeys(chosen, kind)
    return choice


def _best(named: dict[Series, ColumnKind]) -> dict[Series, ColumnKind]:
    """The best kind that each sex has. A second `lx` that starts at no radix is `Lx` in lower case."""
    best: dict[Series, ColumnKind] = {}
    for kind in _KINDS.values():
        covered = {_sex(series) for series in best}
        group = [s for s in named if named[s] == kind and (not best or (None not in covered and _sex(s)))]
        group = [series for series in group if _sex(series) not in covered]
        if kind == "lx":
            radix = {(series.heading, series.labels) for series in group if starts_at_a_radix(series)}
            group = [s for s in group if starts_at_a_radix(s) or (s.heading, s.labels) not in radix]
        best |= dict.fromkeys(group, kind)
    return best


def _sex(series: Series) -> vocabulary.Sex | None:
    return vocabulary.sex((*series.labels, *series.heading))


def _is_select_part(series: Series) -> bool:
    return any(
        vocabulary.duration(cell) is not None or vocabulary.names_ultimate(cell) for cell in series.heading
    )


def _by_title(series: Series) -> Quantity | None:
    """What the titles and the sheet's name say that the block holds. The nearest to name q or m decides."""
    texts = (*series.block.titles, series.block.grid.sheet or "")
    said = [
        quantity for text in texts if (quantity := vocabulary.quantity([text])) not in (None, "other", "L")
    ]
    outright = [quantity for quantity in said if quantity in ("q", "m")]
    return next(reversed(outright or said), None)


def _infer(choice: Choice, series: Series) -> None:
    """Takes a column whose heading does not tell, by its shape or else by the titles."""
    titled, seen = _by_title(series), shape(series)
    is_select = _is_select_part(series) and len(series.block.headings) > 1
    if titled == "m" or (titled == "rate" and seen != "l" and not is_select):
        return
    if seen is None and titled in ("e", "l"):
        choice.kinds[series] = _KINDS[titled]
    elif seen is not None:
        choice.kinds[series] = _KINDS[seen]
        if titled != seen and not is_select:
            meaning = "death probabilities (q), not central rates (m)" if seen == "q" else "survivors (l)"
            detail = f"No heading says what the columns hold. By their shape they were taken for {meaning}."
            choice.notices.append(Notice("kind_inferred", detail))
    elif is_select and choice.kinds:
        choice.kinds[series] = next(reversed(choice.kinds.values()))


def _closed_rates(choice: Choice, candidates: list[Series], stated: dict[Series, Quantity | None]) -> None:
    """A "mortality rate" may be q or m. One that ends at exactly 1 is q: m passes 1, and stops nowhere."""
    rates = [series for series in candidates if _is_rate(series, stated)]
    if rates and all(_ends_at_one(series) for series in rates):
        choice.kinds = dict.fromkeys(rates, "qx")


def _is_rate(series: Series, stated: dict[Series, Quantity | None]) -> bool:
    return stated[series] == "rate" or (stated[series] is None and _by_title(series) == "rate")


def _ends_at_one(series: Series) -> bool:
    last = next(entry.text for entry in reversed(series.entries) if entry.text)
    return last.strip(" %‰").replace(",", "").replace(".", "").rstrip("0") == "1" and last[0] == "1"


def _nothing_usable(
    candidates: list[Series], stated: dict[Series, Quantity | None], kind: ColumnKind | None = None
) -> UnusableError:
    for series in candidates:
        if stated[series] == "m" or (stated[series] is None and _by_title(series) == "m"):
            return UnusableError(_central_rate(series))
        if _is_rate(series, stated) and kind is None:
            return UnusableError(
                f"{series.place} holds a death rate, which may be the probability qx or the central rate mx. "
                "If it is qx, set the hint `kind` to qx. Central rates must be converted first."
            )
    places = _listed(list(dict.fromkeys(_column_words(series) for series in candidates)))
    return UnusableError(
        f"Neither headings nor numbers show {kind or 'qx, lx or life expectancies'} in {places}. "
        "Name the columns with the hint `columns`, and what they hold with `kind`."
    )


def _central_rate(series: Series) -> str:
    return (
        f"{series.place} holds central death rates or forces (mx), not probabilities (qx). Convert them, "
        "for example by q = m / (1 + m/2), or send a file with qx or lx."
    )


def _column_words(series: Series) -> str:
    place = series.block.grid.place(series.column)
    return place[:1].lower() + place[1:] + (f" ('{' '.join(series.heading)[:60]}')" if series.heading else "")


def _listed(places: list[str]) -> str:
    more = f" and {len(places) - _LISTED} more" if len(places) > _LISTED else ""
    return "; ".join(places[:_LISTED]) + more
