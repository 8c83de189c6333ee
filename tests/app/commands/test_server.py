"""`thiele serve` as an operator meets it: starting, several workers, and stopping."""

import json
import re
import subprocess
import sys
from contextlib import ExitStack

import httpx
import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.installed import REQUEST
from tests.servers import THIELE, environment, is_listening, serving, wait_until
from tests.uploads import Upload
from thiele.app import __version__


def failed_start(*arguments, **variables):
    command = [THIELE, "serve", *arguments]
    run = subprocess.run(command, env=environment(**variables), capture_output=True, text=True, timeout=60)
    assert run.returncode == 2
    assert "Traceback" not in run.stderr
    return run.stderr


def request_counts(client):
    return {
        (sample.labels["method"], sample.labels["route"], sample.labels["status"]): sample.value
        for family in text_string_to_metric_families(client.get("/metrics").text)
        for sample in family.samples
        if sample.name == "thiele_requests_total"
    }


def test_it_listens_on_loopback_and_says_where(server):
    connections = psutil.Process(server.process.pid).net_connections()
    assert [c.laddr.ip for c in connections if c.status == psutil.CONN_LISTEN] == ["127.0.0.1"]
    assert server.log()[0]["message"] == f"Listening on {server.url}"
    assert server.client.get("/health").json() == {"status": "ok", "version": __version__}
    assert server.client.head("/health").status_code == 200


def test_a_start_that_cannot_work_says_why(server, tmp_path):
    assert "THIELE_MAX_JOBS" in failed_start(THIELE_MAX_JOBS="many")
    assert "--workers" in failed_start("--workers", "0")
    assert "already in use" in failed_start("--port", str(server.port))


def test_the_interactive_reference_needs_no_other_host(server):
    page = server.client.get("/docs").text
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(assets) >= 2
    assert not re.search("https?://", page)
    assert all(server.client.get(asset).status_code == 200 for asset in assets)


def test_libraries_that_few_requests_need_stay_out_of_the_start():
    program = "import sys, thiele.app.cli, thiele.app.main as m; m.create_app(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], env=environment(), text=True).split()
    assert {"pyarrow", "pandas", "python_calamine", "dask", "pymort", "tqdm"} & set(loaded) == set()


def test_what_callers_write_makes_no_new_labels(server):
    def call(number):
        for path in (f"/v1/tables/unknown-{number}", f"/nowhere/{number}", f"/docs/static/{number}"):
            server.client.get(path)
        server.client.request(("PURGE", "SEARCH")[number], "/health")
        request_counts(server.client)
        return request_counts(server.client)

    first, second = call(0), call(1)
    assert first.keys() == second.keys()
    assert second["GET", "/v1/tables/{id}", "404"] == first["GET", "/v1/tables/{id}", "404"] + 1


@pytest.fixture(scope="module")
def two_workers():
    with serving("--workers", "2") as server:
        wait_until(lambda: sum("startup complete" in line["message"] for line in server.log()) == 2)
        yield server


def test_metrics_add_up_over_workers(two_workers):
    children = psutil.Process(two_workers.process.pid).children()
    workers = [child for child in children if "--multiprocessing-fork" in child.cmdline()]
    with ExitStack() as stack:
        # With the other one paused, a new connection must go to this worker.
        clients = []
        for other, count in zip(workers, (3, 4), strict=True):
            other.suspend()
            clients.append(stack.enter_context(httpx.Client(base_url=two_workers.url, trust_env=False)))
            for _ in range(count):
                clients[-1].post("/v1/premium", json=REQUEST).raise_for_status()
            other.resume()
        totals = [request_counts(client)["POST", "/v1/premium", "200"] for client in reversed(clients)]
    assert totals == [7, 7]


@pytest.mark.parametrize("workers", ["1", "2"])
def test_on_sigterm_a_request_in_flight_finishes(workers):
    body = json.dumps(REQUEST).encode()
    with serving("--workers", workers) as server:
        expected = server.client.post("/v1/reserves", json=REQUEST).json()
        with Upload(server.port, "/v1/reserves", len(body), Expect="100-continue") as upload:
            upload.wait_until_wanted()
            server.process.terminate()
            wait_until(lambda: any("Waiting for connections" in line["message"] for line in server.log()))
            assert wait_until(lambda: not is_listening(server.port), 10)
            upload.send(body)
            status, _, answer = upload.answer()
        assert (status, answer) == (200, expected)
        assert server.process.wait(30) == 0
