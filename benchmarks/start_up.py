"""The time from starting the process to its first answer, beside an empty FastAPI application.

thiele's first answer is a premium, so reading a table is part of it.
"""

import argparse
import compileall
import json
import random
import subprocess
import time
from collections.abc import Callable
from contextlib import closing
from http.client import HTTPConnection
from statistics import median

import psutil

from benchmarks import workload, wrk
from tests.servers import THIELE, environment, free_port, is_listening, running

GIVE_UP_SECONDS = 60


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=11)
    premium = ("POST", "/v1/premium", json.dumps(workload.policy(random.Random(1))))
    # As pip does on installing. The peer's libraries have their bytecode too.
    for package in ("app", "core", "tables"):
        compileall.compile_dir(wrk.ROOT / package, quiet=1)
    peer, own = [], []
    for _ in range(parser.parse_args().rounds):
        peer.append(first_answer(wrk.empty_app_command, "GET", "/health", None))
        own.append(first_answer(lambda port: [THIELE, "serve", "--port", str(port)], *premium))
    peer_seconds, peer_cpu = map(median, zip(*peer, strict=True))
    own_seconds, own_cpu = map(median, zip(*own, strict=True))
    print(
        f"First answer after {own_seconds:.3f} s; an empty FastAPI application's after {peer_seconds:.3f} s"
    )
    ratio, by_cpu = own_seconds / peer_seconds, own_cpu / peer_cpu
    print(f"start-up: {ratio:.2f} times as long ({by_cpu:.2f} by CPU)")


def first_answer(
    command: Callable[[int], list[str]], method: str, path: str, body: str | None
) -> tuple[float, float]:
    """The seconds until a new process has answered, and the CPU seconds that it used."""
    port = free_port()
    start = time.perf_counter()
    with running(command(port), cwd=wrk.ROOT, env=environment(), stdout=subprocess.DEVNULL) as process:
        while not is_listening(port):
            if process.poll() is not None or time.perf_counter() - start > GIVE_UP_SECONDS:
                raise SystemExit(f"{command(port)} did not start")
            time.sleep(0.002)
        with closing(HTTPConnection("127.0.0.1", port, timeout=GIVE_UP_SECONDS)) as connection:
            connection.request(method, path, body, {"Content-Type": "application/json"})
            if (status := connection.getresponse().status) != 200:
                raise SystemExit(f"{path} answered {status}")
        return time.perf_counter() - start, wrk.Target(port, psutil.Process(process.pid)).cpu_seconds()


if __name__ == "__main__":
    main()
