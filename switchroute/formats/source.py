"""The one place where bytes become text: size limit, encoding and line ends."""

import codecs
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from switchroute.model import InputError
from switchroute.model.errors import TooLarge
from switchroute.model.memory import require_memory

MAX_FILE_BYTES = 256 * 2**20
_BYTES_AT_ONCE, _BYTES_UNASKED = 2**22, 2**26
STDIN = "-"

FilePath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Windows-1252 with its five holes filled, so that different bytes always stay different names.
_WINDOWS = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}
# Invisible marks go, and the full-width forms that East Asian keyboards type become ASCII.
_PLAIN_LETTERS = {0xFEFF: None, 0x200B: None} | {0xFEE0 + code: code for code in range(33, 127)}


@dataclass(frozen=True)
class Source:
    """A decoded file. `file` is its name in messages, and `stem` the default instance name."""

    file: str
    stem: str
    lines: tuple[str, ...]

    @classmethod
    def open(cls, path: FilePath) -> "Source":
        """Read a file, or standard input for `-`."""
        return cls.decode(read_bytes(path), shown_name(path))

    @classmethod
    def decode(cls, data: bytes, file: str = "<input>") -> "Source":
        """Decode UTF-8, UTF-16, UTF-32 or else a Windows code page, with any line ends."""
        text = _text(data, file).rstrip("\x1a")
        text = text if text.isascii() else text.translate(_PLAIN_LETTERS)
        if "\0" in text:
            raise InputError("this is no text file; unpack it, or save it as text or CSV", file)
        lines = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n").split("\n")
        return cls(file, Path(file).stem.strip("<>"), tuple(lines))

    def error(self, line: int | None, cause: str) -> InputError:
        """The exception for a fault at a line (from 1), or in the file as a whole."""
        return InputError(cause, self.file, line)


def shown_name(path: FilePath) -> str:
    """How messages name this path."""
    return "<stdin>" if path == STDIN else os.fsencode(path).decode(errors="replace")


def bundled_path(name: str) -> Path:
    """Where a bundled file of this name would be: in the package, or else beside it in a clone."""
    package = Path(__file__).parents[1]
    return (package if (package / "instances").is_dir() else package.parent) / "instances" / name


def or_bundled(path: FilePath) -> FilePath:
    """The path or, for a bare name that the working folder does not have, the bundled file."""
    if not isinstance(path, str) or os.path.dirname(path) or os.path.lexists(path):
        return path
    found = (bundled_path(name) for name in (path, f"{path}.sbx"))
    return next(filter(os.path.isfile, found), path)


def read_bytes(path: FilePath, most: int | None = None) -> bytes:
    """A file's content; one past the size limit, or the free memory, is refused unread."""
    most = most or MAX_FILE_BYTES
    try:
        if path == STDIN:
            if sys.stdin is None:
                raise InputError("cannot be read: standard input is closed", shown_name(path))
            return _read_all(sys.stdin.buffer, 0, most, path)
        with open(path, "rb") as stream:
            return _read_all(stream, os.fstat(stream.fileno()).st_size, most, path)
    except OSError as fault:
        raise InputError(f"cannot be read: {fault.strerror}", shown_name(path)) from None


def _read_all(stream: BinaryIO, size: int, most: int, path: FilePath) -> bytes:
    """A pipe has no size, and so is read in parts."""
    parts: list[bytes] = []
    while True:
        if size > most:
            raise InputError(f"the file is past the limit of {most >> 20} MB", shown_name(path))
        if size > _BYTES_UNASKED:
            require_room(size if parts else 2 * size, shown_name(path))
        if not (part := stream.read(_BYTES_AT_ONCE if parts or not size else size)):
            return b"".join(parts)
        parts.append(part)
        size = sum(map(len, parts))


def require_room(size: int, file: str) -> None:
    """Refuse a file whose text needs more memory than is free."""
    try:
        require_memory(size, "its text")
    except TooLarge as fault:
        raise TooLarge(fault.cause, file) from None


def _text(data: bytes, file: str) -> str:
    encoding = wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the text is broken {encoding}; save it as UTF-8", file) from None
        return data.removeprefix(codecs.BOM_UTF8).decode("latin-1").translate(_WINDOWS)


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 by its mark, or unmarked UTF-16 by the zero half of its ASCII letters."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
