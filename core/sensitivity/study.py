"""One policy on its old basis: what all the scenarios of a request share, and its gradients."""

from collections.abc import Sequence

import numpy as np

from thiele.core.contracts.contract import Contract
from thiele.core.engine.rates import Rates
from thiele.core.errors import InputError
from thiele.core.sensitivity.gradients import Derivatives, Gradients, Slopes, gradients_of
from thiele.core.sensitivity.ledgers import Kind, Ledger
from thiele.core.valuation.along import rates_along
from thiele.core.valuation.cash_flows import Terms
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.valuation import Valuation
from thiele.core.vectors import Vector

Stages = list[dict[Kind, Ledger]]
"""The ledgers of the policy as issued and, if it was made paid-up, those from then on."""


class Study:
    """Its `times` are 0, and then the `durations`."""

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
        self.is_priced_here = valuation.tariff is issued and self.policy.paid_up_at is None

        stages = self.ledgers(issued, self.is_priced_here)
        self._baselines = {self.years: stages}
        self.tolerances = {kind: ledger.tolerance() for kind, ledger in stages[0].items()}
        self._gradients = self._gradients_of(stages)

    def reprices(self, kind: Kind) -> bool:
        """Whether this premium comes from the basis, and so moves with it."""
        own = self.policy.net_premium if kind == "net" else self.policy.gross_premium
        return self.is_priced_here and own is None

    def gradients(self, kind: Kind) -> Gradients:
        """By the basis's own q, which a rating multiplies."""
        gradients = self._gradients[kind]
        if self.policy.rating is None:
            return gradients
        scale = np.ones(gradients.premium.by_year.shape[1:])
        scale[1] += self.policy.rating.extra_mortality_by_year(self.years)
        return Gradients(*[slopes._replace(by_year=slopes.by_year * scale) for slopes in gradients])

    def first_order(self, kind: Kind, bases: Rates) -> list[Vector]:
        """The gradients times the changes of i and q: for each of `Gradients`, a row for each basis."""
        old = self.valuation.issued.rates
        moves = np.stack([bases.interest, *bases.lives.q], axis=1)[..., : self.years]
        moves -= [old.interest, *old.lives.q]
        return [np.einsum("sry,try->st", moves, slopes.by_year) for slopes in self._gradients[kind]]

    def baseline(self, horizon: int) -> Stages:
        """The old basis over so many years. A lifelong policy goes on past its table's end with q = 1."""
        if horizon not in self._baselines:
            start = self.valuation.start
            rates = rates_along(self.policy, self.basis, self.valuation_duration, start, horizon)
            self._baselines[horizon] = self.ledgers(self.valued_on(rates, self.years), self.is_priced_here)
        return self._baselines[horizon]

    def valued_on(self, rates: Rates, own_years: int) -> PresentValues:
        """On rates whose table ends after `own_years`.

        Years that are added only to compare two tables must not lengthen the premium sum.
        """
        issued, policy = self.valuation.issued, self.policy
        if rates.years == own_years == self.years:
            return issued.on(rates)
        contract = Contract(policy, rates.years)
        own = Contract(policy, max(policy.premium_term or 0, own_years))
        flows = issued.flows._replace(terms=Terms.of(own, issued.flows.loadings))
        return PresentValues(contract, self.basis, rates, flows)

    def ledgers(self, issued: PresentValues, priced_here: bool = False) -> Stages:
        """With the old premiums."""
        premiums, paid_up = self.valuation.premiums, self.valuation.paid_up
        stages = [issued] if paid_up is None else [issued, issued.made_paid_up(paid_up)]
        return [{kind: Ledger(kind, stage, premiums, priced_here) for kind in self.kinds} for stage in stages]

    def spliced_by_time(self, issued: Vector, paid_up: Vector, axis: int = 0) -> Vector:
        """As in the base schedule, the figures before `paid_up_at` are those of the policy as issued."""
        is_paid_up = np.array(self.times) >= (self.policy.paid_up_at or 0)
        return np.where(is_paid_up.reshape(-1, *[1] * (issued.ndim - 1 - axis)), paid_up, issued)

    def _checked(self, durations: Sequence[int]) -> Sequence[int]:
        for index, duration in enumerate(durations):
            if not self.valuation.start <= duration <= self.years:
                raise InputError(
                    ("durations", index),
                    f"The policy has reserves from duration {self.valuation.start} to {self.years}. "
                    "Give one of those.",
                )
        return durations

    def _gradients_of(self, stages: Stages) -> dict[Kind, Gradients]:
        found: dict[Kind, Gradients] = {}
        derivatives = Derivatives(self.valuation.issued.rates, self.times)
        for kind in self.kinds:
            issued, *paid_up = [
                gradients_of(stage[kind], derivatives, self.reprices(kind), found.get("gross"))
                for stage in stages
            ]
            if paid_up:
                locked = Slopes(*map(self.spliced_by_time, issued.locked, paid_up[0].locked))
                issued = Gradients(issued.premium, locked, locked)
            found[kind] = issued
        return found
