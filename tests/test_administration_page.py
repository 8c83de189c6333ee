"""The integrator's page runs as it is written, and prints what it shows."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "administration.md"


def test_one_policy_from_quote_to_surrender(server, capsys):
    steps = re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", PAGE.read_text(), re.DOTALL)
    assert len(steps) > 5
    names = {}
    for code, shown in steps:
        exec(code.replace("http://localhost:8000", server.url), names)
        assert capsys.readouterr().out == shown
