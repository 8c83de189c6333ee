"""What a basis says beyond mortality and interest: expenses, surrender terms and billing."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

from thiele.core.basis.interest import Origin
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

    def times(self, on_amount: Figure, on_sum: Figure = 1.0) -> Self:
        """Shares of premiums are commission, and stay."""
        return replace(self, amount=self.amount * on_amount, of_sum=self.of_sum * on_sum)

    def counted_years(self, premium_years: Figure) -> Figure:
        """Of those, the years that count for the premium sum."""
        limit = self.premium_sum_years
        return premium_years if limit is None else choose(premium_years < limit, premium_years, limit)


NO_CHARGE = Charge()


@dataclass(frozen=True, slots=True)
class Inflation:
    """An amount that is due s years after the `origin` is (1 + rate)^s times as high. No origin is entry."""

    rate: float = 0.0
    origin: Origin | None = None
    from_valuation: float = field(default=0.0, repr=False)
    """The part of the rate that a change has added from the valuation point on."""

    @property
    def drift(self) -> float:
        """Seen from u years after entry, the amounts rise at `rate` from drift^u times theirs at entry."""
        past = 0.0 if self.origin == "valuation" else self.rate - self.from_valuation
        return (1 + past) / (1 + self.rate)


NO_INFLATION = Inflation()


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
    monthly: Charge | None = None
    inflation: Inflation = NO_INFLATION

    def __repr__(self) -> str:
        """A part of the released fingerprint, to which a later field adds only where it is given."""
        parts = ((name, getattr(self, name)) for name in ("after_premiums", "monthly", "inflation"))
        later = "".join([f", {name}={part!r}" for name, part in parts if part not in (None, NO_INFLATION)])
        return (
            f"Expenses(first_year={self.first_year!r}, renewal={self.renewal!r}, claim={self.claim!r}, "
            f"zillmer={self.zillmer!r}, paid_up={self.paid_up!r}{later})"
        )

    def times(self, factor: float) -> "Expenses":
        """The Zillmer amount is never paid, and stays."""
        paid = ("first_year", "renewal", "claim", "paid_up", "after_premiums", "monthly")
        return replace(
            self, **{name: own.times(factor, factor) for name in paid if (own := getattr(self, name))}
        )

    def inflated(self, by: float, from_valuation: bool) -> "Expenses":
        old = self.inflation
        return replace(
            self, inflation=Inflation(old.rate + by, old.origin, old.from_valuation + by * from_valuation)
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
