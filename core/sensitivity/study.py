"""One cover under one set of terms on its old basis: what all the scenarios share, and its gradients."""

import math

import numpy as np

from thiele.core.contracts.contract import Contract
from thiele.core.engine.rates import Rates
from thiele.core.sensitivity.gradients import Derivatives, Gradients, gradients_of
from thiele.core.sensitivity.ledgers import Kind, Ledger
from thiele.core.valuation.along import rates_along
from thiele.core.valuation.cash_flows import Terms
from thiele.core.valuation.present_values import PresentValues
from thiele.core.valuation.valuation import Valuation
from thiele.core.valuation.whole import WholePolicy
from thiele.core.vectors import Vector

Ledgers = dict[Kind, Ledger]


class Study:
    """The terms hold at the anniversaries in `rows`. Its `times` are 0, and then the durations asked for."""

    def __init__(
        self,
        whole: WholePolicy,
        valuation: Valuation,
        rows: slice,
        valuation_duration: int,
        today: int,
        times: tuple[int, ...],
    ) -> None:
        valued = valuation.valued
        self.valuation, self.rows, self.valuation_duration = valuation, rows, valuation_duration
        self.policy, self.basis, self.years = valued.policy, valued.basis, valued.rates.years
        self.today, self.times = min(today, self.years), tuple([min(time, self.years) for time in times])
        # Gross comes first, as a net reserve may have to provide for returning gross premiums.
        self.kinds: tuple[Kind, ...] = ("gross", "net") if whole.premiums.has_gross else ("net",)
        self.is_priced_here = valuation.tariff is valued and len(whole.stages) == len(whole.issued)
        self.own_premiums = {
            kind: float(valuation.premiums.of(kind))
            if any(
                getattr(policy, f"{kind}_premium") is not None for policy in (self.policy, whole.main.policy)
            )
            else math.nan
            for kind in ("net", "gross")
        }

        ledgers = self.ledgers(valued, self.is_priced_here)
        self._baselines = {self.years: ledgers}
        self.tolerances = {kind: ledger.tolerance() for kind, ledger in ledgers.items()}
        self._gradients: dict[Kind, Gradients] = {}
        derivatives = Derivatives(valued.rates, self.times)
        for kind, ledger in ledgers.items():
            gross = self._gradients.get("gross")
            self._gradients[kind] = gradients_of(ledger, derivatives, self.reprices(kind), gross)

    def reprices(self, kind: Kind) -> bool:
        """Whether this premium comes from the basis, and so moves with it."""
        has_own = kind == "net" or self.valuation.premiums.has_gross
        return self.is_priced_here and math.isnan(self.own_premiums[kind if has_own else "net"])

    def gradients(self, kind: Kind) -> Gradients:
        """By the basis's own q, which a rating multiplies."""
        gradients, second = self._gradients[kind], self.policy.second_life
        if not any(ratings := (self.policy.rating, second.rating if second else None)):
            return gradients
        scale = np.ones(gradients.premium.by_year.shape[1:])
        for row, rating in enumerate(ratings, 1):
            if rating is not None:
                scale[row] += rating.extra_mortality_by_year(self.years)
        return Gradients(*[slopes._replace(by_year=slopes.by_year * scale) for slopes in gradients])

    def first_order(self, kind: Kind, bases: Rates) -> list[Vector]:
        """The gradients times the changes of i and q: for each of `Gradients`, a row for each basis."""
        old = self.valuation.valued.rates
        moves = np.stack([bases.interest, *bases.lives.q], axis=1)[..., : self.years]
        moves -= [old.interest, *old.lives.q]
        return [np.einsum("sry,try->st", moves, slopes.by_year) for slopes in self._gradients[kind]]

    def baseline(self, horizon: int) -> Ledgers:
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
        valued, policy = self.valuation.valued, self.policy
        if rates.years == own_years == self.years:
            return valued.on(rates)
        contract = Contract(policy, rates.years)
        own = Contract(policy, max(policy.premium_term or 0, own_years))
        flows = valued.flows._replace(terms=Terms.of(own, valued.flows.loadings))
        return PresentValues(contract, self.basis, rates, flows)

    def ledgers(self, valued: PresentValues, priced_here: bool = False) -> Ledgers:
        """With the old premiums."""
        return {kind: Ledger(kind, valued, self.valuation.premiums, priced_here) for kind in self.kinds}
