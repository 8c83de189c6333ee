"""The endowment whose death benefit rises linearly from 0 to 1, and the bounds on its reserve.

Gruner, "Über eine Ungleichung und ihre Anwendung bei der Abschätzung des Deckungskapitals einer gemischten
prämienpflichtigen Versicherung mit steigender Todesfallsumme". Premiums are continuous, claims are paid at
death, and the force of mortality is constant within each year. Errors name `age`, `term` and the like.
"""

import math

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


class IncreasingEndowment:
    """A level endowment of an `initial` share of the sum, plus Gruner's for the rest. Vectors are by t.

    W_t = t/n − δ/n·V_t, with V the rising annuity's reserve. So the gap keeps its digits as δn nears 0.
    """

    def __init__(
        self, basis: Basis, age: int, term: int, sum_insured: float, initial: float, entry_year: int | None
    ) -> None:
        rates = _rates(basis, Policy(PRODUCTS["endowment"], age, term, entry_year=entry_year))
        delta = math.log1p(rates.interest[0])
        annuity = _RisingAnnuity(delta + force_of_mortality(rates.q[0]))
        level_sum, rising_sum = sum_insured * initial, sum_insured * (1 - initial)
        line, to_gap = rising_sum * (np.arange(term + 1) / term), rising_sum * delta / term

        self.level_premium = level_sum * (1 / float(annuity.level[0]) - delta)
        self.increasing_premium = rising_sum / term - to_gap * annuity.premium
        self.death_benefit = level_sum + line
        self.gap = to_gap * annuity.reserves
        self.mortality_free_gap = to_gap * _RisingAnnuity(np.full(term, delta)).reserves
        self.level_reserve = level_sum * (1 - annuity.level / annuity.level[0])
        self.increasing_reserve = line - self.gap
        self.straight_line = self.level_reserve + line

        year, self.time_of_largest_gap, peak = annuity.peak()
        self.largest_gap = to_gap * peak
        scale, doubts = rising_sum * delta * term, _doubts(rates, age, delta)
        self.simple_bound, self.sharp_bound = scale / 8, scale * phi(delta * term)
        """δn/8, and δn·φ(δn)."""
        self.tightest_bound = scale * phi(float(annuity.force[year]) * term)
        """δn·φ(nρ), with ρ = δ + μ at the time of the largest gap."""
        self.guaranteed, self.notices = not doubts, rates.notices + doubts


class _RisingAnnuity:
    """The continuous annuity of τ a year at the time τ, bought by a level premium."""

    def __init__(self, force: Vector) -> None:
        self.force = force
        """ρ = δ + μ by year."""
        carry, years = np.exp(-force), np.arange(len(force))
        constant, rising = moment(0, force, "continuous"), moment(1, force, "continuous")
        self.level = present_values(constant, carry)
        """ā_t, the value of 1 a year."""
        self.premium = float(present_values(years * constant + rising, carry)[0] / self.level[0])
        self.reserves = present_values((years - self.premium) * constant + rising, carry)
        self.reserves[0] = 0.0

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
