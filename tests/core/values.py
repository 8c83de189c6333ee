"""The engine's values, from the dictionaries in which a request would state them."""

from datetime import date

from pydantic import TypeAdapter

from thiele.app.inputs.basis import Basis, resolve_basis
from thiele.app.inputs.policy import Policy, resolve_policy
from thiele.app.inputs.rating import Rating
from thiele.app.inputs.scenarios import Scenarios, resolve_scenarios
from thiele.app.library.library import Library
from thiele.core.contracts.dates import PolicyTime
from thiele.core.engine.states import ALL_ALIVE
from thiele.core.valuation.policy_value import PolicyValue
from thiele.core.valuation.whole import value_policy

_LIBRARY = Library.open(None)
_SCENARIOS = TypeAdapter(Scenarios)


def basis_of(basis):
    return resolve_basis(Basis.model_validate(basis), _LIBRARY)


def agreement_of(policy):
    return resolve_policy(Policy.model_validate(policy), _LIBRARY)


def policy_of(policy):
    return agreement_of(policy).policy


def rating_of(rating):
    return Rating.model_validate(rating).resolve("/rating")


def scenarios_of(scenarios):
    return resolve_scenarios(_SCENARIOS.validate_python(scenarios), _LIBRARY)


def valuation_of(basis, policy, premium_basis=None, valuation_duration=0):
    tariff = premium_basis and basis_of(premium_basis)
    return value_policy(agreement_of(policy), basis_of(basis), tariff, PolicyTime(valuation_duration))


def value_on(day, basis, policy, state="active"):
    return PolicyValue(date.fromisoformat(str(day)), agreement_of(policy), basis_of(basis), state=state)


def net_premium(basis, policy):
    return valuation_of(basis, policy).premiums.net


def single_premium(basis, **policy):
    """The value of the benefits at entry."""
    valuation = valuation_of(basis, policy).main
    return valuation.pricing.value(valuation.pricing.flows.benefits(valuation.premiums.charged))


def reserves(valuation, method="net"):
    """For t = 0 … n, while all lives are alive."""
    return by_state(valuation, method)[ALL_ALIVE].tolist()


def by_state(valuation, method="net"):
    return sum(valuation.by_cover(method))


def reserve_on(value, method="net"):
    """Of a policy on a day, in its own state."""
    return value.reserves(method)[value.state]
