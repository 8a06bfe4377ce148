"""How a long check lets its caller follow it, stop it, and refuse it memory.

Every loop whose length an input can drive is `paced`, and every large table is announced by
`reserve`. Without a watch, as in a solver's own checks, neither does anything.
"""

from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Watch:
    """`pulse` is called at each step, and `reserve` with bytes and their use. Either may raise."""

    pulse: Callable[[], None]
    reserve: Callable[[float, str], None]
    loops: dict[str, tuple[int, int | None]] = field(default_factory=dict)

    @property
    def place(self) -> str:
        """The named loops that are running, the outermost first: `net 2 of 9, split 40`."""
        return ", ".join(
            f"{noun} {at:,}" + (f" of {total:,}" if total else "")
            for noun, (at, total) in self.loops.items()
        )

    def steps(self, items: Iterable[T], noun: str | None, total: int | None) -> Iterator[T]:
        try:
            for at, item in enumerate(items, 1):
                if noun:
                    self.loops[noun] = at, total
                self.pulse()
                yield item
        finally:
            self.loops.pop(noun or "", None)


_current: ContextVar[Watch | None] = ContextVar("watch", default=None)


@contextmanager
def watched(watch: Watch) -> Iterator[None]:
    """Have the checks that this thread runs in the block report to the watch."""
    token = _current.set(watch)
    try:
        yield
    finally:
        _current.reset(token)


def paced(items: Iterable[T], noun: str | None = None, total: int | None = None) -> Iterable[T]:
    """The items, with a pulse before each. With a noun, the loop is part of the watch's `place`."""
    watch = _current.get()
    if watch is None:
        return items
    return watch.steps(items, noun, len(items) if isinstance(items, Sized) else total)


def reserve(size: float, what: str) -> None:
    """Ask for about so many bytes, before they are taken."""
    if watch := _current.get():
        watch.reserve(size, what)
