"""Excerpts of answers, as the docs print them: fields and list items left out, numbers rounded."""

from decimal import Decimal

LIST_ITEMS = 2
DIGITS = 7
DECIMALS = 8


def shorten(answer):
    """The first items of each list, with few digits and no fingerprints, so that all machines agree."""
    if isinstance(answer, dict):
        return {key: shorten(value) for key, value in answer.items() if not key.endswith("fingerprint")}
    if isinstance(answer, list):
        return [shorten(item) for item in answer[:LIST_ITEMS]]
    if isinstance(answer, float):
        whole_digits = len(str(int(abs(answer)))) if abs(answer) >= 1 else -1
        return round(answer, min(DECIMALS, max(2, DIGITS - whole_digits))) + 0.0
    return answer


def misquotes(excerpt, answer, pointer=""):
    """Where an excerpt, parsed with `parse_float=Decimal`, says what the answer does not."""
    if isinstance(excerpt, dict) and isinstance(answer, dict):
        for key, value in excerpt.items():
            if key in answer:
                yield from misquotes(value, answer[key], f"{pointer}/{key}")
            else:
                yield f"{pointer}/{key} is not in the answer"
    elif isinstance(excerpt, list) and isinstance(answer, list):
        if answer and not excerpt:
            yield f"{pointer} is not empty"
        remaining = iter(answer)
        for quoted in excerpt:
            if all(any(misquotes(quoted, item)) for item in remaining):
                yield f"{pointer} has no item {quoted}, or not in this order"
    elif not _reads_as(excerpt, answer):
        yield f"{pointer} is {answer!r}, not {excerpt}"


def _reads_as(printed, value):
    """A number is right to its last printed digit."""
    if type(printed) not in (int, Decimal) or type(value) not in (int, float):
        return printed == value and type(printed) is type(value)
    last_digit = Decimal(10) ** Decimal(printed).as_tuple().exponent
    return abs(Decimal(value) - printed) <= last_digit / 2
