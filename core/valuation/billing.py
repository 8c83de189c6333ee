"""The premium as it is billed: (premium + policy fee + extras) × share, rounded.

True instalments take 1/m of the premium for m payments a year. A modal factor is a share of the premium for
one payment a year. Months count from entry.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.basis.tariff import Billing
from thiele.core.contracts.dates import PolicyTime
from thiele.core.contracts.rating import stacked
from thiele.core.errors import InputError, Notice
from thiele.core.valuation.cautions import SAME_PREMIUM
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.valuation import Valuation
from thiele.core.valuation.whole import WholePolicy

_OWN_PREMIUM = Notice(
    "own_premium_billed",
    "The policy's own premium is not its premium basis's, so the modal factor takes it as that for one "
    "payment a year.",
)


class Bill(NamedTuple):
    instalments_a_year: int
    instalment: float
    yearly: float
    policy_fee: float
    flat_extra: float
    extra_premium: float
    instalment_after_flat_extra: float | None
    notices: tuple[Notice, ...]


class Dues:
    """What one cover costs under one set of terms, in yearly amounts by policy year."""

    def __init__(self, stage: Valuation, tariff: Basis, is_main: bool) -> None:
        contract, policy, paying = stage.valued.contract, stage.policy, stage.valued.flows.paying
        self.stage, self.instalments = stage, contract.instalments
        self.factor = modal_factor(tariff, self.instalments) if paying else None
        self.multiples = paying * contract.premium_multiples
        is_rated = paying and (is_main or policy.product.covers_death)
        self.flat_extras = stacked(policy.flat_extras * bool(is_rated), contract.years) * stage.sum_insured
        self.extras = paying * contract.extras(gross=True)
        annual = None if self.factor is None else _as_annual(stage)
        self.premium = float(stage.premiums.charged) if annual is None else annual
        self.is_taken_as_annual = self.factor is not None and annual is None

    def is_due(self, month: int) -> bool:
        year, every = month // 12, 12 // (self.instalments or 1)
        if month < self.stage.policy.premiums_resume or month % every or year >= len(self.multiples):
            return False
        return bool(self.multiples[year] or self.extras[year] or self.flat_extras[year])

    def first_due(self, month: int) -> int | None:
        """From this one on."""
        every, month = 12 // (self.instalments or 1), max(month, self.stage.policy.premiums_resume)
        month = -(-month // every) * every
        years = np.flatnonzero((self.multiples + abs(self.extras) + self.flat_extras)[month // 12 :])
        return max(month, 12 * (month // 12 + int(years[0]))) if len(years) else None

    def instalment(self, year: int, fee: float) -> float:
        yearly = (
            self.premium * self.multiples.item(year)
            + fee
            + self.flat_extras.item(year)
            + self.extras.item(year)
        )
        return float(yearly) * (self.factor or 1 / self.instalments)


class Account:
    """A policy's bills, by the terms of its main cover's tariff. Continuous premiums cannot be billed."""

    def __init__(self, whole: WholePolicy) -> None:
        self._whole, self._tariff = whole, (whole.main.tariff or whole.main.valued).basis
        self.terms = self._tariff.billing or Billing()
        self._dues: dict[int, Dues] = {}

    def bill(self, stages: list[Valuation], month: int = 0) -> Bill | None:
        """Of the instalment whose period holds this month. None where that is the plain one, or nothing."""
        if not (
            self._tariff.billing
            or any(each.policy.flat_extras or each.policy.extra_premium for each in stages)
        ):
            return None
        dues, year = [self._of(stage) for stage in stages], month // 12
        by_month = [tuple(each for each in dues if each.is_due(12 * year + n)) for n in range(12)]
        paying = {each for due in by_month for each in due}
        if not paying or not all(each.instalments for each in paying):
            return None
        frequency = max(each.instalments for each in paying)
        if not (due := by_month[month % 12 - month % (12 // frequency)]):
            return None
        yearly = sum(count * self._amount(each, year) for each, count in Counter(by_month).items())
        return Bill(
            frequency,
            self._amount(due, year),
            rounded(yearly, self.terms.rounding),
            self.terms.policy_fee * any(each.multiples[year] for each in due),
            sum(each.flat_extras.item(year) for each in due),
            sum(each.extras.item(year) for each in due),
            self._after_flat_extras(dues, year),
            (_OWN_PREMIUM,) * any(each.is_taken_as_annual for each in due),
        )

    def next_premium(self, time: PolicyTime) -> tuple[int, float] | None:
        """Its month and its amount, under the terms that will then hold."""
        found: list[tuple[int, Dues]] = []
        for cover in self._whole.covers:
            stages = cover.stages[max(len(cover.until(time)) - 1, 0) :]
            for stage, later in zip(stages, [*stages[1:], None], strict=True):
                month = self._of(stage).first_due(max(time.month, stage.since.month))
                if month is not None and (later is None or month < later.since.month):
                    found.append((month, self._of(stage)))
                    break
        if not found or not all(each.instalments for _, each in found):
            return None
        first = min(month for month, _ in found)
        return first, self._amount(tuple(each for month, each in found if month == first), first // 12)

    def unrounded(self) -> tuple[float, float]:
        """The first instalment, and those of the first year added up."""
        dues = [self._of(stage) for stage in self._whole.issued]
        if not all(each.instalments for each in dues):
            raise InputError(
                ("policy", "premium_frequency"), "A continuous premium is not billed. Give a number."
            )
        amounts = [
            self._unrounded(tuple(each for each in dues if each.is_due(month)), 0) for month in range(12)
        ]
        return amounts[0], sum(amounts)

    def _of(self, stage: Valuation) -> Dues:
        if id(stage) not in self._dues:
            is_main = any(stage is own for own in self._whole.covers[0].stages)
            self._dues[id(stage)] = Dues(stage, self._tariff, is_main)
        return self._dues[id(stage)]

    def _amount(self, due: tuple[Dues, ...], year: int) -> float:
        return rounded(self._unrounded(due, year), self.terms.rounding)

    def _unrounded(self, due: tuple[Dues, ...], year: int) -> float:
        """The fee goes once, with the premium that is paid most often."""
        bearer = max(
            (each for each in due if each.multiples[year]), key=lambda each: each.instalments, default=None
        )
        return float(sum(each.instalment(year, self.terms.policy_fee * (each is bearer)) for each in due))

    def _after_flat_extras(self, dues: list[Dues], year: int) -> float | None:
        """Once the last temporary one has ended, if a premium is then still due."""
        end = max((flat.years or 0 for flat in dues[0].stage.policy.flat_extras), default=0)
        due = tuple(each for each in dues if each.is_due(12 * end))
        return self._amount(due, end) if end > year and any(each.multiples[end] for each in due) else None


def _as_annual(stage: Valuation) -> float | None:
    """The premium times the tariff's for one payment a year, over the tariff's for the policy's instalments.

    None for a cover that was issued with another premium than the tariff's.
    """
    tariff, issued = stage.tariff, (stage.premiums.at_issue or stage.premiums).charged
    with suppress(InputError):
        priced = stage.pricing.premiums().charged
        if tariff is None or (issued and abs(issued - priced) > SAME_PREMIUM * abs(priced)):
            return None
        terms = replace(tariff.policy, sum_insured=stage.sum_insured, premiums_resume=0)
        true, annual = (
            float(PresentValues.of(policy, tariff.basis, tariff.rates).pricing().premiums().charged)
            for policy in (terms, replace(terms, premium_frequency=1))
        )
        return float(stage.premiums.charged) / true * annual if true else annual
    return None


def modal_factor(basis: Basis, instalments: int) -> float | None:
    """None for true instalments, and for fewer than two a year."""
    if basis.billing is None or basis.billing.modal_factors is None or instalments < 2:
        return None
    factors = dict(basis.billing.modal_factors)
    if instalments not in factors:
        raise InputError(
            (*basis.path, "billing", "modal_factors"),
            f"There is no factor for {instalments} premiums a year. Add it, or pay at another frequency.",
        )
    return factors[instalments]


def rounded(amount: float, step: float | None) -> float:
    """To a multiple of `step`, halves away from zero. 1.005 is a half, though its float lies just below."""
    if step is None:
        return amount
    unit = Decimal(repr(step))
    return float((Decimal(f"{amount:.15g}") / unit).to_integral_value(ROUND_HALF_UP) * unit)
