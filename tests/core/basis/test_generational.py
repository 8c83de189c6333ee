"""Generational mortality against a year-by-year projection written out in plain Python."""

import random

import pytest

from thiele.core.basis.improvement import Scale
from thiele.core.basis.mortality import Blend, Generational, Life, lifetime
from thiele.core.basis.table import Table
from thiele.core.errors import InputError
from thiele.tables import catalogue


def iam_with_g2(sex):
    return Generational(catalogue.load_table(f"iam-2012-{sex}"), 2012, catalogue.load_scale(f"g2-{sex}"))


def projected(q, improvement, base_year, year):
    for later in range(base_year + 1, year + 1):
        q *= 1 - improvement(later)
    for earlier in range(base_year, year, -1):
        q /= 1 - improvement(earlier)
    return min(q, 1)


@pytest.mark.parametrize(("age", "year"), [(65, 2027), (0, 2012), (40, 1990), (118, 2050)])
def test_2012_iam_with_scale_g2(age, year):
    mortality = iam_with_g2("male")
    g2 = [*mortality.improvement.rates[:, 0], *[0] * 15]
    expected = [mortality.base.qx[x] * (1 - g2[x]) ** (year + x - age - 2012) for x in range(age, 121)]
    assert lifetime(mortality, Life(age, year)).q.tolist() == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_a_scale_by_age_and_year(seed):
    draw = random.Random(seed)
    rates = [[draw.uniform(-0.02, 0.05) for _ in range(2001, 2021)] for _ in range(50, 70)]
    qx = [draw.uniform(0, 0.3) for _ in range(50, 80)]
    age, year, base_year = draw.randint(50, 79), draw.randint(2000, 2030), draw.randint(2000, 2025)
    mortality = Generational(Table.from_qx(50, qx), base_year, Scale.by_age_and_year(50, 2001, rates))

    def expected(x):
        row = rates[min(x - 50, 19)]
        return projected(qx[x - 50], lambda y: row[min(y - 2001, 19)], base_year, year + x - age)

    assert lifetime(mortality, Life(age, year)).q.tolist() == pytest.approx(
        [*map(expected, range(age, 80)), 1]
    )


def test_select_rates_improve_by_attained_age():
    cso, g2 = catalogue.load_table("cso-2017-male"), catalogue.load_scale("g2-male")
    q = lifetime(Generational(cso, 2015, g2), Life(55, 2027)).q
    assert q[10] == pytest.approx(cso.select.qx[55][10] * 0.985 ** (2037 - 2015))


def test_each_part_of_a_blend_improves_on_its_own_scale():
    men, women, life = iam_with_g2("male"), iam_with_g2("female"), Life(65, 2027)
    expected = 0.3 * lifetime(men, life).q + 0.7 * lifetime(women, life).q
    assert lifetime(Blend((men, women), (0.3, 0.7)), life).q.tolist() == pytest.approx(expected.tolist())


@pytest.mark.parametrize(
    ("life", "path"),
    [
        (Life(60), ("policy", "entry_year")),
        (Life(60, 1999), ("policy", "entry_year")),
        (Life(59, 2020), ("policy", "age")),
    ],
)
def test_years_and_ages_that_the_scale_lacks_are_refused(life, path):
    mortality = Generational(catalogue.load_table("sult"), 2010, Scale.by_age_and_year(60, 2001, [[0.01]]))
    with pytest.raises(InputError) as refusal:
        lifetime(mortality, life)
    assert refusal.value.place == path
