"""What a column's heading and titles say that it holds, and whether a "rate" is q or may be m."""

from thiele.tables.importing import select_words, vocabulary
from thiele.tables.importing.blocks import Block
from thiele.tables.importing.columns import shape, starts_at_a_radix
from thiele.tables.importing.series import Series
from thiele.tables.importing.vocabulary import Quantity


def of_block(block_series: list[Series]) -> dict[Series, Quantity | None]:
    """What each heading says. Among the marks of central rates, a column that says nothing may be m."""
    stated = {series: _by_heading(series) for series in block_series}
    silent = [series for series in block_series if stated[series] is None and by_title(series) is None]
    if silent and "q" not in stated.values() and has_marks_of_central_rates(silent[0].block):
        stated |= {series: "rate" for series in silent if shape(series) == "q"}
    return stated


def _by_heading(series: Series) -> Quantity | None:
    """L is person-years unless it starts at a radix, and m is male only beside female."""
    quantity = vocabulary.quantity(series.heading)
    if quantity == "L":
        return "l" if starts_at_a_radix(series) else "other"
    if quantity is None and any(map(vocabulary.names_exposure, series.heading[-1:])):
        return "other"
    if series.heading in (("m",), ("M",)):
        beside = map(vocabulary.sex, series.block.headings.values())
        return None if "female" in beside else "rate"
    return quantity


def by_title(series: Series) -> Quantity | None:
    """What the titles and the sheet's name say that the block holds. The nearest to name q or m decides."""
    quantities = (vocabulary.quantity([text]) for text in _titles(series))
    said = [quantity for quantity in quantities if quantity not in (None, "other", "L")]
    outright = [quantity for quantity in said if quantity in ("q", "m")]
    return next(reversed(outright or said), None)


def is_select_part(series: Series) -> bool:
    return any(
        select_words.duration(cell) is not None or select_words.names_ultimate(cell)
        for cell in series.heading
    )


def ends_at_one(series: Series) -> bool:
    """A rate that ends at exactly 1 is q: m passes 1, and stops nowhere."""
    last = next(entry.text for entry in reversed(series.entries) if entry.text)
    return last.strip(" %‰").replace(",", "").replace(".", "").rstrip("0") == "1" and last[0] == "1"


def is_actuaries_rate(series: Series) -> bool:
    """Whether a rate has the name that actuaries give q, and no word or unit of a demographer's m."""
    texts = (*_titles(series), *series.heading)
    return (
        any(map(vocabulary.names_actuaries_rate, texts))
        and not any(map(vocabulary.names_observed_rate, texts))
        and by_title(series) != "m"
        and vocabulary.unit(texts) != "per_100000"
    )


def has_marks_of_central_rates(block: Block) -> bool:
    """A last age such as 110+, where q would be 1; a column of exposures; or a note that speaks of m."""
    return (
        block.ages[max(block.ages)].is_open
        or any(vocabulary.names_exposure(heading[-1]) for heading in block.headings.values() if heading)
        or any(vocabulary.names_central_rate(cell) for row in block.rows_around for cell in row if cell)
    )


def _titles(series: Series) -> tuple[str, ...]:
    return (*series.block.titles, series.block.grid.sheet or "")
