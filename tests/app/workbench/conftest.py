from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.app.workbench.bench import Bench
from tests.servers import require_tool

_QUIET = ("--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update")


# Not for the session: while Playwright runs, no other test can start an event loop.
@pytest.fixture(scope="module")
def chromium():
    program = require_tool("chromium")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_QUIET)


@pytest.fixture
def bench_for(chromium):
    """`bench_for(server, **options)` is a new browser profile.

    Its test fails on an error in the console, and on a request to another host.
    """
    benches = []
    with ExitStack() as contexts:

        def bench_for(server, **options):
            options = {"viewport": {"width": 1440, "height": 900}, "locale": "en-GB"} | options
            benches.append(Bench(contexts.enter_context(chromium.new_context(**options)).new_page(), server))
            return benches[-1]

        yield bench_for
    assert [complaint for bench in benches for complaint in bench.complaints] == []


@pytest.fixture
def bench(bench_for, server):
    return bench_for(server)
