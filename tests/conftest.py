import asyncio
from pathlib import Path

import httpx
import pytest

from tests.servers import server  # noqa: F401
from thiele.app.main import create_app
from thiele.app.settings import Settings

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "reference"


class InProcess(httpx.BaseTransport):
    """Calls an ASGI application from a synchronous client, without a socket."""

    def __init__(self, app):
        self._transport = httpx.ASGITransport(app)
        self._loop = asyncio.new_event_loop()

    def handle_request(self, request):
        async def call():
            sent = httpx.Request(request.method, request.url, headers=request.headers, content=request.read())
            response = await self._transport.handle_async_request(sent)
            return httpx.Response(
                response.status_code, headers=response.headers, content=await response.aread()
            )

        return self._loop.run_until_complete(call())

    def close(self):
        self._loop.close()


def client_of(app):
    return httpx.Client(transport=InProcess(app), base_url="http://thiele.test")


@pytest.fixture(scope="session")
def client():
    with client_of(create_app(Settings(log_level="error"))) as client:
        yield client


@pytest.fixture(scope="session")
def post(client):
    """`post(route, **fields)` gives the answer, which must be a 200."""

    def post(route, **fields):
        response = client.post(route, json=fields)
        assert response.status_code == 200, response.text
        return response.json()

    return post


@pytest.fixture(scope="session")
def refused(client):
    """`refused(route, **fields)` gives the first error of the answer, which must be a 422."""

    def refused(route, **fields):
        response = client.post(route, json=fields)
        assert response.status_code == 422, response.text
        assert response.headers["content-type"] == "application/problem+json"
        return response.json()["errors"][0]

    return refused


@pytest.fixture(scope="session")
def reference():
    """The folder of published values and publishers' files, which are not ours to distribute."""
    if not REFERENCE.is_dir():
        pytest.skip("the reference material is not beside this checkout")
    return REFERENCE
