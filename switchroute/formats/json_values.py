"""Parsed JSON as typed values. A wrong one raises `InputError`, which names its field."""

from collections.abc import Callable
from typing import Any, TypeVar

from switchroute.model import InputError, Node
from switchroute.model.errors import require

T = TypeVar("T")
_LARGEST = 1e300


def field(data: Any, name: str, read: Callable[[Any], T]) -> T:
    require(name in as_object(data), f"the field '{name}' is missing")
    try:
        return read(data[name])
    except InputError as fault:
        raise InputError(f"in '{name}': {fault.cause}") from None


def expected(value: Any, fits: bool, what: str) -> Any:
    if not fits:
        found = "an object" if isinstance(value, dict) else repr(value)[:40]
        raise InputError(f"expected {what}, found {found}")
    return value


def as_object(value: Any) -> dict[str, Any]:
    return expected(value, isinstance(value, dict), "an object")


def as_list(value: Any) -> list[Any]:
    return expected(value, isinstance(value, list | tuple), "a list")


def as_text(value: Any) -> str:
    return expected(value, isinstance(value, str), "a string")


def as_texts(value: Any) -> tuple[str, ...]:
    return tuple(map(as_text, as_list(value)))


def as_number(value: Any) -> float:
    return expected(value, type(value) in (int, float) and abs(value) < _LARGEST, "a finite number")


def as_whole(value: Any) -> int:
    return int(expected(value, as_number(value) % 1 == 0, "a whole number"))


def as_node(value: Any) -> Node:
    if not isinstance(value, list | tuple):
        return as_whole(value)
    x, y, layer = map(as_whole, expected(value, len(value) == 3, "a node [x, y, layer]"))
    return x, y, layer


def as_nodes(value: Any, counts: tuple[int, ...], what: str) -> tuple[Node, ...]:
    return tuple(map(as_node, expected(value, len(as_list(value)) in counts, what)))
