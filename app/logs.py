"""Logs: one JSON object a line on standard output, with no policy data and no keys."""

import logging
import sys
import traceback
from datetime import UTC, datetime
from typing import Any

import orjson

_LINE = orjson.OPT_APPEND_NEWLINE | orjson.OPT_UTC_Z


def write(level: str, message: str, fields: dict[str, Any]) -> None:
    """Write one line. Requests are logged here directly, as `logging` costs more than a premium does."""
    line = orjson.dumps(
        {"time": datetime.now(UTC), "level": level, "message": message, **fields}, option=_LINE
    )
    try:
        sys.stdout.write(line.decode())
        sys.stdout.flush()
    except OSError:
        pass  # A full disk or a closed pipe is no reason to fail a request.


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
        write(record.levelname.lower(), record.getMessage().strip(), describe(error) if error else {})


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
