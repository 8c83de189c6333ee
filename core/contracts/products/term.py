"""The sum on death within the term."""

from thiele.core.contracts.policy import Policy, Product
from thiele.core.engine.flows import Leg
from thiele.core.vectors import Vector


def _benefits(policy: Policy, multiples: Vector) -> Leg:
    return Leg({policy.on_death: multiples})


PRODUCT = Product("term", _benefits, covers_death=True)
