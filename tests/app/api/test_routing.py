"""The route class, and the direct dispatch to it."""

import threading
from typing import Annotated

import pytest
from fastapi import Depends, FastAPI, Header
from pydantic import BaseModel, field_validator

from tests.conftest import client_of
from tests.installed import REQUEST
from thiele.app.api.routing import CurrentLibrary, router_for
from thiele.app.main import create_app
from thiele.app.settings import Settings

BOOK = {"basis": REQUEST["basis"], "policies": [{"product": "term", "age": 40, "term": 9, "duration": 1}]}


class Probe(BaseModel):
    thread: int

    @field_validator("thread")
    @classmethod
    def _that_parses(cls, _):
        return threading.get_ident()


@pytest.fixture(scope="module")
def mounted():
    outer = FastAPI()
    outer.mount("/actuarial", create_app(Settings(log_level="error")))
    with client_of(outer) as client:
        yield client


@pytest.mark.parametrize(
    ("path", "sent", "status"),
    [
        ("/v1/reserves", {"json": REQUEST}, 200),
        ("/v1/policy-risk", {"json": REQUEST}, 200),
        ("/v1/portfolio/valuation", {"json": BOOK, "headers": {"Accept": "text/csv"}}, 200),
        ("/v1/premium", {"content": b"{"}, 400),
        ("/v1/premium", {"json": REQUEST | {"polcy": 1}}, 422),
        ("/v1/premium", {"json": REQUEST | {"basis": "unknown"}}, 422),
    ],
)
def test_the_direct_dispatch_answers_as_fastapis_routers_do(client, mounted, path, sent, status):
    direct, routed = client.post(path, **sent), mounted.post(f"/actuarial{path}", **sent)
    del direct.headers["x-request-id"], routed.headers["x-request-id"]
    assert direct.status_code == routed.status_code == status
    assert (direct.headers, direct.content) == (routed.headers, routed.content)


def test_a_plain_function_gets_its_arguments_by_kind_and_its_body_parsed_in_its_thread():
    app, router = FastAPI(), router_for("probes")
    app.state.library = "the library"

    @router.post("/probe")
    def probe(shelf: CurrentLibrary, sent: Probe, x_unit: Annotated[str, Header()] = "none"):
        return [shelf, x_unit, sent.thread == threading.get_ident() != threading.main_thread().ident]

    app.include_router(router)
    with client_of(app) as client:
        assert client.post("/v1/probe", json={"thread": 0}).json() == ["the library", "none", True]
        assert client.post("/v1/probe", json={"thread": 0}, headers={"X-Unit": "CHF"}).json()[1] == "CHF"


def with_a_query(body: Probe, page: int): ...


def with_a_dependency(body: Probe, now: Annotated[int, Depends(lambda: 0)]): ...


@pytest.mark.parametrize("endpoint", [with_a_query, with_a_dependency])
def test_a_parameter_that_would_not_be_supplied_is_refused_at_once(endpoint):
    with pytest.raises(TypeError, match=endpoint.__name__):
        router_for("probes").post("/probe")(endpoint)
