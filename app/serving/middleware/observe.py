"""A request id, a log line and metrics for every request."""

import asyncio
import re
from datetime import UTC, datetime
from random import getrandbits
from time import perf_counter, time
from typing import Any

from fastapi.routing import iter_route_contexts
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from thiele.app.serving import logs
from thiele.app.serving.metrics import Metrics
from thiele.app.serving.middleware.scopes import header, route_path
from thiele.app.serving.problems import problem

# nginx's code for a client that left before the end of its answer.
CLIENT_LEFT = 499

_REQUEST_ID = re.compile(rb"[\w.:=+/@-]{1,128}")
_METHODS = frozenset(("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"))
_LEVELS = ("info", "warning", "error")

_Ended = tuple[Scope, bytes, int, float, float, dict[str, Any] | None]
"""A request, its id, its status, the seconds that it took, the time of its end, and any fault."""


class Observe:
    """Records a request under its route's template, so nothing that a caller wrote is kept but its id."""

    def __init__(self, app: ASGIApp, metrics: Metrics, log_level: str) -> None:
        self.app = app
        self.metrics = metrics
        self.ended: list[_Ended] = []
        self.levels_logged = _LEVELS[_LEVELS.index(log_level) :]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        start = perf_counter()
        request_id = header(scope, b"x-request-id")
        if not (request_id and _REQUEST_ID.fullmatch(request_id)):
            request_id = b"%032x" % getrandbits(128)
        status = CLIENT_LEFT
        promised = failure = None

        async def send_with_id(message: Message) -> None:
            nonlocal promised, status
            if message["type"] == "http.response.start":
                promised = message["status"]
                message["headers"] = [*message.get("headers", ()), (b"x-request-id", request_id)]
            elif promised and not message.get("more_body"):
                status = promised
            await send(message)

        try:
            await self.app(scope, receive, send_with_id)
        except Exception as error:
            if promised is None:
                detail = "The service has a fault. Its log has the details under this answer's X-Request-ID."
                await problem(500, detail, headers={"Connection": "close"})(scope, receive, send_with_id)
            status, failure = 500, logs.describe(error)
            raise
        finally:
            if not self.ended:
                asyncio.get_running_loop().call_soon(self._record)
            self.ended.append((scope, request_id, status, perf_counter() - start, time(), failure))

    def _record(self) -> None:
        """Takes the requests of one turn of the event loop together, which is quicker than one by one."""
        ended, self.ended, entries = self.ended, [], []
        for scope, request_id, status, seconds, ended_at, failure in ended:
            method = scope["method"] if scope["method"] in _METHODS else "other"
            route = _template(scope)
            self.metrics.record(method, route, status, seconds)
            level = "info" if status < 400 else "error" if status == 500 else "warning"
            if level in self.levels_logged:
                entry = {
                    "time": datetime.fromtimestamp(ended_at, UTC),
                    "level": level,
                    "message": "request",
                    "request_id": request_id.decode(),
                    "method": method,
                    "route": route,
                    "status": status,
                    "duration_ms": int(seconds * 1e6) / 1e3,
                }
                entries.append(entry | failure if failure else entry)
        logs.write_entries(entries)


def _template(scope: Scope) -> str:
    """The route that the request reached, or was refused on its way to."""
    if (route := scope.get("route")) is not None:
        template: str = route.path
        return template
    path = route_path(scope)
    known = any(context.path == path for context in iter_route_contexts(scope["app"].routes))
    return path if known else "other"
