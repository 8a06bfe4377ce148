"""Writing a file whole or not at all."""

import errno
import os
from contextlib import suppress
from pathlib import Path

from switchroute.formats.source import FilePath, shown_name
from switchroute.model import InputError

PARTIAL_SUFFIX = ".switchroute-part"


def require_writable(path: FilePath) -> None:
    """Raise now the error that `write_atomically` would raise after a long solve."""
    target = Path(os.path.realpath(path))
    if os.path.isdir(path):
        raise _refusal(path, errno.EISDIR)
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise _refusal(path, errno.EACCES)
    if _is_stream(path):
        return
    if not os.path.isdir(target.parent):
        raise InputError("cannot be written: its folder does not exist", shown_name(path))
    if not os.access(target.parent, os.W_OK | os.X_OK):
        raise _refusal(path, errno.EACCES)


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Replace the file in one step. A link is followed; a device or pipe is written in place."""
    require_writable(path)
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        if _is_stream(path):
            with open(path, "ab") as stream:
                stream.write(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as fault:
        raise _refusal(path, fault.errno or errno.EIO) from None


def _replace(target: Path, data: bytes) -> None:
    partial = target.with_name(f".{os.urandom(6).hex()}{PARTIAL_SUFFIX}")
    try:
        with open(partial, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _is_stream(path: FilePath) -> bool:
    descriptor = os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/"))
    return descriptor or (os.path.exists(path) and not os.path.isfile(path))


def _refusal(path: FilePath, code: int) -> InputError:
    return InputError(f"cannot be written: {os.strerror(code)}", shown_name(path))
