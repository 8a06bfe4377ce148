"""The one exception that bad input raises, and the checks that the dataclasses share."""

import re

MAX_WEIGHT = 1e100

_LONGEST_MESSAGE = 600
_LONG_WORD = re.compile(r"(?<!\S)\S{150,}")


def shortened(text: str) -> str:
    """A message that echoes much of its input loses the middle of each long word, and its own."""
    if len(text) > _LONGEST_MESSAGE:
        text = _LONG_WORD.sub(lambda word: _ends(word[0], 40), text)
    return _ends(text, _LONGEST_MESSAGE // 3) if len(text) > _LONGEST_MESSAGE else text


def _ends(text: str, length: int) -> str:
    return f"{text[:length]}...{text[-length:]}"


class InputError(ValueError):
    """A file, an instance or an option that cannot be used; reads `file:line: cause`."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        cause = shortened(cause)
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return f"{shortened(place)}: {self.cause}" if place else self.cause


class TooLarge(InputError):
    """An instance whose estimate of memory is past the limit, or more than is free."""


def require(condition: bool, cause: str) -> None:
    """Raise `InputError(cause)` unless the condition holds."""
    if not condition:
        raise InputError(cause)


def require_weight(weight: float, what: str = "a weight") -> None:
    """Refuse a cost that is negative, not a number, or so large that sums of it overflow."""
    if not 0 <= weight <= MAX_WEIGHT:
        raise InputError(f"{what} must be a number from 0 to {MAX_WEIGHT:g}, not {weight}")
