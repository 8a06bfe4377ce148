"""The files that a command is given: bundled instances, stored results and outputs."""

import os
import stat
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from switchroute.cli.process import say
from switchroute.formats import qoblib, read
from switchroute.formats.atomic import is_stream, require_writable, target_of
from switchroute.formats.source import STDIN, FilePath, or_bundled, shown_name
from switchroute.model import Channel, GraphPacking, InputError, Instance, Switchbox
from switchroute.model.errors import TooLarge, shortened
from switchroute.plugins import source_of

_MOST_NAMES = 10


def read_instance(
    path: str, format: str | None, tracks: int | None, quiet: bool = False
) -> Instance:
    """Read the file or, if there is none, the bundled instance of that name."""
    instance = read(bundled(path, quiet), format, tracks)
    lone = _one_pin_nets(instance)
    if lone and not quiet:
        names = ", ".join(lone[:_MOST_NAMES]) + (", ..." if len(lone) > _MOST_NAMES else "")
        subject = f"net {names} has" if len(lone) == 1 else f"nets {names} have"
        say(shortened(f"warning: {subject} only one pin; no wire is needed"))
    return instance


def bundled(path: str, quiet: bool) -> FilePath:
    """The path or, for a bare name that this folder does not have, the bundled file."""
    if (found := or_bundled(path)) != path and not quiet:
        kind = {".csv": "table", ".lef": "library", ".def": "design"}.get(path[-4:], "instance")
        say(f"{path} is not in this folder; using the bundled {kind}")
    return found


def _one_pin_nets(instance: Instance) -> list[str]:
    if isinstance(instance, Switchbox):
        return [net.name for net in instance.nets if len(net.pins) == 1]
    if isinstance(instance, Channel):
        counts = Counter(instance.top + instance.bottom)
        return [name for name, count in counts.items() if count == 1 and name != "0"]
    if isinstance(instance, GraphPacking):
        return [name for name, terminals in instance.nets.items() if len(terminals) == 1]
    return []


def require_output(path: str, *inputs: str | None) -> None:
    """Refuse, before any work is done, an output that cannot be written or is one of the inputs."""
    require_outputs([path], inputs)


def require_outputs(paths: Iterable[str], inputs: Iterable[str | None]) -> None:
    """As `require_output`, for all that a command writes. No two may be the same file."""
    sources = {_identity(file) for given in inputs if given for file in _files_of(given)} - {None}
    taken: set[Path] = set()
    for path in paths:
        require_writable(path)
        target, name = target_of(path), shown_name(path)
        if _identity(target) in sources:
            raise InputError("this is an input and would be overwritten; name another file", name)
        if target in taken and not is_stream(target):
            raise InputError("two outputs would go to this file; give each its own", name)
        taken.add(target)


def _files_of(given: str) -> list[FilePath | int]:
    """What is read for an input. Standard input may be a file too."""
    if given == STDIN:
        return [0]
    if os.path.isdir(given):
        return [os.path.join(given, name) for name in (qoblib.ARCS, qoblib.TERMINALS)]
    return [bundled(given, quiet=True)]


def _identity(file: FilePath | int) -> tuple[int, int] | None:
    """The same for all names of a regular file, and None for anything else."""
    with suppress(OSError):
        status = os.stat(file)
        if stat.S_ISREG(status.st_mode):
            return status.st_dev, status.st_ino
    return None


def modules_of(settings: Mapping[str, Any]) -> list[str]:
    """The files of the user's own separators, which are inputs too."""
    return [str(file) for file in map(source_of, settings["separators"]) if file]


@contextmanager
def naming(path: str, kind: type[InputError] = TooLarge) -> Iterator[None]:
    """Let a refusal, by default that of an instance that is too large, name its file."""
    try:
        yield
    except kind as fault:
        raise InputError(fault.cause, shown_name(path)) from None
