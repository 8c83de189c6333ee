"""The endowment whose death benefit rises linearly from 0 to 1, and the bounds on its reserve.

Gruner, "Über eine Ungleichung und ihre Anwendung bei der Abschätzung des Deckungskapitals einer gemischten
prämienpflichtigen Versicherung mit steigender Todesfallsumme". Premiums are continuous, claims are paid at
death, and the force of mortality is constant within each year. Errors name `age`, `term` and the like.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from thiele.core.basis.basis import Basis
from thiele.core.contracts.policy import Policy
from thiele.core.contracts.products import PRODUCTS
from thiele.core.engine.passes import present_values
from thiele.core.engine.rates import Rates
from thiele.core.engine.within_year import force_of_mortality, moment
from thiele.core.errors import InputError, Notice
from thiele.core.valuation.along import rates_along
from thiele.core.vectors import Vector

_BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510)
_SERIES = [
    (k + 1) / k * number / math.factorial(k) for k, number in zip(range(2, 18, 2), _BERNOULLI, strict=True)
]


class Bounds(NamedTuple):
    simple: float
    """δn/8."""
    sharp: float
    """δn·φ(δn)."""
    tightest: float
    """δn·φ(nρ), with ρ = δ + μ at the time of the largest gap."""


@dataclass(frozen=True, slots=True)
class IncreasingEndowment:
    """A level endowment of the initial sum, plus Gruner's for the rest. Vectors run over t = 0 … n."""

    level_premium: float
    increasing_premium: float
    death_benefit: Vector
    level_reserve: Vector
    increasing_reserve: Vector
    straight_line: Vector
    """The level part's reserve, plus t/n of the rest."""
    gap: Vector
    mortality_free_gap: Vector
    largest_gap: float
    time_of_largest_gap: float
    bounds: Bounds
    guaranteed: bool
    notices: tuple[Notice, ...]


@dataclass(frozen=True, slots=True)
class _RisingAnnuity:
    """The continuous annuity of τ a year at the time τ, bought by a level premium."""

    force: Vector
    """ρ = δ + μ by year."""
    level: Vector
    """ā_t, the value of 1 a year."""
    premium: float
    reserves: Vector

    @classmethod
    def on(cls, force: Vector) -> Self:
        carry, years = np.exp(-force), np.arange(len(force))
        constant, rising = moment(0, force, "continuous"), moment(1, force, "continuous")
        level = present_values(constant, carry)
        premium = float(present_values(years * constant + rising, carry)[0] / level[0])
        reserves = present_values((years - premium) * constant + rising, carry)
        reserves[0] = 0.0
        return cls(force, level, premium, reserves)

    def peak(self) -> tuple[int, float, float]:
        """The year, time and value of the largest reserve.

        Within a year V″ = ρ·V′ − 1. So from the slope V′ at its end, V′ is 0 at u = ln(1 − ρ·V′)/ρ before it.
        """
        force, later, ends = self.force, self.reserves[1:], np.arange(1, len(self.reserves))
        falling = np.maximum(ends - self.premium - force * later, 0)
        turn = np.maximum(force * falling, -0.5)
        left = np.minimum(np.divide(np.log1p(turn), force, out=falling, where=force != 0), 1)
        rest = force * left
        values = (ends - left - self.premium) * left * moment(0, rest, "continuous")
        values += left**2 * moment(1, rest, "continuous") + np.exp(-rest) * later
        year = int(values.argmax())
        return year, float(ends[year] - left[year]), float(values[year])


def increasing_endowment(
    basis: Basis, age: int, term: int, sum_insured: float, initial_share: float, entry_year: int | None = None
) -> IncreasingEndowment:
    """W_t = t/n − δ/n·V_t, with V the rising annuity's reserve. So the gap keeps its digits as δn nears 0."""
    rates = _rates(basis, Policy(PRODUCTS["endowment"], age, term, entry_year=entry_year))
    delta = math.log1p(rates.interest[0])
    annuity = _RisingAnnuity.on(delta + force_of_mortality(rates.q[0]))
    year, time, peak = annuity.peak()

    level_sum, rising_sum = sum_insured * initial_share, sum_insured * (1 - initial_share)
    line, to_gap = rising_sum * (np.arange(term + 1) / term), rising_sum * delta / term
    level_reserve, gap = level_sum * (1 - annuity.level / annuity.level[0]), to_gap * annuity.reserves
    scale, doubts = rising_sum * delta * term, _doubts(rates, age, delta)
    return IncreasingEndowment(
        level_premium=level_sum * (1 / float(annuity.level[0]) - delta),
        increasing_premium=rising_sum / term - to_gap * annuity.premium,
        death_benefit=level_sum + line,
        level_reserve=level_reserve,
        increasing_reserve=line - gap,
        straight_line=level_reserve + line,
        gap=gap,
        mortality_free_gap=to_gap * _RisingAnnuity.on(np.full(term, delta)).reserves,
        largest_gap=to_gap * peak,
        time_of_largest_gap=time,
        bounds=Bounds(scale / 8, scale * phi(delta * term), scale * phi(float(annuity.force[year]) * term)),
        guaranteed=not doubts,
        notices=rates.notices + doubts,
    )


def phi(z: float) -> float:
    """φ(z) = [−1 + y − ln y]/z² with y = z/(e^z − 1). It is even, and 1/8 − z²/576 + … near 0."""
    z = abs(z)
    if z < 0.5:
        return sum(coefficient * z ** (2 * power) for power, coefficient in enumerate(_SERIES))
    log_y = math.log(z / -math.expm1(-z)) - z
    return (math.expm1(log_y) - log_y) / z**2


def _rates(basis: Basis, policy: Policy) -> Rates:
    try:
        rates = rates_along(policy, basis)
    except InputError as error:
        raise InputError(
            error.path[1:] if error.path[:1] == ("policy",) else error.path, error.detail
        ) from None
    if np.ptp(rates.interest) > 1e-12:
        raise InputError(
            (*basis.path, "interest"),
            "The bounds are for one rate of interest, and this changes within the term. Give a single rate.",
        )
    if rates.q[0, 0] == 1:
        raise InputError(
            ("age",), "At this age the life dies at once, and pays no premium. Give a younger age."
        )
    return rates


def _doubts(rates: Rates, age: int, delta: float) -> tuple[Notice, ...]:
    """The proof needs δ ≥ 0 and a force of mortality that never falls. At δ = 0 no table has a gap."""
    q = rates.q[0]
    falls = np.flatnonzero(q[1:] < q[:-1] * (1 - 1e-12))
    if delta < 0:
        reason = "The interest is negative, which turns the gap and its bounds below 0"
    elif delta > 0 and falls.size:
        reason = f"Mortality falls within the term, first from age {age + falls[0]} to {age + falls[0] + 1}"
    else:
        return ()
    return (Notice("bound_not_guaranteed", f"{reason}. The reserves are exact, but no bound is guaranteed."),)
