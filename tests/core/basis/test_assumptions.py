"""Each form of mortality and each change, read along one life."""

import math

import numpy as np
import pytest

from thiele.core.basis import changes
from thiele.core.basis.assumptions import death_rates, interest_rates
from thiele.core.basis.basis import Basis
from thiele.core.basis.interest import Curve
from thiele.core.basis.mortality import Blend, Life
from thiele.core.basis.table import Makeham, Select, Table
from thiele.core.contracts.policy import Policy
from thiele.core.contracts.products import PRODUCTS
from thiele.core.errors import InputError
from thiele.core.valuation.valuation import Bases, value_cover

TABLE = Table.from_qx(60, [0.1, 0.2, 0.3, 0.4, 1])
LAW = Makeham(0.0007, 0.00005, 1.1)
DOUBLE = changes.RateChange("q_multiple", 2)


def rates(*applied, mortality=TABLE, age=60, duration=0):
    return death_rates(Basis(mortality, 0.03, applied), Life(age), duration).q.tolist()


@pytest.mark.parametrize(
    ("kind", "amount", "expected"),
    [
        ("q_multiple", 4, 1),
        ("force_multiple", 4, 0.827465),
        ("p_multiple", 0.5, 1 - 0.644495 / 2),
        ("p_multiple", 2, 0),
        ("q_addition", -0.5, 0),
        ("force_addition", math.log(2), 1 - 0.644495 / 2),
    ],
)
def test_a_change_stays_within_0_and_1_and_keeps_the_closing_1(kind, amount, expected):
    changed = rates(changes.RateChange(kind, amount), mortality=Table.from_qx(60, [0.355505]))
    assert changed == [pytest.approx(expected, abs=5e-7), 1]


@pytest.mark.parametrize(
    ("window", "expected"),
    [
        ({"from_year": 1, "years": 2}, [0.1, 0.4, 0.6, 0.4, 1]),
        ({"from_age": 61, "to_age": 62}, [0.1, 0.4, 0.6, 0.4, 1]),
        ({"from_age": 10, "to_age": 58}, [0.1, 0.2, 0.3, 0.4, 1]),
        ({"years": 1}, [0.2, 0.2, 0.3, 0.4, 1]),
        ({"years": 1, "origin": "valuation"}, [0.1, 0.2, 0.6, 0.4, 1]),
        ({"origin": "valuation"}, [0.1, 0.2, 0.6, 0.8, 1]),
    ],
)
def test_windows(window, expected):
    assert rates(changes.RateChange("q_multiple", 2, **window), duration=2) == expected


def test_changes_apply_in_order():
    more = changes.RateChange("q_addition", 0.05)
    assert (rates(DOUBLE, more)[0], rates(more, DOUBLE)[0]) == pytest.approx((0.25, 0.3))


def test_no_change_is_dropped_when_the_basis_is_rebuilt():
    assert rates(DOUBLE, changes.InterestShift(0)) == rates(DOUBLE)
    assert rates(DOUBLE, changes.AgeShift(1)) == [0.4, 0.6, 0.8, 1]
    law = Table.from_makeham(LAW)
    assert rates(DOUBLE, changes.NewConstants(a=LAW.a), mortality=law) == rates(DOUBLE, mortality=law)


def test_a_younger_life_lives_longer():
    assert rates(changes.AgeShift(-2), age=62) == [0.1, 0.2, 0.3, 0.4, 1]
    assert rates(changes.AgeShift(-2, years=1), age=62) == [0.1, 0.4, 1]


def test_a_later_table_need_not_cover_the_entry_age():
    annuitants = Table.from_qx(62, [0.01, 0.02, 0.03, 0.04, 1])
    assert rates(changes.NewTable(annuitants, from_age=62)) == [0.1, 0.2, 0.01, 0.02, 0.03, 0.04, 1]
    with pytest.raises(InputError, match="no rates for entry at age 60"):
        rates(changes.NewTable(annuitants, from_age=61))


def test_a_new_c_keeps_g_unless_b_is_given():
    assert changes.NewConstants(c=1.12).applied_to(LAW).g == pytest.approx(LAW.g, rel=1e-15)
    assert changes.NewConstants(c=1.12, b=LAW.b).applied_to(LAW) == Makeham(LAW.a, LAW.b, 1.12)
    edits = changes.NewConstants(a=0.1), changes.NewConstants(s=0.99)
    expected = Table.from_makeham(Makeham(-math.log(0.99), LAW.b, LAW.c))
    assert rates(*edits, mortality=Table.from_makeham(LAW)) == rates(mortality=expected)


def test_the_equal_reserves_table_has_equal_reserves():
    basis = Basis(Table.from_makeham(LAW), 0.03)
    before, after = (
        value_cover(Policy(PRODUCTS["whole_life"], 40), Bases(each)).reserve()[0, :50]
        for each in (basis, basis.changed(changes.EqualReserves(0.05)))
    )
    assert after == pytest.approx(before, abs=1e-12)


def test_select_rates_run_into_the_ultimate_ones():
    table = Table.from_qx(62, [0.3, 0.4, 1], Select.from_rows(60, [[0.01, 0.02], [0.03, 0.04]]))
    assert rates(mortality=table, age=61) == [0.03, 0.04, 0.4, 1]
    assert death_rates(Basis(table, 0), Life(62)).notices[0][1].code == "no_select_rates"


def test_a_blends_part_counts_as_1_past_its_end():
    blend = Blend((TABLE, Table.from_qx(60, [0.3, 1])), (0.5, 0.5))
    assert rates(mortality=blend) == pytest.approx([0.2, 0.6, 0.65, 0.7, 1])
    assert rates(mortality=blend, age=63) == pytest.approx([0.7, 1])


def test_spot_rates_give_their_discount_factors_and_the_last_forward_repeats():
    forward = interest_rates(Basis(TABLE, Curve.from_spot([0.01, -0.005, 0.02])), 5)
    assert np.cumprod(1 + forward)[:3] == pytest.approx([1.01, 0.995**2, 1.02**3], rel=1e-15)
    assert forward[4] == forward[2]


def test_an_interest_change_from_the_valuation_leaves_the_past_alone():
    curve = changes.NewInterest(Curve((0.01, 0.02), "valuation"))
    shift = changes.InterestShift(0.01, origin="valuation")
    assert interest_rates(Basis(TABLE, 0.05, (curve, shift)), 5, 2) == pytest.approx(
        [0.05, 0.05, 0.02, 0.03, 0.03]
    )


def test_the_fingerprint_follows_the_figures():
    same = Basis(Table.from_qx(60, TABLE.qx.tolist()), 0.03, path=("premium_basis",))
    others = [Basis(TABLE, 0.031), Basis(TABLE, 0.03, (DOUBLE,)), Basis(Table.from_qx(61, TABLE.qx), 0.03)]
    assert same.fingerprint == Basis(TABLE, 0.03).fingerprint
    assert len({basis.fingerprint for basis in [same, *others]}) == 4
