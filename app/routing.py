"""JSON routes that go from bytes to a model and from a dict to bytes in one step each.

FastAPI's own way, through `json.loads`, dependency solving and `jsonable_encoder`, takes longer than a
valuation. The endpoints keep their ordinary signatures, from which FastAPI writes the OpenAPI document.
"""

import inspect
from collections.abc import Callable, Coroutine
from typing import Annotated, Any, TypeVar

import orjson
from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from pydantic import BaseModel, ValidationError

from thiele.app.library import Library
from thiele.app.limits import MAX_FAULTS_EXAMINED
from thiele.app.problems import PROBLEM_RESPONSES, Refusal
from thiele.app.validation import input_errors
from thiele.core.errors import InputError

_Model = TypeVar("_Model", bound=BaseModel)


async def _library(request: Request) -> Library:
    library: Library = request.app.state.library
    return library


CurrentLibrary = Annotated[Library, Depends(_library)]


def router_for(tag: str) -> APIRouter:
    """A router under `/v1`. An endpoint whose parameters are `(body, library)` takes the quick way."""
    return APIRouter(prefix="/v1", tags=[tag], route_class=_JsonRoute, responses=PROBLEM_RESPONSES)


def takes_the_quick_way(route: APIRoute) -> bool:
    return list(inspect.signature(route.endpoint).parameters) == ["body", "library"]


def parse_json(model: type[_Model], content: bytes | str) -> _Model:
    try:
        return model.model_validate_json(
            content.removeprefix(b"\xef\xbb\xbf") if isinstance(content, bytes) else content
        )
    except ValidationError as error:
        if error.error_count() > MAX_FAULTS_EXAMINED:
            detail = f"The body has {error.error_count():,} faults. Send a part of it, to see which."
            raise Refusal.of_fields([InputError("", detail)]) from None
        faults = error.errors(include_url=False)
    if faults[0]["type"] == "json_invalid":
        raise Refusal(400, f"{faults[0]['msg']}. Send one JSON object, in UTF-8.")
    raise Refusal.of_fields(input_errors(faults, model))


def json_response(answer: object) -> Response:
    return Response(orjson.dumps(answer, option=orjson.OPT_SERIALIZE_NUMPY), media_type="application/json")


class _JsonRoute(APIRoute):
    """As everywhere in FastAPI, an `async def` endpoint runs on the event loop, and a `def` in a thread."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        endpoint = self.endpoint
        if not takes_the_quick_way(self):
            return super().get_route_handler()
        model = inspect.signature(endpoint).parameters["body"].annotation

        async def on_the_loop(request: Request) -> Response:
            return json_response(
                await endpoint(parse_json(model, await request.body()), request.app.state.library)
            )

        def answer(content: bytes, library: Library) -> Response:
            return json_response(endpoint(parse_json(model, content), library))

        async def in_a_thread(request: Request) -> Response:
            return await run_in_threadpool(answer, await request.body(), request.app.state.library)

        return on_the_loop if inspect.iscoroutinefunction(endpoint) else in_a_thread
