"""The rows that cannot be valued. Columns only find them: the reason is that of the single-policy engine."""

from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.basis.scenarios import Scenario
from thiele.core.book.book import ABSENT, CHOICES, DEFAULTS, Book, Column, Faults, Indices, Mask
from thiele.core.book.distinct import distinct
from thiele.core.book.plan import Plan
from thiele.core.contracts.dates import stated_age, stated_entry_year
from thiele.core.contracts.policy import PAYING_AT_MATURITY, PAYING_ON_DEATH, Pattern, Policy
from thiele.core.contracts.rating import Lien, PerMille, Rating
from thiele.core.errors import InputError
from thiele.core.valuation.billing import bill
from thiele.core.valuation.policy_value import PolicyValue
from thiele.core.valuation.valuation import Valuation, value_policy

TOO_LARGE = InputError("", "A figure is too large to calculate. Check the amounts, growth and interest.")
UNEXPLAINED = InputError("", "The row cannot be valued.")

_COLUMNS = {
    "/valuation_duration": "/duration",
    "/date": "/valuation_date",
    "/policy/rating/age_shift": "/age_shift",
    "/policy/lien/years": "/lien_years",
}


def unsound_terms(terms: Book, years: Column, paying_years: Column) -> Mask:
    """What `Policy` and `contract_of` refuse."""
    lifelong, annuity = ~terms.states("term"), terms.has("product", "annuity")
    refused: Mask = (lifelong != terms.has("product", "whole_life")) & ~annuity
    refused |= paying_years > years
    for name in ("annuity_frequency", "annuity_timing"):
        if name in terms:
            refused |= terms.states(name) & ~annuity
    if "maturity_benefit" in terms:
        unusual = terms.states("maturity_benefit") & (terms["maturity_benefit"] != 0)
        refused |= unusual & ~terms.has("product", *PAYING_AT_MATURITY)
    for name in ("benefit_step", "benefit_growth"):
        if name in terms:
            refused |= terms.states(name) & terms.has("product", "pure_endowment")
    if "benefit_step" in terms:
        step = terms["benefit_step"]
        refused |= 1 + step * (years - terms["deferral"] - 1) <= 1e-12 * np.minimum(step, -1e-300)
    if "lien_years" in terms:
        refused |= terms.states("lien_years") & ~terms.has("product", *PAYING_ON_DEATH)
        refused |= (terms["lien_years"] > years) & ~lifelong
    if "return_of_premiums" in terms:
        refused |= terms.states("return_of_premiums") & annuity & (terms["deferral"] == 0)
    return refused


def explained(book: Book, plan: Plan, rows: Indices, most: int | None) -> Faults:
    """The faults of these `rows`. Past the first `most`, they are only counted."""
    faults, first = Faults(book.size), rows[:most]
    if len(first):
        part = book.take(first)
        amounts = ("sum_insured", "net_premium", "gross_premium")
        key = [part.states(name) if name in amounts else column for name, column in part.columns.items()]
        kinds, examples = distinct(key, part.size)
        faults.add_each(first, kinds, [_fault(part, row, plan) for row in examples.tolist()])
    faults.add(rows[len(first) :], UNEXPLAINED)
    return faults


def valued_singly(book: Book, row: int, plan: Plan, scenario: Scenario | None = None) -> Valuation:
    """One row on the single-policy engine, with everything that its routes would refuse."""
    cells = _cells(book, row)
    basis, tariff = plan.bases_of(*(int(book[name][row]) for name in ("basis", "premium_basis")))
    if basis is None:
        raise InputError("/basis", "The row names no basis, and the request has no `basis`. Give either.")
    if (rate := cells["interest"]) is not None:
        basis, tariff = (
            (replace(basis, interest=rate), None)
            if tariff is None
            else (basis, replace(tariff, interest=rate))
        )
    policy = _policy(cells)
    if scenario is not None:
        basis, policy = (
            scenario.applied_to(basis),
            replace(policy, net_premium=0.0, gross_premium=0.0, paid_up_at=None),
        )
    valuation = _at_valuation_point(cells, plan, policy, basis, tariff)
    bill(valuation.pricing or valuation.issued, valuation.premiums)
    for method in plan.reserves[1:] if scenario is None else ():
        valuation.reserve(method)
    return valuation


def _at_valuation_point(
    cells: dict[str, Any], plan: Plan, policy: Policy, basis: Basis, tariff: Basis | None
) -> Valuation:
    duration = cells["duration"]
    if plan.valuation_date is None:
        if duration is None:
            raise InputError(
                "/duration",
                "Give the `duration`, in whole years since entry, or `issue_date` with a `valuation_date`.",
            )
        return value_policy(policy, basis, tariff, duration)
    if cells["issue_date"] is None:
        raise InputError("/issue_date", "A `valuation_date` needs each policy's `issue_date`. Add it.")
    found = PolicyValue.on(plan.valuation_date, cells["issue_date"], policy, basis, tariff)
    if duration not in (None, found.time.year):
        raise InputError("/duration", f"The dates give {found.time.year} whole years. Leave `duration` out.")
    return found.valuation


def _fault(book: Book, row: int, plan: Plan) -> InputError:
    try:
        with np.errstate(all="ignore"):
            valued_singly(book, row, plan)
    except InputError as error:
        pointer = error.place if isinstance(error.place, str) else "".join(f"/{step}" for step in error.path)
        pointer = _COLUMNS.get(pointer, pointer.removeprefix("/policy"))
        if pointer == "/benefit_pattern":
            pointer = "/benefit_growth" if book["benefit_growth"][row] else "/benefit_step"
        return InputError(pointer, error.detail)
    return TOO_LARGE


def _cells(book: Book, row: int) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for name, default in DEFAULTS.items():
        value = (book.columns[name][row] if name in book else default).item()
        if name in CHOICES:
            value = CHOICES[name][value]
        elif value != value or (value == ABSENT and default == ABSENT):
            value = None
        elif name.endswith("_date"):
            value = date.fromordinal(value)
        cells[name] = value
    return cells


def _policy(cells: dict[str, Any]) -> Policy:
    entry_year = stated_entry_year(cells["entry_year"], cells["issue_date"])
    age = stated_age(cells["age"], cells["birth_date"], cells["issue_date"], cells["age_rule"])
    step, growth = cells["benefit_step"], cells["benefit_growth"]
    deaths = PerMille(cells["extra_deaths_per_mille"], cells["extra_deaths_years"])
    extra = (cells[name] for name in ("extra_mortality", "rating_years", "grading_years"))
    terms: dict[str, Any] = {name: cells[name] for name in Policy.__dataclass_fields__.keys() & cells.keys()}
    terms["age"], terms["entry_year"] = age, entry_year
    terms["benefit_pattern"] = Pattern((1.0,), step, growth) if step or growth else None
    terms["rating"] = replace(Rating(*extra), extra_deaths=deaths, age_shift=cells["age_shift"])
    terms["lien"] = cells["lien_years"] and Lien(cells["lien"], cells["lien_years"], cells["lien_kind"])
    return Policy(**terms)
