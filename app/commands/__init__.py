"""The subcommands of `thiele`.

Each module has `register(subparsers)`, which sets `run` (options to exit code) as its parser's default.
Every module is imported on every start, so each imports what it needs inside `run`.
"""

import argparse
import sys
from collections.abc import Callable
from typing import TypeAlias

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def tune_process() -> None:
    """For a process that is thiele's own, and values books."""
    # Freeing one large block raises glibc's thresholds, so the heap is not trimmed after each batch.
    bytes(16 << 20)
    # A quote, and each call of numpy, must win the interpreter back from the threads that read a book.
    sys.setswitchinterval(0.001)


def whole_number(lowest: int, highest: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and lowest <= int(text) <= highest):
            raise argparse.ArgumentTypeError(f"give a whole number from {lowest} to {highest}")
        return int(text)

    return parse
