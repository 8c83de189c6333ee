"""The depth and the number of values of a JSON text, measured as it streams and without parsing it.

Bytes alone do not bound what parsing costs: 32 MiB of `{},` takes over a gigabyte.
"""

import numpy as np
from starlette.responses import Response

from thiele.app.serving.limits import KIB, MAX_JSON_CONTAINERS, MAX_JSON_VALUES, MAX_NESTING
from thiele.app.serving.problems import problem

_OPEN, _CLOSE, _QUOTE, _COMMA = 1, 2, 3, 4
_MARKS = bytes.maketrans(b'[{]}",', bytes((_OPEN, _OPEN, _CLOSE, _CLOSE, _QUOTE, _COMMA)))
_ALL_ELSE = bytes(byte for byte in range(256) if byte not in b'[{]}",')

_SMALL = 64 * KIB


class JsonGauge:
    """Follows brackets and commas outside strings, chunk by chunk."""

    depth = containers = commas = 0
    in_string = False
    open_escape = b""

    def refusal(self, chunk: bytes, *, last: bool) -> Response | None:
        """Why the text, continued by `chunk`, is past a limit."""
        is_all = last and not self.containers
        if is_all and len(chunk) < _SMALL and chunk.count(b"{") + chunk.count(b"[") <= MAX_NESTING:
            return None
        if self._deepest(chunk) > MAX_NESTING:
            return problem(
                422, f"The body is nested more than {MAX_NESTING} levels deep. No request needs that."
            )
        if self.containers > MAX_JSON_CONTAINERS or self.commas >= MAX_JSON_VALUES:
            return problem(
                413,
                f"The body has more than {MAX_JSON_VALUES:,} values, or {MAX_JSON_CONTAINERS:,} objects and "
                "lists. Split the request, or send a book as a file to /v1/portfolio/valuation/file.",
            )
        return None

    def _deepest(self, chunk: bytes) -> int:
        """Counts a chunk in, and gives the greatest depth in it."""
        text = (self.open_escape + chunk).replace(b"\\\\", b"").replace(b'\\"', b"")
        self.open_escape = b"\\" if text.endswith(b"\\") else b""
        marks = np.frombuffer(text.translate(_MARKS, _ALL_ELSE), dtype=np.int8)
        if not marks.size:
            return self.depth
        in_string = np.logical_xor.accumulate(marks == _QUOTE) ^ self.in_string
        marks = marks * ~in_string
        opens = marks == _OPEN
        depths = self.depth + np.cumsum(opens.astype(np.int8) - (marks == _CLOSE), dtype=np.int32)
        self.depth, self.in_string = int(depths[-1]), bool(in_string[-1])
        self.containers += int(np.count_nonzero(opens))
        self.commas += int(np.count_nonzero(marks == _COMMA))
        return int(depths.max())
