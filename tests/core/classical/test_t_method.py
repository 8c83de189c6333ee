"""Jecklin's t-method, from a group's totals."""

import gc
import weakref

import pytest

from tests.core.values import basis_of, reserves, valuation_of
from thiele.core.basis.basis import Basis
from thiele.core.classical.groups.columns import EntryColumns
from thiele.core.classical.groups.t_method import Totals
from thiele.tables import catalogue

MW = {"mortality": "mw1-1883-unisex", "interest": 0.035}


def q(basis, age):
    table = catalogue.load_table(basis["mortality"])
    if table.select:
        return float(table.select.qx[age - table.select.min_age][0])
    return float(table.qx[age - table.min_age])


@pytest.mark.parametrize(
    "basis",
    [
        MW,
        {"mortality": "cso-2017-male", "interest": {"forward": [0.01, 0.02, -0.005, 0.04]}},
        {"mortality": "sult", "interest": 0.0},
    ],
)
@pytest.mark.parametrize("product", ["endowment", "term", "pure_endowment"])
def test_one_policy_gets_its_exact_reserves(basis, product):
    exact = valuation_of(basis, {"product": product, "age": 45, "term": 20, "sum_insured": 1000})
    columns, on_death = EntryColumns(basis_of(basis)), 0 if product == "pure_endowment" else 1000
    for t, reserve in enumerate(reserves(exact)):
        totals = Totals(t, on_death, exact.premiums.net, 1000 * q(basis, 45), mean_age=43, sum_insured=1000)
        age, _ = totals.technical_age(columns)
        assert age == pytest.approx(45)
        assert totals.reserve(columns, age) == pytest.approx(reserve, abs=1e-8)


def test_the_factors_are_interpolated_between_whole_ages():
    def accumulated(age):
        reserve = 0
        for year in range(10):
            reserve = ((reserve + 4e4) * 1.035 - 1e6 * q(MW, age + year)) / (1 - q(MW, age + year))
        return reserve

    columns = EntryColumns(basis_of(MW))
    totals = Totals(10, 1e6, 4e4, 1e6 * (0.65 * q(MW, 40) + 0.35 * q(MW, 41)))
    age, _ = totals.technical_age(columns)
    assert age == pytest.approx(40.35)
    assert totals.reserve(columns, age) == pytest.approx(0.65 * accumulated(40) + 0.35 * accumulated(41))


def test_the_columns_are_freed_without_the_garbage_collector():
    """Left to it, a megabyte of them for each request made a worker's memory creep up."""
    basis = Basis(catalogue.load_table("mw1-1883-unisex"), 0.035)
    gc.disable()
    try:
        columns = weakref.ref(EntryColumns(basis))
        assert columns() is None
    finally:
        gc.enable()
