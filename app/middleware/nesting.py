"""The depth of a JSON text, measured as it streams and without parsing it."""

import numpy as np

from thiele.app.limits import MAX_NESTING

_STEPS = bytes.maketrans(b'[{]}"', b"\x01\x01\xff\xff\x00")  # as int8: in, out, and 0 for a quote
_ALL_ELSE = bytes(byte for byte in range(256) if byte not in b'[{]}"')


class Nesting:
    """Follows brackets outside strings, chunk by chunk."""

    depth = 0
    in_string = False
    open_escape = b""

    def too_deep(self, chunk: bytes, *, last: bool) -> bool:
        """Whether the text, continued by `chunk`, goes past `MAX_NESTING` levels."""
        if last and self.depth + chunk.count(b"{") + chunk.count(b"[") <= MAX_NESTING:
            return False
        text = (self.open_escape + chunk).replace(b"\\\\", b"").replace(b'\\"', b"")
        self.open_escape = b"\\" if text.endswith(b"\\") else b""
        steps = np.frombuffer(text.translate(_STEPS, _ALL_ELSE), dtype=np.int8)
        if not steps.size:
            return False
        in_string = np.logical_xor.accumulate(steps == 0) ^ self.in_string
        depths = self.depth + np.cumsum(steps * ~in_string, dtype=np.int32)
        self.depth, self.in_string = int(depths[-1]), bool(in_string[-1])
        return bool(depths.max() > MAX_NESTING)
