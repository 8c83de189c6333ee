"""Every curl command in the README, the reference and the docs is run as printed, against a real server.

A `json` block straight after a command is an excerpt of its answer. A command without one must succeed.
"""

import json
import re
import subprocess
from decimal import Decimal

import pytest

from tests.contract.excerpts import misquotes
from tests.contract.refresh import ROOT
from tests.servers import require_tool

FRONT_PAGES = (ROOT / "README.md", ROOT / "openapi.md")
PAGES = (*FRONT_PAGES, *sorted(ROOT.glob("docs/*.md")))

_EXAMPLE = re.compile(r"^```\w*\n(curl .*?)^```\n(?:\s*^```json\n(.*?)^```)?", re.MULTILINE | re.DOTALL)
_ADDRESS = re.compile(r"(localhost|127\.0\.0\.1):8000")


def examples_on(page):
    text = page.read_text(encoding="utf-8")
    for found in _EXAMPLE.finditer(text):
        line = text.count("\n", 0, found.start()) + 1
        yield pytest.param(*found.groups(), id=f"{page.name}:{line}")


@pytest.mark.parametrize(("command", "excerpt"), [case for page in PAGES for case in examples_on(page)])
def test_an_example_runs_as_printed(server, tmp_path, command, excerpt):
    curl = f"{require_tool('curl')} --silent --show-error --noproxy '*' {'' if excerpt else '--fail'}"
    command, addresses = _ADDRESS.subn(f"127.0.0.1:{server.port}", command)
    assert addresses, "an example calls the local service"
    script = f'set -eo pipefail\ncurl() {{ {curl} "$@"; }}\n{command}'

    run = subprocess.run(["bash", "-c", script], cwd=tmp_path, capture_output=True, text=True, timeout=60)

    assert run.returncode == 0, run.stderr
    if excerpt:
        assert list(misquotes(json.loads(excerpt, parse_float=Decimal), json.loads(run.stdout))) == []


@pytest.mark.parametrize("page", FRONT_PAGES, ids=lambda page: page.name)
def test_a_page_shows_a_request_with_its_answer(page):
    assert any(excerpt for _, excerpt in _EXAMPLE.findall(page.read_text(encoding="utf-8")))
