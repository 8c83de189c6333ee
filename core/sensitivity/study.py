"""One policy under scenarios. Each scenario is valued as the changed basis would value it.

So the premium is worked out afresh only where it came from the basis. A policy in force keeps it: one with
its own premiums or a premium basis, one made paid-up, and any under a scenario that leaves past years alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from thiele.core.basis import Basis
from thiele.core.errors import InputError, Notice
from thiele.core.projection import Premiums, Projection
from thiele.core.rates import Rates, combined, rates_along
from thiele.core.scenarios import STANDARD_CHANGES, Scenario
from thiele.core.sensitivity.comparison import Comparison, Finding, Reference
from thiele.core.sensitivity.course import NEGLIGIBLE, Course, course_of
from thiele.core.sensitivity.explanation import Explanation, explain
from thiele.core.sensitivity.findings import findings_of
from thiele.core.sensitivity.gradients import Gradients, gradients_of
from thiele.core.sensitivity.ledgers import Kind, Ledger, years_from
from thiele.core.sensitivity.slopes import Slopes
from thiele.core.valuation import Valuation
from thiele.core.vectors import Vector

# With less than this of a yearly premium still to come, no premium can make up for anything.
_LEAST_INCOME = 1e-9

Ledgers = list[dict[Kind, Ledger]]
"""Those of the policy as issued and, if it was made paid-up, those from then on."""


class FirstOrder(NamedTuple):
    """The gradients times the changes of i and q. The reserves have an entry for each time."""

    premium: float
    reserve: list[float]
    locked: list[float]


@dataclass(frozen=True, slots=True)
class Effect:
    """A scenario's effect on one kind of premium and reserve."""

    premium: float
    premium_change: float
    repriced: bool
    neutral_premium: float | None
    """For a premium that is kept: the one that, from now on, would leave today's reserve as it was."""
    explanation: Explanation
    course: Course
    first_order: FirstOrder


@dataclass(frozen=True, slots=True)
class Outcome:
    name: str
    start: int
    """The first duration at which the values hold."""
    effects: dict[Kind, Effect]
    findings: list[Finding]
    notices: list[Notice]


class Study:
    """What the scenarios of one request share. Its `times` are 0, and then the `durations`."""

    def __init__(
        self, valuation: Valuation, valuation_duration: int, durations: Sequence[int] | None
    ) -> None:
        issued = valuation.issued
        self.valuation, self.valuation_duration = valuation, valuation_duration
        self.policy, self.basis, self.years = issued.policy, issued.basis, issued.rates.years
        self.today = max(valuation_duration, self.policy.paid_up_at or 0)
        self.times = (0, *self._checked([self.today] if durations is None else durations))
        # Gross comes first, as a net reserve may have to provide for returning gross premiums.
        self.kinds: tuple[Kind, ...] = ("net",) if valuation.premiums.gross is None else ("gross", "net")
        self._is_priced_here = valuation.pricing is issued and self.policy.paid_up_at is None

        stages = [issued] if self.policy.paid_up_at is None else [issued, valuation.current]
        ledgers = self._ledgers(stages, valuation.premiums, self._is_priced_here)
        self._old = {
            self.years: (ledgers, years_from(self.times, self.years), Reference.of(ledgers[-1]["net"]))
        }
        self.tolerances = {kind: NEGLIGIBLE * ledger.size() for kind, ledger in ledgers[0].items()}
        self._gradients = self._gradients_of(ledgers)
        self._slopes = {
            kind: np.concatenate([slopes.by_year for slopes in gradients]).reshape(
                1 + 2 * len(self.times), -1
            )
            for kind, gradients in self._gradients.items()
        }
        self._assumptions = np.concatenate([issued.rates.interest, *issued.rates.lives])

    def gradients(self, kind: Kind) -> Gradients:
        """By the basis's own q, which a rating multiplies."""
        gradients = self._gradients[kind]
        if self.policy.rating is None:
            return gradients
        scale = np.ones(gradients.premium.by_year.shape[1:])
        scale[1] += self.policy.rating.extra_mortality_by_year(self.years)
        return Gradients(*[slopes._replace(by_year=slopes.by_year * scale) for slopes in gradients])

    def default_outcomes(self) -> tuple[list[Outcome], list[Notice]]:
        """The standard scenarios. None was asked for by name, so one that cannot be valued is a warning."""
        outcomes, notices = [], []
        for name in STANDARD_CHANGES:
            try:
                outcomes.append(self.outcome(Scenario.standard(name)))
            except InputError as error:
                notices.append(Notice("scenario_left_out", error.detail))
        return outcomes, notices

    def outcome(self, scenario: Scenario) -> Outcome:
        with scenario.named_in_errors():
            basis = scenario.applied_to(self.basis)
            start = self.valuation_duration if self.valuation_duration and basis.counts_from_valuation else 0
            rates = rates_along(self.policy, basis, self.valuation_duration, start)
            priced_here = self._is_priced_here and not start
            stages = self._stages(basis, rates, start, max(rates.years, self.years))
            new = self._ledgers(
                stages, stages[0].premiums() if priced_here else self.valuation.premiums, priced_here
            )
        effects = self._effects(new, start, priced_here)

        net, reference = effects["net"], self._old[stages[0].rates.years][2]
        comparison = Comparison(
            reference,
            stages[0].rates,
            scenario.changes,
            net.premium,
            net.repriced,
            net.explanation,
            net.course,
            max(start, self.policy.paid_up_at or 0),
            self.times[1:],
        )
        return Outcome(
            scenario.name, start, effects, findings_of(comparison), self._notices(scenario, rates, effects)
        )

    def _checked(self, durations: Sequence[int]) -> Sequence[int]:
        for index, duration in enumerate(durations):
            if not self.valuation.start <= duration <= self.years:
                raise InputError(
                    f"/durations/{index}",
                    f"The policy has reserves from duration {self.valuation.start} to {self.years}. "
                    "Give one of those.",
                )
        return durations

    def _reprices(self, kind: Kind, priced_here: bool) -> bool:
        return (
            priced_here and (self.policy.net_premium if kind == "net" else self.policy.gross_premium) is None
        )

    def _ledgers(self, stages: list[Projection], premiums: Premiums, priced_here: bool) -> Ledgers:
        return [
            {kind: Ledger.of(kind, stage, premiums, priced_here) for kind in self.kinds} for stage in stages
        ]

    def _stages(self, basis: Basis, rates: Rates, start: int, horizon: int) -> list[Projection]:
        """The policy on these rates, a lifelong one going on to `horizon` with q = 1."""
        policy, issued = self.policy, self.valuation.issued
        if (
            rates.years == self.years == horizon
            and policy.product != "fixed_term"
            and policy.paid_up_at is None
        ):
            return [Projection.of_contract(policy, basis, rates, issued.contract)]
        if rates.years < horizon:
            basis = _with_premium_sum_of(basis, max(policy.premium_term or 0, rates.years))
            rates = rates_along(policy, basis, self.valuation_duration, start, horizon)
        sums = [None] if policy.paid_up_at is None else [None, self.valuation.paid_up_sum]
        return [Projection.of(policy, basis, rates, paid_up_sum) for paid_up_sum in sums]

    def _gradients_of(self, ledgers: Ledgers) -> dict[Kind, Gradients]:
        found: dict[Kind, Gradients] = {}
        for kind in self.kinds:
            repriced = self._reprices(kind, self._is_priced_here)
            issued, *paid_up = [
                gradients_of(stage[kind], self.valuation.issued, self.times, repriced, found.get("gross"))
                for stage in ledgers
            ]
            if paid_up:
                locked = Slopes(*map(self._spliced_by_time, issued.locked, paid_up[0].locked))
                issued = Gradients(issued.premium, locked, locked)
            found[kind] = issued
        return found

    def _effects(self, new: Ledgers, start: int, priced_here: bool) -> dict[Kind, Effect]:
        rates = new[0]["net"].valued.rates
        if rates.years not in self._old:
            stages = self._stages(self.basis, self.valuation.issued.rates, self.valuation.start, rates.years)
            ledgers = self._ledgers(stages, self.valuation.premiums, self._is_priced_here)
            self._old[rates.years] = (
                ledgers,
                years_from(self.times, rates.years),
                Reference.of(ledgers[-1]["net"]),
            )
        old, counted, _ = self._old[rates.years]
        moves = (
            np.concatenate([row[: self.years] for row in (rates.interest, *rates.lives)]) - self._assumptions
        )

        effects: dict[Kind, Effect] = {}
        for kind in self.kinds:
            repriced = self._reprices(kind, priced_here)
            gross = effects["gross"].explanation if effects else None
            stages_explained = [
                explain(before[kind], after[kind], counted, repriced, gross)
                for before, after in zip(old, new, strict=True)
            ]
            explanation, ledger = self._spliced(stages_explained), new[-1][kind]
            effects[kind] = Effect(
                ledger.premium,
                ledger.premium - old[0][kind].premium,
                repriced,
                None if repriced else self._neutral_premium(ledger, explanation),
                explanation,
                course_of(explanation.change, start, self.tolerances[kind]),
                self._first_order(self._slopes[kind] @ moves, priced_here),
            )
        return effects

    def _first_order(self, estimates: Vector, priced_here: bool) -> FirstOrder:
        premium, *reserves = estimates.tolist()
        recalculated, locked = reserves[: len(self.times)], reserves[len(self.times) :]
        return FirstOrder(premium, recalculated, locked) if priced_here else FirstOrder(0.0, locked, locked)

    def _neutral_premium(self, ledger: Ledger, explanation: Explanation) -> float | None:
        """P + ΔV_t/ä′_t, net of the costs on premiums. The premiums to be returned stay the old ones."""
        valued = ledger.valued
        income = valued.annuity
        if ledger.kind == "gross" and valued.contract.premium_costs is not None:
            income = income - valued.rates.values(valued.contract.premium_costs)
        to_come = float(combined(income)[self.today])
        return (
            ledger.premium + float(explanation.change[self.today]) / to_come
            if to_come > _LEAST_INCOME
            else None
        )

    def _spliced(self, stages: list[Explanation]) -> Explanation:
        """As in the base schedule, the figures before `paid_up_at` are those of the policy as issued."""
        if len(stages) == 1:
            return stages[0]
        (issued, paid_up), stop = stages, self.policy.paid_up_at
        by_duration = [
            np.concatenate([before[..., :stop], after[..., stop:]], axis=-1)
            for before, after in zip(issued, paid_up, strict=True)
        ]
        by_time = self._spliced_by_time(issued.locked_change_by_year, paid_up.locked_change_by_year)
        return Explanation(*by_duration)._replace(locked_change_by_year=by_time)

    def _spliced_by_time(self, issued: Vector, paid_up: Vector) -> Vector:
        is_paid_up = np.array(self.times) >= (self.policy.paid_up_at or 0)
        return np.where(is_paid_up.reshape(-1, *[1] * (issued.ndim - 1)), paid_up, issued)

    def _notices(self, scenario: Scenario, rates: Rates, effects: dict[Kind, Effect]) -> list[Notice]:
        notices = [notice for notice in rates.notices if notice not in self.valuation.notices]
        if self.valuation_duration and any(effect.repriced for effect in effects.values()):
            detail = (
                "Its changes count from entry, so `reserve_change` compares with a policy that was priced on "
                "them from the start. For the policy in force, read `locked_premium_reserve`, or give the "
                "changes the origin `valuation`."
            )
            notices.append(Notice("repriced_from_entry", detail))
        return [Notice(notice.code, f"Scenario `{scenario.name}`: {notice.detail}") for notice in notices]


def _with_premium_sum_of(basis: Basis, years: int) -> Basis:
    """Years that are added only to compare two tables must not lengthen the premium sum."""
    if basis.expenses is None:
        return basis
    charge = basis.expenses.first_year
    charge = replace(charge, premium_sum_years=min(years, charge.premium_sum_years or years))
    return replace(basis, expenses=replace(basis.expenses, first_year=charge))
