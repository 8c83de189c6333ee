"""A policy's terms, and the rules that they must keep."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from thiele.core.basis.mortality import Mortality
from thiele.core.contracts.rating import ExtraPremium, Lien, Rating
from thiele.core.engine.flows import END_OF_YEAR_OF_DEATH, MOMENT_OF_DEATH, Frequency, Leg, Timing
from thiele.core.engine.states import ALL_ALIVE, FIRST_ALONE, SECOND_ALONE
from thiele.core.errors import InputError
from thiele.core.vectors import Vector, extended

DeathTiming = Literal["end_of_year", "moment_of_death"]
AnnuityTiming = Literal["advance", "arrears"]
State = Literal["active", "first_dead", "second_dead", "dead", "disabled"]
TwoLifeStatus = Literal["joint", "last_survivor"]

LARGEST_AMOUNT = 1e15
_SAYS_NOTHING = (None, 0, 1, "advance")


@dataclass(frozen=True)
class Product:
    """What a kind of policy pays. Its traits decide which of a policy's fields it can use."""

    name: str
    benefits: Callable[["Policy", Vector], Leg]
    """For a sum of 1, from its multiples by policy year."""
    lifelong: Literal["never", "always", "without_term"] = "never"
    covers_death: bool = False
    matures: bool = False
    pays_income: bool = False

    @cached_property
    def lacks(self) -> dict[str, str]:
        """The fields that it cannot use, each with the reason."""
        needs = (
            (self.lifelong != "always", "has no term", ["term"]),
            (self.pays_income, "pays no annuity", ["annuity_frequency", "annuity_timing"]),
            (self.matures, "pays nothing at maturity", ["maturity_benefit"]),
            (self.covers_death or self.pays_income, "pays at maturity only", ["benefit_pattern"]),
            (self.covers_death, "has no death benefit", ["lien", "extra_premium"]),
        )
        return {name: reason for has, reason, names in needs if not has for name in names}


@dataclass(frozen=True, slots=True)
class Pattern:
    """Multiples of the sum by year of cover: `values`, whose last goes on by `step` or by `growth` a year."""

    values: tuple[float, ...]
    step: float = 0.0
    growth: float = 0.0

    def by_year(self, years: int) -> Vector:
        beyond = np.maximum(np.arange(years) - (len(self.values) - 1), 0)
        multiples = extended(self.values, years) * (1 + self.growth) ** beyond + self.step * beyond
        # 1 − 10 × 0.1 is 0 to its author, whatever the rounding.
        multiples[np.abs(multiples) < 1e-12 * abs(self.step)] = 0
        if multiples.min() < 0:
            year = int(np.argmax(multiples < 0))
            raise InputError(
                ("policy", "benefit_pattern"),
                f"The benefit falls below 0 after {year} years of cover. "
                "Give a smaller step, a shorter term, or a list that ends in 0.",
            )
        return multiples


@dataclass(frozen=True, slots=True)
class SecondLife:
    age: int
    status: TwoLifeStatus
    mortality: Mortality | None = None


def until_last_death(second_life: SecondLife | None) -> bool:
    return second_life is not None and second_life.status == "last_survivor"


@dataclass(frozen=True, slots=True)
class Policy:
    product: Product
    age: int
    term: int | None = None
    sum_insured: float = 1.0
    deferral: int = 0
    premium_term: int | None = None
    premium_frequency: Frequency = 1
    annuity_frequency: Frequency = 1
    death_timing: DeathTiming = "end_of_year"
    annuity_timing: AnnuityTiming = "advance"
    benefit_pattern: Pattern | None = None
    maturity_benefit: float = 1.0
    return_of_premiums: bool = False
    net_premium: float | None = None
    gross_premium: float | None = None
    rating: Rating | None = None
    lien: Lien | None = None
    paid_up_at: int | None = None
    second_life: SecondLife | None = None
    entry_year: int | None = None
    extra_premium: ExtraPremium | None = None

    def __post_init__(self) -> None:
        product = self.product
        if self.term is None and product.lifelong == "never":
            detail = f"`{product.name}` needs a term in years. For lifelong cover, use `whole_life`."
            raise InputError(("policy", "term"), detail)
        if self.term is not None and product.lifelong == "always":
            raise InputError(
                ("policy", "term"),
                f"`{product.name}` has no term. Leave it out; to limit the premiums, give `premium_term`.",
            )
        for name, reason in product.lacks.items():
            if getattr(self, name) not in _SAYS_NOTHING:
                raise InputError(("policy", name), f"`{product.name}` {reason}. Leave `{name}` out.")
        if self.return_of_premiums and self.is_immediate_annuity:
            detail = "An annuity returns premiums only while deferred. Give a `deferral`, or leave this out."
            raise InputError(("policy", "return_of_premiums"), detail)

    @property
    def years(self) -> int | None:
        """The length of the contract, or None for life."""
        return None if self.term is None else self.deferral + self.term

    @property
    def on_death(self) -> Timing:
        return MOMENT_OF_DEATH if self.death_timing == "moment_of_death" else END_OF_YEAR_OF_DEATH

    @property
    def is_immediate_annuity(self) -> bool:
        return self.product.pays_income and self.deferral == 0

    @property
    def has_single_premium(self) -> bool:
        return self.is_immediate_annuity if self.premium_term is None else self.premium_term == 1

    @property
    def paying_frequency(self) -> Frequency:
        return 1 if self.has_single_premium else self.premium_frequency

    def premium_years(self, contract_years: int) -> int:
        if self.premium_term is None:
            return max(self.deferral, 1) if self.product.pays_income else contract_years
        if self.premium_term > contract_years:
            raise InputError(
                ("policy", "premium_term"),
                f"{self.premium_term} years of premiums outlast the contract. Give at most {contract_years}.",
            )
        return self.premium_term


def engine_state(state: State, second_life: SecondLife | None) -> int:
    """The state's place among the engine's. A policy that is `dead` runs on in one state, without deaths."""
    if state == "disabled":
        raise InputError(("policy", "state"), "The policy has no cover for disability. Give `active`.")
    if state in ("active", "dead"):
        return ALL_ALIVE
    if not until_last_death(second_life):
        raise InputError(
            ("policy", "state"),
            "Only a `last_survivor` policy stays in force after one of two deaths. Check `second_life`, or "
            "give `dead` for a benefit that is still to be paid.",
        )
    return SECOND_ALONE if state == "first_dead" else FIRST_ALONE
