"""Where a continuous function of one number is 0."""

from collections.abc import Callable

# Every third step at least halves the bracket, so this is past the precision of a float.
_MOST_STEPS = 300
_PRECISION = 4e-16


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """A zero between `low` and `high`, at which the function has opposite signs. The Illinois method."""
    at_low, at_high = function(low), function(high)
    if at_low == 0:
        return low
    width = abs(high - low)
    for step in range(_MOST_STEPS):
        if at_high == 0 or abs(high - low) <= _PRECISION * abs(high):
            break
        guess = high - at_high * (high - low) / (at_high - at_low)
        if step % 3 == 2:
            if abs(high - low) > width / 2:
                guess = (low + high) / 2
            width = abs(high - low)
        at_guess = function(guess)
        low, at_low = (high, at_high) if (at_guess < 0) != (at_high < 0) else (low, at_low / 2)
        high, at_high = guess, at_guess
    return high
