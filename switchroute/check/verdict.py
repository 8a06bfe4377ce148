"""What a check concludes."""

from dataclasses import dataclass
from fractions import Fraction


class VerificationError(Exception):
    """A result is wrong for its instance; the message says where."""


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


def exact(number: float) -> Fraction:
    """The number as its shortest decimal reads."""
    return Fraction(number) if isinstance(number, int) else Fraction(repr(float(number)))


def show(number: Fraction | float) -> float:
    """A number as it is printed: whole ones without a decimal point."""
    return int(number) if number % 1 == 0 and -(2**53) < number < 2**53 else float(number)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def expect_equal(what: str, stated: float | None, actual: Fraction) -> None:
    """Compare a stated number with the recomputed one, allowing for a float's last digits."""
    close = stated is not None and abs(stated - actual) <= 1e-14 * actual
    expect(close, f"{what} is given as {stated} but is {show(actual)}")
