"""The subcommands of `thiele`.

Each module has `register(subparsers)`, which sets `run` (options to exit code) as its parser's default.
Every module is imported on every start, so each imports what it needs inside `run`.
"""

import argparse
from typing import TypeAlias

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
