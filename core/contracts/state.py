"""The state that a policy is in on the day of a valuation."""

from typing import Literal

from thiele.core.contracts.policy import SecondLife, until_last_death
from thiele.core.engine.states import ALL_ALIVE, FIRST_ALONE, SECOND_ALONE
from thiele.core.errors import InputError

State = Literal["active", "first_dead", "second_dead", "dead", "disabled"]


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
