import math

import pytest

from thiele.core.roots import root


@pytest.mark.parametrize(
    ("function", "low", "high", "zero"),
    [
        (lambda x: x * x - 2, 0, 2, math.sqrt(2)),
        (math.cos, 3, 0, math.pi / 2),
        (lambda x: math.exp(40 * x) - 2, 0, 10, math.log(2) / 40),
        (lambda x: 1e200 if x > 0.9 else x - 0.3, 0, 1, 0.3),
        (lambda x: x - 1e-12, 0, 1, 1e-12),
        (lambda x: x, 0, 1, 0),
        (lambda x: x - 1, 0, 1, 1),
    ],
)
def test_a_zero_is_found_to_full_precision(function, low, high, zero):
    assert root(function, low, high) == pytest.approx(zero, rel=1e-15, abs=0)
