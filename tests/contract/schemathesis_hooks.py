"""Helps generated requests past the schemas and into the engine.

A wholly random request nearly always names an unknown table or a policy that cannot exist. So most become
the route's example with a few of the generated values grafted on.
"""

import copy
import json
import random

import schemathesis

from tests.contract.examples import resolve


@schemathesis.hook
def map_body(context, body):
    media = context.operation.definition.raw["requestBody"]["content"].get("application/json")
    if media is None or not isinstance(body, dict):
        return body
    examples = resolve(context.operation.schema.raw_schema, media["schema"]).get("examples")
    chance = random.Random(json.dumps(body, default=repr))
    if not examples or chance.random() < 0.2:
        return body
    request = copy.deepcopy(chance.choice(examples))
    grafts = list(_grafts(request, body))
    for holder, name, value in chance.sample(grafts, min(len(grafts), chance.randint(1, 3))):
        holder[name] = value
    return request


def _grafts(example, generated):
    for name, value in generated.items():
        if isinstance(value, dict) and isinstance(example.get(name), dict):
            yield from _grafts(example[name], value)
        else:
            yield example, name, value
