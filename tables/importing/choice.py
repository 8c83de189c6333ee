"""Which of a block's series are tables, and of what kind: q before l, and l before life expectancy."""

from dataclasses import dataclass, field

from thiele.core.errors import InputError, Notice
from thiele.tables.importing import meaning, vocabulary
from thiele.tables.importing.columns import shape, starts_at_a_radix
from thiele.tables.importing.findings import ColumnKind, Hints, UnusableError
from thiele.tables.importing.series import Series
from thiele.tables.importing.vocabulary import Quantity

_KINDS: dict[Quantity | None, ColumnKind] = {"q": "qx", "l": "lx", "e": "ex"}
_LISTED = 8
_Q_NOT_M = "death probabilities (q), not central rates (m)"


@dataclass(slots=True)
class Choice:
    kinds: dict[Series, ColumnKind] = field(default_factory=dict)
    survivors: list[Series] = field(default_factory=list)
    """The block's columns of l, chosen or not: they can prove the unit of the rates."""
    notices: list[Notice] = field(default_factory=list)


def choose(block_series: list[Series], hints: Hints) -> Choice:
    """Raises `UnusableError` for a block with no table. The choice is empty if the hints pass it over."""
    filled = [series for series in block_series if series.has_values]
    stated = meaning.of_block(filled)
    choice = Choice(survivors=[series for series in filled if _may_be_survivors(series, stated[series])])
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
    if not {"q", "l", "m"} & {stated[series] for series in candidates}:
        named |= dict.fromkeys(_rates_that_are_q(choice, candidates, stated), "qx")
        if set(named.values()) == {"ex"}:
            named |= _rates_beside_expectancies(choice, unnamed)
    choice.kinds = named if hints.columns else _best(named)
    # Beside columns that say what they are, one that does not must at least be for a sex or a select year.
    # Beside central rates alone, it may well be more of them.
    among_central = "m" in stated.values() and "q" not in stated.values() and not hints.columns
    for series in () if among_central else (series for series in unnamed if series not in named):
        if not named or hints.columns or vocabulary.sex(series.heading) or meaning.is_select_part(series):
            _infer(choice, series)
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


def _may_be_survivors(series: Series, stated: Quantity | None) -> bool:
    return stated == "l" or (stated is None and starts_at_a_radix(series))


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
    if not chosen or (not headed and any(meaning.by_title(series) == "m" for series in chosen)):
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


def _infer(choice: Choice, series: Series) -> None:
    """Takes a column whose heading does not tell, by its shape or else by the titles."""
    titled, seen = meaning.by_title(series), shape(series)
    is_select = meaning.is_select_part(series) and len(series.block.headings) > 1
    if titled == "m" or (not is_select and _is_rate(series, None)):
        return
    if seen is None and titled in ("e", "l"):
        choice.kinds[series] = _KINDS[titled]
    elif seen is not None:
        choice.kinds[series] = _KINDS[seen]
        if titled != seen and not is_select:
            choice.notices.append(_inferred(seen))
    elif is_select and choice.kinds:
        choice.kinds[series] = next(reversed(choice.kinds.values()))


def _rates_that_are_q(
    choice: Choice, candidates: list[Series], stated: dict[Series, Quantity | None]
) -> list[Series]:
    """The columns that are called rates, if all of them are q by their last value or by their name."""
    rates = [series for series in candidates if _is_rate(series, stated[series])]
    if all(map(meaning.ends_at_one, rates)):
        return rates
    if not all(map(meaning.is_actuaries_rate, rates)) or meaning.has_marks_of_central_rates(rates[0].block):
        return []
    rates = [
        series for series in rates if stated[series] or meaning.is_select_part(series) or shape(series) == "q"
    ]
    if rates:
        choice.notices.append(Notice("kind_inferred", f"The mortality rates were taken for {_Q_NOT_M}."))
    return rates


def _rates_beside_expectancies(choice: Choice, unnamed: list[Series]) -> dict[Series, ColumnKind]:
    """Rounded expectancies give rough rates, so a column that looks like the rates themselves comes first."""
    rates = [series for series in unnamed if meaning.by_title(series) in (None, "q") and shape(series) == "q"]
    if rates:
        choice.notices.append(_inferred("q"))
    return dict.fromkeys(rates, "qx")


def _inferred(seen: Quantity) -> Notice:
    taken = _Q_NOT_M if seen == "q" else "survivors (l)"
    return Notice(
        "kind_inferred", f"No heading says what the columns hold. By their shape they were taken for {taken}."
    )


def _is_rate(series: Series, stated: Quantity | None) -> bool:
    """Whether a column is a rate that may be q or m."""
    if stated is not None:
        return stated == "rate"
    return meaning.by_title(series) == "rate" and shape(series) != "l"


def _nothing_usable(
    candidates: list[Series], stated: dict[Series, Quantity | None], kind: ColumnKind | None = None
) -> UnusableError:
    for series in candidates:
        if stated[series] == "m" or (stated[series] is None and meaning.by_title(series) == "m"):
            return UnusableError(_central_rate(series))
        if _is_rate(series, stated[series]) and kind is None:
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
