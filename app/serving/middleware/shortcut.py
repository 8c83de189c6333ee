"""The short way to a JSON route."""

from collections.abc import Iterable

from fastapi import APIRouter
from fastapi.routing import APIRoute
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Receive, Scope, Send

from thiele.app.api.routing import quick_way
from thiele.app.library.library import Library
from thiele.app.serving.problems import Refusal, problem_of
from thiele.core.errors import InputError


class Shortcut:
    """Finds a `(body, library)` route by its path, and calls it.

    FastAPI's way there, through its routers and the exit stacks of dependencies that these routes do not
    have, takes over half as long as a premium does. Every other request goes that way.
    """

    def __init__(self, app: ASGIApp, routers: Iterable[APIRouter], library: Library) -> None:
        self.app = app
        self.library = library
        self.routes = {
            (method, route.path): (route, answer)
            for router in routers
            for route in router.routes
            if isinstance(route, APIRoute) and (answer := quick_way(route))
            for method in route.methods or ()
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if (found := self.routes.get((scope.get("method", ""), scope.get("path", "")))) is None:
            await self.app(scope, receive, send)
            return
        scope["route"], answer = found
        try:
            content = await answer(await _body(receive), self.library)
        except (InputError, Refusal) as error:
            await problem_of(error)(scope, receive, send)
            return
        headers = [(b"content-length", b"%d" % len(content)), (b"content-type", b"application/json")]
        await send({"type": "http.response.start", "status": 200, "headers": headers})
        await send({"type": "http.response.body", "body": content})


async def _body(receive: Receive) -> bytes:
    chunks = []
    while (message := await receive())["type"] == "http.request":
        chunks.append(message.get("body", b""))
        if not message.get("more_body"):
            return b"".join(chunks)
    raise ClientDisconnect
