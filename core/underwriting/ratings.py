"""The ratings of a policy's lives, which an offer pays for together."""

from dataclasses import replace
from typing import NamedTuple

from thiele.core.contracts.policy import Policy
from thiele.core.contracts.rating import Rating

STANDARD = Rating()


class Ratings(NamedTuple):
    first: Rating = STANDARD
    second: Rating = STANDARD

    @property
    def rated_lives(self) -> tuple[int, ...]:
        """The places of those whose mortality is rated. Where none is, the first."""
        if not _moves_mortality(self.second):
            return (0,)
        return (0, 1) if _moves_mortality(self.first) else (1,)

    @property
    def rates_second_life(self) -> bool:
        return _moves_mortality(self.second)

    @property
    def grading_years(self) -> int | None:
        """After which all extra mortality has run off, if it is all graded."""
        lengths = [self[life].grading_years or 0 for life in self.rated_lives]
        return max(lengths) if all(lengths) else None

    def rated_up(self, years: int) -> "Ratings":
        """The rated lives as standard ones that are so much older. Flat extras stay, as no age pays them."""
        return Ratings(
            *(
                Rating(flat_extras=rating.flat_extras, age_shift=years * (life in self.rated_lives))
                for life, rating in enumerate(self)
            )
        )

    def on(self, policy: Policy) -> Policy:
        second = policy.second_life and replace(policy.second_life, rating=self.second)
        return replace(policy, rating=self.first, second_life=second)


def _moves_mortality(rating: Rating) -> bool:
    extra = rating.extra_mortality
    return not rating.is_multiple or (any(extra) if isinstance(extra, tuple) else extra > 0)
