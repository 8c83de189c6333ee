"""The attained-age method, or method of auxiliary numbers. It is exact."""

from thiele.core.classical.groups.cells import Cells, LevelPolicies
from thiele.core.classical.groups.columns import AttainedColumns
from thiele.core.classical.groups.reserves import GroupReserve


def cells_of(policies: LevelPolicies, columns: AttainedColumns) -> Cells:
    """A policy's constant is K = P·N_{x+k} − S·M_{x+n} + S′·D_{x+n}, with S′ due at maturity.

    It changes only once, when the premiums end after k years and P becomes 0.
    """
    covered = policies.where(columns.covers(policies))
    age, premiums = covered.age, covered.premium_due
    constants = premiums * columns.n[age + covered.premium_term]
    constants -= covered.death_benefit * columns.m[age + covered.term]
    constants += covered.maturity_benefit * columns.d[age + covered.term]
    attained = age + covered.duration
    return Cells.of(
        covered,
        attained,
        attained,
        premiums=premiums,
        death_benefits=covered.death_benefit,
        constants=constants,
    )


def group_reserves(cells: Cells, columns: AttainedColumns) -> list[GroupReserve]:
    """V = ΣS·A_y − ΣP·ä_y + ΣK/D_y at attained age y."""
    reserves = []
    for age, group in cells.by_group().items():
        future = group.total("death_benefits") * columns.m[age] - group.total("premiums") * columns.n[age]
        reserves.append(GroupReserve(age, group, float((future + group.total("constants")) / columns.d[age])))
    return reserves
