"""Names and numbers as they are shown."""

import codecs
import os
import sys
from typing import TextIO

output_faults: list[Exception] = []
# What stands for the letters of pictures and tables, where an encoding lacks them.
_IN_ASCII = {
    **dict.fromkeys("╭╮╯╰┌┐└┘├┤┬┴┼", "+"),
    **dict.fromkeys("│╵╷", "|"),
    **dict.fromkeys("─╴╶", "-"),
    **dict(zip("═░■●•◆·┊…", "=##o*X.:~", strict=True)),
    "\N{BOX DRAWINGS LIGHT DIAGONAL UPPER LEFT TO LOWER RIGHT}": "\\",
    "\N{BOX DRAWINGS LIGHT DIAGONAL UPPER RIGHT TO LOWER LEFT}": "/",
    **dict.fromkeys(map(chr, range(0x2801, 0x2900)), "*"),  # braille
}
_FALLBACK = "switchroute-ascii"


def _in_ascii(fault: UnicodeError) -> tuple[str, int]:
    assert isinstance(fault, UnicodeEncodeError)
    return "".join(_IN_ASCII.get(c, "?") for c in fault.object[fault.start : fault.end]), fault.end


codecs.register_error(_FALLBACK, _in_ascii)


def printable(text: str) -> str:
    """The text with control characters spelled out, so that no terminal acts on them."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def number(value: float | None) -> str:
    """A cost or bound, without a float's noise; a dash where there is none."""
    if value is None:
        return "-"
    return str(int(value)) if value % 1 == 0 and abs(value) < 1e16 else f"{value:.12g}"


def percent(gap: float | None) -> str:
    """A relative gap. One that is open never reads as zero."""
    if gap is None:
        return "-"
    return "0%" if gap == 0 else "<0.01%" if gap < 1e-4 else f"{gap:.2%}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def is_terminal(stream: TextIO) -> bool:
    """Whether a line on this stream can be redrawn."""
    return not stream.closed and stream.isatty() and os.environ.get("TERM") != "dumb"


def write(stream: TextIO, text: str) -> None:
    """Write at once, and never fail: the work goes on, and so do the other outputs.

    Why standard output was lost is kept in `output_faults`. A reader that has left, as `head`
    does, is no fault.
    """
    try:
        if stream is sys.stdout and stream.encoding and not text.isascii():
            text = text.encode(stream.encoding, _FALLBACK).decode(stream.encoding)
        stream.write(text)
        stream.flush()
    except (OSError, ValueError) as fault:
        if stream is sys.stdout and not isinstance(fault, BrokenPipeError):
            output_faults.append(fault)
