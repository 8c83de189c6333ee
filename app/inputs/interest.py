"""The forms in which a request gives interest."""

from typing import Annotated

from pydantic import Field

from thiele.app.inputs.base import MOST_YEARS, Model, Rate, by_key, by_shape, shape
from thiele.app.serving.validation import under
from thiele.core.basis.interest import Curve, Interest, Origin
from thiele.core.errors import InputError

_Rates = Annotated[list[Rate], Field(min_length=1, max_length=MOST_YEARS)]
_Origin = Annotated[
    Origin | None,
    Field(
        description="Where the curve begins: at `entry` (the default for one policy), or at the `valuation`."
    ),
]


class ForwardCurve(Model):
    forward: _Rates = Field(description="The rate of each year. The last one repeats.")
    origin: _Origin = None


class SpotCurve(Model):
    spot: _Rates = Field(description="Annually compounded, for 1, 2, … years. The last forward rate repeats.")
    origin: _Origin = None


InterestSpec = Annotated[
    Annotated[Rate, shape("number")]
    | Annotated[ForwardCurve, shape("forward")]
    | Annotated[SpotCurve, shape("spot")],
    by_shape(
        by_key("forward", "spot"), "Give a rate such as 0.03, or an object with `forward` or `spot` rates."
    ),
]


def resolve_interest(spec: InterestSpec, pointer: str) -> Interest:
    if isinstance(spec, ForwardCurve):
        return Curve(tuple(spec.forward), spec.origin)
    if isinstance(spec, SpotCurve):
        try:
            return Curve.from_spot(spec.spot, spec.origin)
        except InputError as error:
            raise under(error, pointer) from None
    return spec
