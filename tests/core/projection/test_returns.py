import numpy as np
import pytest
from pytest import approx

from thiele.core.projection.returns import rates_of_return


@pytest.mark.parametrize(
    "rates", [[0.1], [0.0], [-0.6], [4000.0], [0.1, 0.2], [-0.5, 0.03, 0.031, 7.0], [0.08, 0.08]], ids=str
)
@pytest.mark.parametrize("years", [0, 80])
def test_flows_that_are_built_from_their_rates(rates, years):
    """Times a polynomial without a root above 0, and with idle years around them."""
    flows = np.polymul(np.poly(1 + np.array(rates)), 0.97 ** np.arange(years + 1))
    assert rates_of_return(np.pad(flows, 2)) == approx(sorted(set(rates)), rel=1e-8, abs=1e-7)


@pytest.mark.parametrize("flows", [[0, 0], [1, 0, 2], [-1, -2], [1, -1, 1]], ids=str)
def test_flows_without_a_rate(flows):
    assert rates_of_return(np.array(flows, dtype=float)) == []
