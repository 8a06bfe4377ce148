"""One reader or writer per file format, and `read`, which picks among the readers."""

import importlib
import os
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from switchroute.formats import qoblib
from switchroute.formats import result as result_format
from switchroute.formats.result import read_result, write_result
from switchroute.formats.rows import located
from switchroute.formats.source import STDIN, FilePath, Source, or_bundled, read_bytes, shown_name
from switchroute.model import Channel, GraphPacking, InputError, Instance, Result
from switchroute.model.arguments import checks_arguments
from switchroute.model.options import require_choice

# Each format's extensions, in the order in which the readers are asked about a file's content.
EXTENSIONS: dict[str, tuple[str, ...]] = {
    "stp": (".stp", ".gr"),
    "gml": (".gml",),
    "tsplib": (".tsp",),
    "contest": (),
    "tiles": (),
    "sbx": (".sbx",),
    "maze": (".infile",),
    "channel": (".channel", ".chan", ".ch", ".pin"),
    "sb": (".sb",),
    "numberlink": (),
}
FORMATS = (*EXTENSIONS, "qoblib")

# A file's bytes, or those of a QOBLIB folder's files by name.
Content = bytes | dict[str, bytes]

__all__ = ["FORMATS", "read", "read_result", "write_result"]


@checks_arguments
def read(path: FilePath, format: str | None = None, tracks: int | None = None) -> Instance:
    """Read an instance from a file, a QOBLIB folder or, for `-`, standard input.

    The format is told by content first and by extension second. `tracks` fixes the number of
    rows in a channel. A bare name that the working folder lacks may be a bundled box's. Whatever
    cannot be read raises `InputError`.
    """
    path = or_bundled(path)
    return parse(load(path), shown_name(path), format, tracks)


def read_stored(path: FilePath, instance: Instance) -> Result:
    """A JSON result or, for a QOBLIB instance, also a .sol file."""
    source = Source.open(path)
    if isinstance(instance, GraphPacking) and qoblib.is_solution(source):
        return qoblib.parse_solution(source, instance)
    return result_format.parse(source)


def load(path: FilePath) -> Content:
    """All the bytes that make the instance at this path."""
    return qoblib.load(path) if path != STDIN and os.path.isdir(path) else read_bytes(path)


def parse(
    content: Content, file: str = "<input>", format: str | None = None, tracks: int | None = None
) -> Instance:
    """As `read`, for content that is already in memory."""
    if format is not None:
        require_choice("format", format, FORMATS)
        if (format == "qoblib") == isinstance(content, bytes):
            raise InputError("the format qoblib is a folder, and every other one a file", file)
    instance: Instance
    if isinstance(content, bytes):
        source = Source.decode(content, file)
        with located(source, None):
            format = format or detect(source)
            instance = _reader(format).parse(source) if format else _unrecognised(source)
    else:
        instance = qoblib.parse(file, content)
    return with_tracks(instance, tracks, file)


def with_tracks(instance: Instance, tracks: int | None, file: str | None = None) -> Instance:
    if tracks is None:
        return instance
    if not isinstance(instance, Channel):
        raise InputError("this is no channel, so it has no tracks to set", file)
    return replace(instance, tracks=tracks)


def detect(source: Source) -> str | None:
    """The format that the content shows, or else the extension."""
    for format in EXTENSIONS:
        if _reader(format).recognises(source):
            return format
    suffix = Path(source.file).suffix.lower()
    return next((format for format, known in EXTENSIONS.items() if suffix in known), None)


def _unrecognised(source: Source) -> Instance:
    """An .sbx file may show its first telling statement late."""
    if not any(line.strip() for line in source.lines):
        raise source.error(None, "the file is empty")
    try:
        return _reader("sbx").parse(source)
    except InputError:
        known = ", ".join(FORMATS)
        cause = (
            f"format not recognised; the formats are {known}. If it is one, name it with --format"
        )
        raise source.error(None, cause) from None


def _reader(format: str) -> ModuleType:
    return importlib.import_module(f"switchroute.formats.{format}")
