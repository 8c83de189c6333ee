"""Logs: one JSON object a line on standard output, with no policy data and no keys."""

import logging
import sys
import traceback
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

import orjson

_LINE = orjson.OPT_APPEND_NEWLINE | orjson.OPT_UTC_Z

# A write of up to this size is not interleaved with another worker's, even in a pipe.
_ATOMIC_BYTES = 4096


def write_entries(entries: Iterable[dict[str, Any]]) -> None:
    """Writes many lines at once. `logging` would cost as much for each as a premium does."""
    pending = bytearray()
    for entry in entries:
        line = orjson.dumps(entry, option=_LINE)
        if pending and len(pending) + len(line) > _ATOMIC_BYTES:
            _write(pending)
            pending.clear()
        pending += line
    if pending:
        _write(pending)


def _write(lines: bytearray) -> None:
    # A full disk or a closed pipe is no reason to fail a request.
    with suppress(OSError):
        sys.stdout.write(lines.decode())
        sys.stdout.flush()


def describe(error: BaseException) -> dict[str, Any]:
    """An exception's type and where it arose. Its message is left out, since it may quote a policy."""
    frames = traceback.walk_tb(error.__traceback__)
    return {
        "error": type(error).__name__,
        "traceback": [
            f"{frame.f_code.co_filename}:{line} in {frame.f_code.co_name}" for frame, line in frames
        ],
    }


class JsonHandler(logging.Handler):
    """Gives the messages of uvicorn and other libraries the same form."""

    def emit(self, record: logging.LogRecord) -> None:
        error = record.exc_info[1] if record.exc_info else None
        fields = describe(error) if error else {}
        level, message = record.levelname.lower(), record.getMessage().strip()
        write_entries([{"time": datetime.now(UTC), "level": level, "message": message, **fields}])


def logging_config(level: str) -> dict[str, Any]:
    """For `logging.config.dictConfig`, which uvicorn calls in every worker."""
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "handlers": {"json": {"class": f"{__name__}.{JsonHandler.__name__}"}},
        "root": {"handlers": ["json"], "level": level.upper()},
        # Its warnings quote bytes of a broken upload, of which the sender is told anyway.
        "loggers": {"python_multipart": {"level": "CRITICAL"}},
    }
