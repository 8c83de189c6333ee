"""The earlier commit that the year-end is timed against."""

import subprocess
import sys
from pathlib import Path

COMMIT = "a9b30398640252c92042160eedd6ffc9a80b95de"
NAME = COMMIT[:7]

_ROOT = Path(__file__).parents[2]


def install(folder: Path) -> Path:
    """Its `thiele`, in an environment of its own with the same versions of the libraries."""
    archive, programs = folder / "baseline.tar", folder / "baseline" / "bin"
    install = ["install", "--quiet", "--constraint", _ROOT / "constraints.txt", archive]
    for command in (
        ["git", "-C", _ROOT, "archive", "--prefix", "thiele/", "--output", archive, COMMIT],
        [sys.executable, "-m", "venv", programs.parent],
        [programs / "python", "-m", "pip", *install],
    ):
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            sys.exit(
                f"{done.stderr}\n{NAME} could not be installed. It needs git's whole history, or --baseline."
            )
    return programs / "thiele"
