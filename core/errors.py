"""What the engine says about its input: a refusal, or a warning beside a result."""

from dataclasses import dataclass


class InputError(ValueError):
    """Input that cannot be valued. `pointer` names the field, and `detail` the cause and the remedy."""

    def __init__(self, pointer: str, detail: str) -> None:
        super().__init__(pointer, detail)
        self.pointer = pointer
        self.detail = detail

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}" if self.pointer else self.detail

    def under(self, parent: str) -> "InputError":
        """The same error, for a caller who knows where in the request the faulty object stands."""
        return InputError(parent + self.pointer, self.detail)


@dataclass(frozen=True, slots=True)
class Notice:
    """A warning: the result stands, but its reader should know this."""

    code: str
    detail: str
