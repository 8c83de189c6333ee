"""Jecklin's correction table for the t-method, from the sums of one year's business."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from thiele.core.classical.groups.cells import SPAN, Cells
from thiele.core.classical.groups.columns import EntryColumns
from thiele.core.classical.groups.interpolation import nearest_crossing
from thiele.core.classical.groups.reserves import weighted_mean
from thiele.core.classical.groups.t_method import AGES, Correction, Totals, age_weights
from thiele.core.engine.passes import survivorship
from thiele.core.errors import FieldPath, InputError, Notice
from thiele.core.vectors import Indices, Vector, extended


@dataclass(frozen=True, slots=True)
class Lapses:
    """The share of survivors who leave at each policy year's end, the last rate repeating."""

    rates: tuple[float, ...]
    from_age: int = 0
    """The youngest entry age that has these rates."""


@dataclass(frozen=True, slots=True)
class Model:
    """The model contract, an endowment, and the lapses by rising `from_age`."""

    term: int = 20
    lapses: tuple[Lapses, ...] = ()
    path: FieldPath = ()

    def staying(self, columns: EntryColumns, ages: Indices) -> Vector:
        """[age, t]: the probability of neither death nor lapse in t years."""
        lapses = np.zeros((len(ages), SPAN - 1))
        for band in self.lapses:
            lapses[ages >= band.from_age] = extended(band.rates, SPAN - 1)
        return survivorship((1 - columns.q[ages, :-1]) * (1 - lapses))


@dataclass(frozen=True, slots=True)
class Calibration:
    correction: Correction
    duration: int
    """Of the year's business that it was made from."""
    ages: Indices
    in_force: Vector
    """[age, t]: the sums in force after t years, as shares of all those at entry."""
    notices: tuple[Notice, ...]


@dataclass(frozen=True, slots=True)
class _Part:
    """Totals on one basis, with the exact reserve that they should give."""

    totals: Totals
    columns: EntryColumns
    exact: float


def calibrate(books: Sequence[tuple[Cells, EntryColumns]], model: Model) -> Calibration:
    """From the business of duration 1, or else of the lowest duration, on all its bases together.

    Its sums f_0 by entry age become f_t(x) ∝ f_0(x)·(probability of neither death nor lapse). k_t shifts the
    mean age of f_t so that the formula gives the model contract's exact total, and l shifts it further so
    that the real policies' total after one year is exact.
    """
    durations = {duration for cells, _ in books for duration in cells.group.tolist()}
    if not durations:
        raise InputError(
            model.path, "The t-method covers no policy of this book, so there is nothing to calibrate on."
        )
    duration = 1 if 1 in durations else min(durations)
    business = [(cells.by_group()[duration], columns) for cells, columns in books if duration in cells.group]

    ages = np.unique(np.concatenate([group.age for group, _ in business]))
    in_force = np.zeros((len(ages), model.term + 1))
    model_books: list[list[_Part]] = [[] for _ in range(model.term)]
    for group, columns in business:
        staying = model.staying(columns, group.age)
        sums = (age_weights(group) / staying[:, duration])[:, None] * staying[:, : model.term + 1]
        in_force[np.searchsorted(ages, group.age)] += sums
        fits = columns.can_reach(group.age, model.term) & (sums[:, -1] > 0)
        if fits.any():
            for year, parts in enumerate(model_books, 1):
                parts.append(_model_book(columns, group.age[fits], sums[fits, year], model.term, year))
    if not model_books[0]:
        raise InputError(
            (*model.path, "model_term"),
            f"None of these lives lasts {model.term} years on the table. Give fewer.",
        )

    shifts = [_exact_shift(parts, 0.0) for parts in model_books]
    first_year = [_first_year(group, columns) for group, columns in business]
    k = (0.0, *(shift or 0.0 for shift in shifts))
    first_shift = _exact_shift(first_year, k[1])
    notices = []
    if None in shifts or first_shift is None:
        detail = "At some durations no age makes the formula exact. Their correction was left at 0."
        notices.append(Notice("no_exact_correction", detail))
    correction = Correction(k, 0.0 if first_shift is None else first_shift - k[1])
    return Calibration(correction, duration, ages, in_force / in_force[:, 0].sum(), tuple(notices))


def _model_book(columns: EntryColumns, ages: Indices, sums: Vector, term: int, duration: int) -> _Part:
    benefits = columns.insurance[ages, term] + columns.survival[ages, term]
    premiums = sums * benefits / columns.annuity[ages, term]
    weighted_q = float(sums @ columns.q[ages, 0])
    totals = Totals(duration, float(sums.sum()), float(premiums.sum()), weighted_q, weighted_mean(ages, sums))
    return _Part(totals, columns, _reserve_age_by_age(columns, ages, premiums, sums, duration))


def _first_year(group: Cells, columns: EntryColumns) -> _Part:
    exact = _reserve_age_by_age(columns, group.age, group["premiums"], group["death_benefits"], 1)
    return _Part(Totals.of(1, group, columns), columns, exact)


def _reserve_age_by_age(
    columns: EntryColumns, ages: Indices, premiums: Vector, death_benefits: Vector, duration: int
) -> float:
    """With each entry age on its own, the retrospective formula is exact."""
    paid = premiums @ columns.premium_factors(duration)[ages]
    return float(paid - death_benefits @ columns.benefit_factors(duration)[ages])


def _exact_shift(parts: Sequence[_Part], near: float) -> float | None:
    """The total is linear in the shift between those at which some part's age is whole."""
    mean_ages = [part.totals.technical_age(part.columns)[0] for part in parts]
    shifts = np.unique(np.concatenate([AGES - age for age in mean_ages]))
    total = np.zeros(len(shifts))
    for part, age in zip(parts, mean_ages, strict=True):
        by_age = part.totals.reserve_by_age(part.columns)
        total += np.interp(age + shifts, AGES, by_age, left=np.nan, right=np.nan)
    return nearest_crossing(shifts, total, sum(part.exact for part in parts), near)
