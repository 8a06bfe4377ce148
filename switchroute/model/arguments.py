"""Checks the types of what callers pass, so that a wrong argument is named at once.

An argument has the same name in every public function, and so one table serves them all.
"""

import inspect
import os
import sys
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


class Kind(NamedTuple):
    words: str
    fits: Callable[[Any], bool]

    def __or__(self, other: "Kind") -> "Kind":
        return Kind(f"{self.words} or {other.words}", lambda v: self.fits(v) or other.fits(v))

    def require(self, name: str, value: object) -> None:
        if not self.fits(value):
            found = repr(value) if isinstance(value, str | int | float | None) else None
            raise TypeError(f"{name} must be {self.words}, not {(found or _a(value))[:60]}")


def _a(value: object) -> str:
    name = type(value).__name__
    return f"{'an' if name[0].lower() in 'aeiou' else 'a'} {name}"


def _of_class(words: str, module: str, name: str) -> Kind:
    """If the class's module is not loaded, nothing is of that class."""
    return Kind(words, lambda v: isinstance(v, getattr(sys.modules.get(module), name, ())))


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _is_words(value: Any) -> bool:
    """An iterator is taken on trust, since a look would use it up."""
    return isinstance(value, Iterable) and (
        iter(value) is value or all(isinstance(word, str) for word in value)
    )


TEXT = Kind("a string", lambda value: isinstance(value, str))
WHOLE = Kind("a whole number", lambda value: hasattr(value, "__index__"))
NUMBER = Kind("a number", lambda value: hasattr(value, "__float__"))
LIST = Kind("a list", _is_collection)
PATH = Kind("a path", lambda value: isinstance(value, str | bytes | os.PathLike))
_INSTANCE = _of_class("an instance", "switchroute.model", "Instance")
RESULT = _of_class("a Result", "switchroute.model", "Result")

_KINDS: dict[str, Kind] = {
    "instance": _INSTANCE | PATH,
    "start": RESULT | PATH,
    "result": RESULT | PATH,
    "layout": _of_class("a Layout", "switchroute.model.layout.design", "Layout"),
    "parameters": _of_class("Parameters", "switchroute.routing.parameters", "Parameters"),
    "progress": Kind("a function", callable),
    "stop": Kind("a threading.Event", lambda value: hasattr(value, "is_set")),
    "pins": WHOLE | Kind("a pair", lambda v: isinstance(v, tuple | list) and len(v) == 2),
    "lef_paths": PATH | LIST,
    **dict.fromkeys(("path", "def_path"), PATH),
    **dict.fromkeys(("model", "search", "formulation", "format", "relax"), TEXT),
    **dict.fromkeys(("bottom_layer", "top_layer"), TEXT),
    **dict.fromkeys(("layers", "threads", "seed", "tracks", "width", "height"), WHOLE),
    **dict.fromkeys(("via_cost", "time_limit", "gap", "density"), NUMBER),
    **dict.fromkeys(("cuts", "keep", "rules"), Kind("a list of strings", _is_words)),
    **dict.fromkeys(("markers", "window"), LIST),
    "separators": LIST | TEXT | Kind("a function", callable),
}


def checks_arguments(function: Callable[P, R]) -> Callable[P, R]:
    """Raise `TypeError` for an argument of the wrong kind. Its default is always right."""
    signature = inspect.signature(function)

    @wraps(function)
    def checked(*args: P.args, **keywords: P.kwargs) -> R:
        for name, value in signature.bind(*args, **keywords).arguments.items():
            if name in _KINDS and value is not signature.parameters[name].default:
                _KINDS[name].require(name, value)
        return function(*args, **keywords)

    return checked
