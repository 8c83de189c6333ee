"""The sum at the end of the term, dead or alive. Death ends the premiums."""

from thiele.core.contracts.policy import Policy, Product
from thiele.core.engine.flows import END_OF_CONTRACT, Leg
from thiele.core.vectors import Vector


def _benefits(policy: Policy, multiples: Vector) -> Leg:
    return Leg({END_OF_CONTRACT: multiples}, policy.maturity_benefit)


PRODUCT = Product("fixed_term", _benefits, covers_death=True, matures=True)
