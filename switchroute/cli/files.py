"""The files that a command is given: bundled instances, stored results and outputs."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from switchroute.cli.process import say
from switchroute.engine.memory import TooLarge
from switchroute.formats import qoblib, read
from switchroute.formats import result as result_format
from switchroute.formats.atomic import require_writable
from switchroute.formats.source import STDIN, FilePath, Source, bundled_path, shown_name
from switchroute.model import Channel, GraphPacking, InputError, Instance, Result, Switchbox

_MOST_NAMES = 10
_BUNDLED = (".sbx", ".csv", ".def", ".lef")


def read_instance(
    path: str, format: str | None, tracks: int | None, quiet: bool = False
) -> Instance:
    """Read the file or, if there is none, the bundled instance of that name."""
    instance = read(bundled(path, quiet), format, tracks)
    lone = _one_pin_nets(instance)
    if lone and not quiet:
        names = ", ".join(lone[:_MOST_NAMES]) + (", ..." if len(lone) > _MOST_NAMES else "")
        subject = f"net {names} has" if len(lone) == 1 else f"nets {names} have"
        say(f"warning: {subject} only one pin; no wire is needed")
    return instance


def bundled(path: str, quiet: bool) -> FilePath:
    """The path or, for a bare name that this folder does not have, the bundled file."""
    if os.path.dirname(path) or os.path.lexists(path) or not path.endswith(_BUNDLED):
        return path
    if not (found := bundled_path(path)).is_file():
        return path
    if not quiet:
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


def read_stored(path: str, instance: Instance) -> Result:
    """A JSON result or, for a QOBLIB instance, also a .sol file."""
    source = Source.open(path)
    if isinstance(instance, GraphPacking) and qoblib.is_solution(source):
        return qoblib.parse_solution(source, instance)
    return result_format.parse(source)


def require_output(path: str, *inputs: str | None) -> None:
    """Refuse, before any work is done, an output that cannot be written or is one of the inputs."""
    require_writable(path)
    for given in inputs:
        both = given and given != STDIN and os.path.isfile(given) and os.path.isfile(path)
        if given and both and os.path.samefile(given, path):
            raise InputError("this is an input and would be overwritten; name another file", path)


def require_packing(instance: Instance, path: str) -> GraphPacking:
    """The instance, if a .sol file can describe its solutions."""
    if not isinstance(instance, GraphPacking):
        raise InputError("only a QOBLIB instance has .sol solutions; use another extension", path)
    return instance


@contextmanager
def naming(path: str) -> Iterator[None]:
    """Let the refusal of an instance that is too large name its file."""
    try:
        yield
    except TooLarge as fault:
        raise InputError(fault.cause, shown_name(path)) from None
