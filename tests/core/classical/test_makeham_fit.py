import math

import pytest
from pytest import approx

from tests.core.values import basis_of
from thiele.core.classical.makeham_fit import TableFit


def fitted(mortality, from_age, to_age):
    return TableFit(basis_of({"mortality": mortality, "interest": 0}), from_age, to_age, None)


@pytest.mark.parametrize(
    ("a", "b", "c"),
    [(0.00022, 2.7e-6, 1.124), (0.0058, 0.000265, 1.10502), (0, 1e-4, 1.08), (-1e-5, 5e-5, 1.1)],
)
@pytest.mark.parametrize("ages", [(20, 100), (60, 65)])
def test_a_law_is_recovered(a, b, c, ages):
    fit = fitted({"law": "makeham", "a": a, "b": b, "c": c}, *ages)
    law = fit.law

    assert (law.a, law.b, law.c) == (approx(a, abs=1e-10), approx(b, rel=1e-7), approx(c, rel=1e-9))
    assert (law.s, law.g) == approx((math.exp(-a), math.exp(-b / math.log(c))))
    assert abs(fit.relative_errors[fit.worst_age]) < 1e-10


def test_no_nearby_law_fits_a_real_table_better():
    fit = fitted("de-1901-10-male", 25, 85)

    def squares(a, b, c):
        return sum(
            ((a + b * c**age * (c - 1) / math.log(c)) / -math.log(1 - q) - 1) ** 2
            for age, q in zip(fit.ages, fit.q, strict=True)
        )

    best = {name: getattr(fit.law, name) for name in "abc"}
    for name in "abc":
        for step in (1 - 1e-5, 1 + 1e-5):
            assert squares(**best | {name: best[name] * step}) > squares(**best)
