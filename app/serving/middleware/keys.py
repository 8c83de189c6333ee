"""API keys."""

import hashlib
import hmac
from collections.abc import Iterable

from starlette.types import ASGIApp, Receive, Scope, Send

from thiele.app.serving.middleware.scopes import header, route_path
from thiele.app.serving.problems import problem


class RequireKey:
    """Refuses a request under /v1 that lacks `Authorization: Bearer KEY`."""

    def __init__(self, app: ASGIApp, keys: Iterable[str]) -> None:
        self.app = app
        self.digests = [hashlib.sha256(key.encode()).digest() for key in keys]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not route_path(scope).startswith("/v1"):
            await self.app(scope, receive, send)
            return
        scheme, _, key = header(scope, b"authorization").partition(b" ")
        if scheme.lower() != b"bearer":
            detail = "This service needs an API key: send the header 'Authorization: Bearer KEY'."
        elif not self._knows(key.strip()):
            detail = "This API key is not known here: ask the service's operator for one."
        else:
            await self.app(scope, receive, send)
            return
        await problem(401, detail, headers={"WWW-Authenticate": "Bearer"})(scope, receive, send)

    def _knows(self, key: bytes) -> bool:
        """Compares digests, and all of them, so the time taken shows neither a key's length nor its place."""
        digest = hashlib.sha256(key).digest()
        return sum(hmac.compare_digest(digest, known) for known in self.digests) > 0
