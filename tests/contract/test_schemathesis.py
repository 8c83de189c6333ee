"""Generated requests, valid and not: none gives a 500, and every answer fits the document."""

import subprocess
import sys

from tests.contract.refresh import ROOT
from tests.servers import environment

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_generated_requests_get_documented_answers(server, tmp_path):
    command = [
        *(sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"),
        *("--checks", CHECKS, "--phases", "examples,fuzzing", "--seed", "1", "--max-examples", "25"),
        *("--suppress-health-check", "all", "--no-shrink", "--no-color"),
    ]
    hooks = environment(SCHEMATHESIS_HOOKS="tests.contract.schemathesis_hooks", PYTHONPATH=ROOT)
    run = subprocess.run(command, cwd=tmp_path, env=hooks, capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stdout + run.stderr
