"""A mixed-integer program, and its text as free MPS or in CPLEX's LP format."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Sense = Literal["<=", "=", ">="]
Terms = Iterable[tuple[int, float]]
# The variable that is always 1. It carries a fixed cost, on whose form readers do not agree.
ONE = 0

_MPS_SENSES = {"<=": "L", "=": "E", ">=": "G"}
_TERMS_PER_LINE = 4


class Variable(NamedTuple):
    """It lies between 0 and 1, unless it `is_fixed` at 1."""

    name: str
    cost: float
    is_integer: bool
    is_fixed: bool


class Constraint(NamedTuple):
    name: str
    terms: list[tuple[int, float]]
    sense: Sense
    rhs: float


@dataclass
class Mip:
    """It is minimised. `comments` head the file."""

    comments: list[str] = field(default_factory=list)
    variables: list[Variable] = field(default_factory=lambda: [Variable("one", 0, False, True)])
    constraints: list[Constraint] = field(default_factory=list)

    def variable(
        self, name: str, cost: float = 0, is_integer: bool = False, is_fixed: bool = False
    ) -> int:
        self.variables.append(Variable(name, cost, is_integer, is_fixed))
        return len(self.variables) - 1

    def add_fixed_cost(self, cost: float) -> None:
        self.variables[ONE] = self.variables[ONE]._replace(cost=self.variables[ONE].cost + cost)

    def constrain(self, name: str, terms: Terms, sense: Sense, rhs: float) -> None:
        """Neither format has an empty row, so one that cannot hold is written with `ONE`."""
        if listed := list(terms):
            self.constraints.append(Constraint(name, listed, sense, rhs))
        elif (rhs > 0 and sense != "<=") or (rhs < 0 and sense != ">="):
            self.constraints.append(Constraint(name, [(ONE, 1)], sense, rhs + 1))


def mps_lines(mip: Mip) -> Iterator[str]:
    entries = [[("cost", variable.cost)] for variable in mip.variables]
    for constraint in mip.constraints:
        for index, value in constraint.terms:
            entries[index].append((constraint.name, value))
    yield from (f"* {_ascii(comment)}" for comment in mip.comments)
    yield from ("NAME switchroute", "ROWS", " N cost")
    yield from (f" {_MPS_SENSES[each.sense]} {each.name}" for each in mip.constraints)
    yield "COLUMNS"
    for is_integer in (False, True):
        yield from [" MARKER 'MARKER' 'INTORG'"] * is_integer
        for variable, own in zip(mip.variables, entries, strict=True):
            if variable.is_integer == is_integer:
                yield from (f" {variable.name} {row} {_number(value)}" for row, value in own)
    yield from (" MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f" rhs {each.name} {_number(each.rhs)}" for each in mip.constraints if each.rhs)
    yield "BOUNDS"
    yield from (f" {'FX' if each.is_fixed else 'UP'} bound {each.name} 1" for each in mip.variables)
    yield "ENDATA"


def lp_lines(mip: Mip) -> Iterator[str]:
    def sum_of(terms: Terms) -> str:
        words = [
            f"{'-' if value < 0 else '+'} {_number(abs(value))} {mip.variables[index].name}"
            for index, value in terms
        ]
        starts = range(0, len(words), _TERMS_PER_LINE)
        return "\n   ".join(" ".join(words[at : at + _TERMS_PER_LINE]) for at in starts)

    costs = [(n, each.cost) for n, each in enumerate(mip.variables) if each.cost or each.is_integer]
    yield from (f"\\ {_ascii(comment)}" for comment in mip.comments)
    yield from ("Minimize", f" cost: {sum_of(costs or [(ONE, 0)])}", "Subject To")
    for name, terms, sense, rhs in mip.constraints:
        yield f" {name}: {sum_of(terms)} {sense} {_number(rhs)}"
    yield "Bounds"
    yield from (f" {int(each.is_fixed)} <= {each.name} <= 1" for each in mip.variables)
    yield "Generals"
    yield from (f" {each.name}" for each in mip.variables if each.is_integer)
    yield "End"


WRITERS = {".mps": mps_lines, ".lp": lp_lines}


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _ascii(comment: str) -> str:
    """On one line, and short enough for any reader."""
    return comment.encode("unicode_escape").decode()[:200]
