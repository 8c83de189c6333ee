"""What a basis says beyond mortality and interest: expenses, surrender terms and billing."""

from dataclasses import dataclass
from typing import Literal

ReserveMethod = Literal["net", "gross", "zillmer", "fpt"]


@dataclass(frozen=True, slots=True)
class Charge:
    """An amount, plus shares of the sum insured, of each gross premium, and of the sum of gross premiums."""

    amount: float = 0.0
    of_sum: float = 0.0
    of_premium: float = 0.0
    of_premium_sum: float = 0.0
    premium_sum_years: int | None = None

    def fixed(self, sum_insured: float) -> float:
        return self.amount + self.of_sum * sum_insured

    def per_yearly_premium(self, premium_years: int) -> float:
        """The part charged on the premium sum, for a yearly gross premium of 1."""
        return self.of_premium_sum * min(premium_years, self.premium_sum_years or premium_years)


NO_CHARGE = Charge()


@dataclass(frozen=True, slots=True)
class Expenses:
    first_year: Charge = NO_CHARGE
    renewal: Charge = NO_CHARGE
    claim: Charge = NO_CHARGE
    zillmer: Charge | None = None
    paid_up: Charge | None = None

    @property
    def once_paid_up(self) -> Charge:
        """The yearly costs of a policy made paid-up: its own if there are any, else the renewal costs."""
        return self.paid_up or self.renewal


@dataclass(frozen=True, slots=True)
class SurrenderTerms:
    """A reserve less deductions. Each deduction is by duration from 0, its last value repeating."""

    reserve: ReserveMethod = "net"
    of_reserve: tuple[float, ...] = (0.0,)
    of_sum: tuple[float, ...] = (0.0,)
    amount: tuple[float, ...] = (0.0,)
    five_year_floor: bool = False


@dataclass(frozen=True, slots=True)
class Billing:
    modal_factors: tuple[tuple[int, float], ...] | None = None
    """One instalment's share of the annual premium, by instalments a year. None for true instalments."""
    policy_fee: float = 0.0
    rounding: float | None = None
