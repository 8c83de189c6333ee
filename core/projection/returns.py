"""The rates of return of yearly cash flows."""

from functools import partial

import numpy as np

from thiele.core.roots import root
from thiele.core.vectors import Vector

# Of a root's size. A double root comes out of the eigenvalues as a pair that lies about 10⁻⁸ apart.
_SAME_ROOT = 1e-6


def rates_of_return(flows: Vector) -> list[float]:
    """Every j > −1 at which Σ flows_t/(1 + j)^t is 0, in rising order.

    By Descartes' rule there are no more of them than the flows change sign, and one where they change once.
    """
    flows = np.trim_zeros(flows)
    changes = np.count_nonzero(np.diff(np.sign(flows[flows != 0])))
    if not changes:
        return []
    if changes == 1:
        growths = [_only_growth(flows.tolist())]
    else:
        growths = sorted(each.real for each in np.roots(flows) if abs(each.imag) < _SAME_ROOT * each.real)
    apart = [
        own for own, last in zip(growths, [0.0, *growths], strict=False) if own - last > _SAME_ROOT * own
    ]
    return [float(growth) - 1 for growth in apart if growth - 1 > -1]


def _only_growth(flows: list[float]) -> float:
    """1 + j. For j ≥ 0 it is sought as v, so that no power overflows."""
    if (sum(flows) > 0) != (flows[0] > 0) or not sum(flows):
        return 1 / root(partial(_polynomial, flows[::-1]), 0.0, 1.0)
    return root(partial(_polynomial, flows), 0.0, 1.0)


def _polynomial(coefficients: list[float], x: float) -> float:
    value = 0.0
    for coefficient in coefficients:
        value = value * x + coefficient
    return value
