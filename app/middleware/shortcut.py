"""The short way to a JSON route."""

from collections.abc import Iterable

from fastapi import APIRouter, Request
from fastapi.routing import APIRoute
from starlette.types import ASGIApp, Receive, Scope, Send

from thiele.app.problems import Refusal
from thiele.app.routing import takes_the_quick_way
from thiele.core.errors import InputError


class Shortcut:
    """Finds a `(body, library)` route by its path, and calls it.

    FastAPI's way there, through its routers and the exit stacks of dependencies that these routes do not
    have, takes over half as long as a premium does. Every other request goes that way.
    """

    def __init__(self, app: ASGIApp, routers: Iterable[APIRouter]) -> None:
        self.app = app
        self.routes = {
            (method, route.path): (route, route.get_route_handler())
            for router in routers
            for route in router.routes
            if isinstance(route, APIRoute) and takes_the_quick_way(route)
            for method in route.methods or ()
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if (found := self.routes.get((scope.get("method", ""), scope.get("path", "")))) is None:
            await self.app(scope, receive, send)
            return
        scope["route"], handle = found
        request = Request(scope, receive)
        try:
            response = await handle(request)
        except (InputError, Refusal) as error:
            response = await request.app.exception_handlers[Refusal](request, error)
        await response(scope, receive, send)
