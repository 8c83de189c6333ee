"""What a basis says beyond mortality and interest: expenses, surrender terms and billing."""

from dataclasses import dataclass
from typing import Literal

from thiele.core.vectors import Figure, choose

ReserveMethod = Literal["net", "gross", "zillmer", "fpt"]
Method = Literal[ReserveMethod, "surrender"]


@dataclass(frozen=True, slots=True)
class Charge:
    """An amount, plus shares of the sum insured, of each gross premium, and of the sum of gross premiums."""

    amount: float = 0.0
    of_sum: float = 0.0
    of_premium: float = 0.0
    of_premium_sum: float = 0.0
    premium_sum_years: int | None = None

    def fixed(self, sum_insured: Figure) -> Figure:
        return self.amount + self.of_sum * sum_insured

    def counted_years(self, premium_years: Figure) -> Figure:
        """Of those, the years that count for the premium sum."""
        limit = self.premium_sum_years
        return premium_years if limit is None else choose(premium_years < limit, premium_years, limit)


NO_CHARGE = Charge()


@dataclass(frozen=True, slots=True, repr=False)
class Expenses:
    first_year: Charge = NO_CHARGE
    renewal: Charge = NO_CHARGE
    claim: Charge = NO_CHARGE
    zillmer: Charge | None = None
    paid_up: Charge | None = None
    """The yearly costs of a policy made paid-up, in place of the renewal costs."""
    after_premiums: Charge | None = None
    """Likewise, of the years after the premium term."""

    def __repr__(self) -> str:
        """A part of the released fingerprint, to which a later field adds only where it is given."""
        later = "" if self.after_premiums is None else f", after_premiums={self.after_premiums!r}"
        return (
            f"Expenses(first_year={self.first_year!r}, renewal={self.renewal!r}, claim={self.claim!r}, "
            f"zillmer={self.zillmer!r}, paid_up={self.paid_up!r}{later})"
        )

    @property
    def has_open_premium_sum(self) -> bool:
        """Whether costs are charged on the premiums of all years, however many."""
        charges = (self.first_year, self.zillmer or NO_CHARGE)
        return any(charge.of_premium_sum and charge.premium_sum_years is None for charge in charges)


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
