"""Timeouts for the many waits that end at once."""

import asyncio
from collections.abc import Awaitable
from time import monotonic
from typing import Any, TypeVar

_Result = TypeVar("_Result")

TICK_SECONDS = 0.25


class Watchdog:
    """One timer for all waits. A timer for each, as in `asyncio.timeout`, adds a twentieth to a request."""

    def __init__(self) -> None:
        self._deadlines: dict[asyncio.Task[Any], float] = {}
        self._ticking_on: asyncio.AbstractEventLoop | None = None

    async def wait(self, awaitable: Awaitable[_Result], seconds: float) -> _Result:
        """The result, or a `TimeoutError` within a tick of `seconds`."""
        task = asyncio.current_task()
        assert task is not None
        self._deadlines[task] = monotonic() + seconds
        if self._ticking_on is not task.get_loop():
            self._ticking_on = task.get_loop()
            self._ticking_on.call_later(TICK_SECONDS, self._tick)
        try:
            return await awaitable
        except asyncio.CancelledError:
            if task in self._deadlines or task.uncancel() > 0:
                raise  # Someone else has cancelled it.
            raise TimeoutError from None
        finally:
            self._deadlines.pop(task, None)

    def _tick(self) -> None:
        now = monotonic()
        for task in [task for task, deadline in self._deadlines.items() if deadline <= now]:
            del self._deadlines[task]
            task.cancel()
        if self._deadlines:
            asyncio.get_running_loop().call_later(TICK_SECONDS, self._tick)
        else:
            self._ticking_on = None
