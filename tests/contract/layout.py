"""JSON laid out for reading and for small diffs."""

import json
import textwrap


def to_text(value, width=100):
    """Whatever fits in `width` stays on one line, and lists of numbers are filled like prose."""
    flat = json.dumps(value, ensure_ascii=False)
    if len(flat) <= width or not isinstance(value, dict | list) or not value:
        return flat
    if isinstance(value, dict):
        opening, closing = "{}"
        inside = ",\n".join(f"{json.dumps(key)}: {to_text(item, width - 2)}" for key, item in value.items())
    elif all(isinstance(item, int | float) for item in value):
        opening, closing = "[]"
        inside = textwrap.fill(flat[1:-1], width - 2, break_on_hyphens=False)
    else:
        opening, closing = "[]"
        inside = ",\n".join(to_text(item, width - 2) for item in value)
    return f"{opening}\n{textwrap.indent(inside, '  ')}\n{closing}"
