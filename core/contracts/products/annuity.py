"""The sum each year, while alive."""

from thiele.core.contracts.policy import Policy, Product
from thiele.core.engine.flows import START_OF_YEAR, Leg, Timing, instalment_share
from thiele.core.vectors import Vector


def _benefits(policy: Policy, multiples: Vector) -> Leg:
    """In arrears, each year's first instalment moves to the start of the next year."""
    timing = Timing(False, policy.annuity_frequency)
    if policy.annuity_timing == "advance":
        return Leg({timing: multiples})
    instalments = instalment_share(policy.annuity_frequency) * multiples
    moved = -instalments
    moved[1:] += instalments[:-1]
    final = 0.0 if policy.term is None else float(instalments[-1])
    return Leg.of((timing, multiples), (START_OF_YEAR, moved), final=final)


PRODUCT = Product("annuity", _benefits, lifelong="without_term", pays_income=True)
