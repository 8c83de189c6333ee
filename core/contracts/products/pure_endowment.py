"""The sum on survival to the end of the term."""

from thiele.core.contracts.policy import Policy, Product
from thiele.core.engine.flows import Leg
from thiele.core.vectors import Vector


def _benefits(policy: Policy, multiples: Vector) -> Leg:
    return Leg({}, policy.maturity_benefit)


PRODUCT = Product("pure_endowment", _benefits, matures=True)
