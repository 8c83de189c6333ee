"""How a request with a JSON body reaches its endpoint. This is the one place that departs from FastAPI's way.

Endpoints keep their ordinary signatures, from which FastAPI writes the OpenAPI document.
"""

import inspect
from collections.abc import Awaitable, Callable, Coroutine, Iterable
from typing import Annotated, Any, TypeVar, cast

import orjson
from fastapi import APIRouter, Depends, Request, Response, params
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from pydantic import BaseModel, ValidationError
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Receive, Scope, Send

from thiele.app.library.library import Library
from thiele.app.serving.limits import MAX_FAULTS_EXAMINED
from thiele.app.serving.problems import PROBLEM_RESPONSES, Refusal, problem_of
from thiele.app.serving.validation import input_errors
from thiele.core.errors import InputError

_Model = TypeVar("_Model", bound=BaseModel)

_Answer = TypeVar("_Answer")

_JSON = "application/json"


async def _library(request: Request) -> Library:
    library: Library = request.app.state.library
    return library


CurrentLibrary = Annotated[Library, Depends(_library)]


def router_for(tag: str) -> APIRouter:
    return APIRouter(prefix="/v1", tags=[tag], route_class=JsonRoute, responses=PROBLEM_RESPONSES)


async def answered(work: Callable[[], _Answer], is_brief: bool) -> _Answer:
    """In a thread, unless it is brief: a thread keeps the interpreter for 5 ms at a time in any case."""
    return work() if is_brief else await run_in_threadpool(work)


class JsonRoute(APIRoute):
    """Goes from bytes to the request's model, and from the answer to bytes, in one step each.

    FastAPI's `json.loads`, dependency solving and `jsonable_encoder` take longer than a valuation, and all
    run on the event loop. Here a `def` endpoint's body is parsed, and its answer written, in its own thread.

    An endpoint with a JSON body takes one model, and may take a `CurrentLibrary` and optional headers as
    text. Any other parameter is a `TypeError` on import. It returns a `Response`, or what orjson can write,
    which is not checked against the return type. A route with a form, or with no body, is left to FastAPI.
    """

    @property
    def takes_json(self) -> bool:
        return self.body_field is not None and not isinstance(self.body_field.field_info, params.Form)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        if not self.takes_json:
            return super().get_route_handler()
        answerer = self.answerer()

        async def handler(request: Request) -> Response:
            answer = await answerer(await request.body(), request.scope)
            return answer if isinstance(answer, Response) else Response(answer, media_type=_JSON)

        return handler

    def answerer(self) -> Callable[[bytes, Scope], Awaitable[bytes | Response]]:
        """What gives a body's answer: its JSON, or the endpoint's own `Response`."""
        endpoint, arguments = self.endpoint, self._binder()

        async def on_the_loop(content: bytes, scope: Scope) -> bytes | Response:
            return _written(await endpoint(**arguments(content, scope)))

        async def in_a_thread(content: bytes, scope: Scope) -> bytes | Response:
            return await run_in_threadpool(lambda: _written(endpoint(**arguments(content, scope))))

        return on_the_loop if inspect.iscoroutinefunction(endpoint) else in_a_thread

    def _binder(self) -> Callable[[bytes, Scope], dict[str, Any]]:
        """What makes the endpoint's arguments from a body and its request."""
        declared = self.dependant
        body, headers = declared.body_params[0], declared.header_params
        libraries = [one.name for one in declared.dependencies if one.name and one.call is _library]
        supplied = 1 + len(libraries) + len(headers)
        if self.dependencies or supplied != len(inspect.signature(self.endpoint).parameters):
            raise TypeError(
                f"{self.name} may take one model, a CurrentLibrary and headers, and nothing else."
            )
        name, model = body.name, cast(type[BaseModel], body.field_info.annotation)

        def arguments(content: bytes, scope: Scope) -> dict[str, Any]:
            given: dict[str, Any] = {name: parse_json(model, content)}
            for library in libraries:
                given[library] = scope["app"].state["library"]
            for header in headers:
                given[header.name] = Headers(scope=scope).get(header.alias, header.default)
            return given

        return arguments


class DirectDispatch:
    """The innermost middleware: it finds a `JsonRoute` with a JSON body by its path, and sends its answer.

    FastAPI's way there, through its routers, the exit stacks of dependencies, a `Request` and a `Response`,
    adds over a quarter to a premium's time. This changes no answer. Whatever it does not find goes FastAPI's
    way, as does every request to an application that is mounted under a prefix.
    """

    def __init__(self, app: ASGIApp, routers: Iterable[APIRouter]) -> None:
        self.app = app
        self.routes = {
            (method, route.path): (route, route.answerer())
            for router in routers
            for route in router.routes
            if isinstance(route, JsonRoute) and route.takes_json
            for method in route.methods or ()
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if (found := self.routes.get((scope.get("method", ""), scope.get("path", "")))) is None:
            await self.app(scope, receive, send)
            return
        scope["route"], answerer = found
        try:
            answer = await answerer(await _body(receive), scope)
        except (InputError, Refusal) as error:
            answer = problem_of(error)
        if isinstance(answer, Response):
            await answer(scope, receive, send)
            return
        headers = [(b"content-length", b"%d" % len(answer)), (b"content-type", b"application/json")]
        await send({"type": "http.response.start", "status": 200, "headers": headers})
        await send({"type": "http.response.body", "body": answer})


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
    return Response(_json(answer), media_type=_JSON)


def _written(answer: object) -> bytes | Response:
    return answer if isinstance(answer, Response) else _json(answer)


def _json(answer: object) -> bytes:
    return orjson.dumps(answer, option=orjson.OPT_SERIALIZE_NUMPY)


async def _body(receive: Receive) -> bytes:
    chunks = []
    while (message := await receive())["type"] == "http.request":
        chunks.append(message.get("body", b""))
        if not message.get("more_body"):
            return b"".join(chunks)
    raise ClientDisconnect
