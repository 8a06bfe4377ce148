"""Finds a user's own separators, and makes whatever goes wrong in one an error of the input."""

import hashlib
import importlib
import os
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from switchroute.model import FractionalRouting, Inequality, InputError
from switchroute.model.errors import require
from switchroute.model.separation import OwnSeparator

Separating = Callable[[FractionalRouting], Iterable[Inequality] | None] | str


def own_separators(given: Iterable[Separating] | Separating | None) -> tuple[OwnSeparator, ...]:
    """Each is a function of a `FractionalRouting`, or its name as MODULE:NAME."""
    listed = [given] if isinstance(given, str) or callable(given) else given or ()
    found: dict[str, OwnSeparator] = {}
    for each in listed:
        function = _named(each) if isinstance(each, str) else each
        owner = function if hasattr(function, "__name__") else type(function)
        name = (
            each if isinstance(each, str) else f"{owner.__module__ or '__main__'}:{owner.__name__}"
        )
        require(callable(function), f"the separator {name} is no function")
        name += f" ({len(found) + 1})" * (name in found)
        found[name] = OwnSeparator(name, _guarded(name, function))
    return tuple(found.values())


def source_of(name: str) -> Path | None:
    """The file of a separator that is named as MODULE:NAME."""
    file = getattr(_module(name), "__file__", None)
    return Path(file) if file else None


def digest_of(name: str) -> str:
    source = source_of(name)
    return hashlib.sha256(source.read_bytes() if source else b"").hexdigest()


def _named(name: str) -> Any:
    module, attribute = _module(name), name.partition(":")[2]
    require(
        hasattr(module, attribute), f"the module {module.__name__} has no separator {attribute}"
    )
    return getattr(module, attribute)


def _module(name: str) -> ModuleType:
    """From the working folder, or else from wherever Python finds modules."""
    module, _, attribute = name.partition(":")
    is_name = all(map(str.isidentifier, (*module.split("."), attribute)))
    require(
        is_name and not module.endswith(".py"),
        f"write a separator as MODULE:NAME, such as mine:cuts for cuts in mine.py, not {name}",
    )
    sys.path.insert(0, folder := os.getcwd())
    try:
        importlib.invalidate_caches()
        with _blaming(f"the separator {name} cannot be imported"):
            return importlib.import_module(module)
    finally:
        sys.path.remove(folder)


def _guarded(name: str, function: Any) -> Callable[[FractionalRouting], list[Inequality]]:
    lock = threading.Lock()

    def separate(point: FractionalRouting) -> list[Inequality]:
        with lock, _blaming(f"the separator {name} failed"):
            found = function(point)
            cuts = [found] if isinstance(found, Inequality) else list(found or ())
        for cut in cuts:
            require(
                isinstance(cut, Inequality),
                f"the separator {name} gave {cut!r}, which is no Inequality",
            )
        return cuts

    return separate


@contextmanager
def _blaming(what: str) -> Iterator[None]:
    """An exception in the block names the user's file and line, if it has come through one."""
    try:
        yield
    except MemoryError:
        raise
    except (Exception, SystemExit) as fault:
        ours = (
            str(Path(__file__).parent) + os.sep,
            str(Path(os.__file__).parent) + os.sep + "importlib",
        )
        places: list[tuple[str | None, int | None]] = [
            (frame.filename, frame.lineno)
            for frame in traceback.extract_tb(fault.__traceback__)[2:]
            if not frame.filename.startswith((*ours, "<frozen"))
        ]
        places += [(fault.filename, fault.lineno)] if isinstance(fault, SyntaxError) else []
        cause = fault.cause if isinstance(fault, InputError) else f"{type(fault).__name__}: {fault}"
        raise InputError(f"{what}: {cause}", *(places or [(None, None)])[0]) from fault
