"""The sum on death within the term, or at its end."""

from thiele.core.contracts.policy import Policy, Product
from thiele.core.engine.flows import Leg
from thiele.core.vectors import Vector


def _benefits(policy: Policy, multiples: Vector) -> Leg:
    return Leg({policy.on_death: multiples}, policy.maturity_benefit)


PRODUCT = Product("endowment", _benefits, covers_death=True, matures=True)
