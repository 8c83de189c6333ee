"""JSON routes that go from bytes to a model and from a dict to bytes in one step each.

FastAPI's own way, through `json.loads`, dependency solving and `jsonable_encoder`, takes longer than a
valuation. The endpoints keep their ordinary signatures, from which FastAPI writes the OpenAPI document.
"""

import inspect
from collections.abc import Awaitable, Callable, Coroutine
from typing import Annotated, Any, TypeVar

import orjson
from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from pydantic import BaseModel, ValidationError

from thiele.app.library.library import Library
from thiele.app.serving.limits import MAX_FAULTS_EXAMINED
from thiele.app.serving.problems import PROBLEM_RESPONSES, Refusal
from thiele.app.serving.validation import input_errors
from thiele.core.errors import InputError

_Model = TypeVar("_Model", bound=BaseModel)

QuickWay = Callable[[bytes, Library], Awaitable[bytes]]


async def _library(request: Request) -> Library:
    library: Library = request.app.state.library
    return library


CurrentLibrary = Annotated[Library, Depends(_library)]


def router_for(tag: str) -> APIRouter:
    """A router under `/v1`. An endpoint whose parameters are `(body, library)` takes the quick way."""
    return APIRouter(prefix="/v1", tags=[tag], route_class=_JsonRoute, responses=PROBLEM_RESPONSES)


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
    return Response(_json(answer), media_type="application/json")


def quick_way(route: APIRoute) -> QuickWay | None:
    """For a `(body, library)` endpoint: from the request's bytes to the answer's.

    As everywhere in FastAPI, an `async def` endpoint runs on the event loop, and a `def` in a thread.
    """
    endpoint = route.endpoint
    parameters = inspect.signature(endpoint).parameters
    if list(parameters) != ["body", "library"]:
        return None
    model = parameters["body"].annotation

    async def on_the_loop(content: bytes, library: Library) -> bytes:
        return _json(await endpoint(parse_json(model, content), library))

    async def in_a_thread(content: bytes, library: Library) -> bytes:
        return await run_in_threadpool(lambda: _json(endpoint(parse_json(model, content), library)))

    return on_the_loop if inspect.iscoroutinefunction(endpoint) else in_a_thread


def _json(answer: object) -> bytes:
    return orjson.dumps(answer, option=orjson.OPT_SERIALIZE_NUMPY)


class _JsonRoute(APIRoute):
    """Takes the quick way also where the middleware's shortcut does not, as under a mounted prefix."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        if (answer := quick_way(self)) is None:
            return super().get_route_handler()

        async def handle(request: Request) -> Response:
            content = await answer(await request.body(), request.app.state.library)
            return Response(content, media_type="application/json")

        return handle
