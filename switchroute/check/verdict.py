"""What a check concludes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from switchroute.model import Node
from switchroute.model.errors import shortened

# How far a sum of floats may stray: relative to the sum, and at most.
_NOISE, _MOST_NOISE = Fraction(1, 10**14), Fraction(1, 10**6)


class Fault(NamedTuple):
    """A broken rule in words, with the nets and the nodes that it concerns."""

    text: str
    nets: tuple[str, ...] = ()
    nodes: tuple[Node, ...] = ()


class VerificationError(Exception):
    """A result is wrong for its instance. The message is that of the first of its `faults`."""

    def __init__(self, fault: Fault | str, *more: Fault) -> None:
        faults = (Fault(fault) if isinstance(fault, str) else fault), *more
        self.faults = tuple(each._replace(text=shortened(each.text)) for each in faults)
        super().__init__(self.faults[0].text)


class VerificationStopped(Exception):
    """A limit ended the check, so the result is neither verified nor rejected."""


class TooLargeToCheck(Exception):
    """A bound may be right, but recomputing it would take too long."""


@dataclass(frozen=True)
class Verdict:
    """A check that passed. `summary` says in words how much of the result it covers.

    `cost` is the recomputed cost of the solution, `certified_bound` the recomputed bound of the
    certificate or proof, and `optimal` whether the two meet. `proven` says that the result's
    status and bounds are certified in full. All this holds for the `model`, `layers`, `via_cost`
    and `tracks`.
    """

    summary: str
    cost: float | None = None
    certified_bound: float | None = None
    optimal: bool = False
    proven: bool = False
    model: str | None = None
    layers: int | None = None
    via_cost: float | None = None
    tracks: int | None = None
    warning: str | None = None


@dataclass(frozen=True)
class Tally:
    """A valid solution added up: its cost, each net's length and its vias."""

    cost: Fraction
    lengths: tuple[Fraction, ...]
    vias: int = 0


def expect(condition: bool, fault: str) -> None:
    """Raise `VerificationError(fault)` unless the condition holds."""
    if not condition:
        raise VerificationError(fault)


def expect_none(faults: Iterable[Fault]) -> None:
    """Raise `VerificationError` with all of these, if there are any."""
    if found := list(faults):
        raise VerificationError(*found)


def exact(number: float) -> Fraction:
    """The number as its shortest decimal reads. A weight has no more digits than a float."""
    is_held = isinstance(number, int) and abs(number) <= 2**53
    return Fraction(number) if is_held else Fraction(repr(float(number)))


def show(number: Fraction | float) -> float:
    """A number as it is printed: whole ones without a decimal point."""
    return int(number) if number % 1 == 0 and -(2**53) < number < 2**53 else float(number)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def is_at_most(stated: float, actual: Fraction | float) -> bool:
    """An integer is compared as it is. A float may be the nearest to a number that none holds."""
    return stated <= (actual if isinstance(stated, int) else float(actual))


def is_equal(stated: float | None, actual: Fraction) -> bool:
    """Exactly, for whole numbers and decimals of up to 15 digits. More are a float sum's noise."""
    if stated is None or not math.isfinite(stated):
        return False
    if stated == (actual if isinstance(stated, int) else float(actual)):
        return True
    is_noisy = stated % 1 != 0 and float(f"{stated:.15g}") != stated
    return is_noisy and abs(exact(stated) - actual) <= min(_NOISE * actual, _MOST_NOISE)


def misstated(what: str, stated: float | None, actual: Fraction) -> list[Fault]:
    """A fault, if a stated number is not the recomputed one."""
    shown = int(actual) if actual % 1 == 0 else float(actual)
    return (
        [] if is_equal(stated, actual) else [Fault(f"{what} is given as {stated} but is {shown}")]
    )
