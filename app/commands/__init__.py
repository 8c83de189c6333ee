"""The subcommands of `thiele`.

Each module has `register(subparsers)`, which sets `run` (options to exit code) as its parser's default.
Every module is imported on every start, so each imports what it needs inside `run`.
"""

import argparse
import ctypes
import os
import platform
import sys
from collections.abc import Callable
from typing import TypeAlias

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_M_ARENA_MAX = -8  # of glibc's malloc.h


def tune_process() -> None:
    """For a process that is thiele's own, and values books. Call it before pyarrow is imported."""
    # A heap for each thread, and the huge pages of pyarrow's allocator, would each hold 30 MiB that is free.
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    os.environ.setdefault("MIMALLOC_ARENA_EAGER_COMMIT", "0")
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
