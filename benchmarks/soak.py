"""Half a million mixed requests on one worker: no error, and flat memory.

The mix is premiums, reserves, quotes and sensitivities of different policies, and every route's examples,
uploads among them.
"""

import argparse
import random
import sys

import httpx
import psutil

from benchmarks import workload, wrk
from tests.contract.examples import examples_of, operations
from tests.servers import serving

MIX = (
    ("/v1/premium", workload.policy, 50_000),
    ("/v1/reserves", workload.policy, 30_000),
    ("/v1/reserves", workload.whole_life, 8_000),
    ("/v1/substandard/quote", workload.quote, 10_000),
    ("/v1/sensitivity", workload.sensitivity, 1_000),
)
REPEATS_OF_EXAMPLES = 50

CONNECTIONS = 4  # no more than the job slots, so that a 503 is an error
ROUND_SECONDS = 5
MOST_GROWTH = 0.05
MIB = 2**20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=500_000)
    wanted = parser.parse_args().requests
    sent = errors = 0
    memory = []
    with serving() as server:
        target = wrk.Target(server.port, psutil.Process(server.process.pid))
        requests = wrk.script(mixed_requests(server.client))
        print(f"{'requests':>9}{'errors':>8}{'MiB':>8}{'open files':>12}")
        while sent < wanted and not errors:
            run = wrk.load(target, requests, ROUND_SECONDS, CONNECTIONS, first=sent)
            sent, errors = sent + run.requests, errors + run.errors + (run.requests == 0)
            memory.append(target.process.memory_info().rss / MIB)
            print(f"{sent:9,}{errors:8,}{memory[-1]:8.1f}{target.process.num_fds():12}", flush=True)
    warm, last = memory[len(memory) // 4], memory[-1]
    print(
        f"soak: {sent:,} requests, {errors} errors; {warm:.1f} MiB after a quarter, {last:.1f} MiB at the end"
    )
    if errors or last > warm * (1 + MOST_GROWTH):
        sys.exit("The soak failed.")


def mixed_requests(client: httpx.Client) -> list[httpx.Request]:
    document = client.get("/openapi.json").json()
    examples = [example for route in operations(document) for example in examples_of(document, *route)]
    requests = [request for share in MIX for request in workload.requests(*share)]
    requests += [example.as_request() for example in examples] * REPEATS_OF_EXAMPLES
    random.Random(1).shuffle(requests)
    return requests


if __name__ == "__main__":
    main()
