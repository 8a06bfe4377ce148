"""Where compiled kernels are kept. A file is named after all that its code depends on.

No path or time stamp is among that, so the cache can be packed, moved and shared.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from switchroute.jit.versions import version

_DIGEST_BYTES = 32


class Code(NamedTuple):
    """An object file, with the names of the function for Python and of its environment."""

    data: bytes
    entry: str
    environment: str


class Slot:
    """The files of one kernel, for some argument types and this processor.

    They lie in `NUMBA_CACHE_DIR`, or else in the first that is writable of a folder beside the
    source and the user's cache.
    """

    def __init__(self, function: Any, facts: str, sources: Iterable[str]) -> None:
        source = Path(function.__code__.co_filename)
        tools = map(str, sorted(Path(__file__).parent.glob("*.py")))
        contents = sorted(map(_file_digest, {*sources, *tools}))
        key = _digest(repr((function.__module__, facts, _machine(), contents)).encode()).hex()[:24]
        self.name = f"{source.stem}.{function.__name__}.{key}"
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        chosen = os.environ.get("NUMBA_CACHE_DIR")
        default = [source.parent / "__pycache__", Path(home, "switchroute")]
        self.folders = [Path(chosen)] if chosen else default

    def read(self) -> bytes | None:
        """The content, if a folder has it whole."""
        for folder in self.folders:
            with suppress(OSError):
                stored = (folder / f"{self.name}.kernel").read_bytes()
                if stored[:_DIGEST_BYTES] == _digest(stored[_DIGEST_BYTES:]):
                    return stored[_DIGEST_BYTES:]
        return None

    def write(self, content: bytes) -> None:
        self.place(f"{self.name}.kernel", _digest(content) + content)

    def place(self, name: str, content: bytes) -> Path | None:
        """Write a file in one step. Where no folder is writable, every process compiles anew."""
        for folder in self.folders:
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                with tempfile.TemporaryDirectory(dir=folder) as scratch:
                    draft = Path(scratch, name)
                    draft.write_bytes(content)
                    return draft.replace(folder / name)
        return None


@cache
def _machine() -> str:
    import llvmlite
    import llvmlite.binding as llvm

    names = sorted(name for name in os.environ if name.startswith("NUMBA_"))
    settings = [(name, os.environ[name]) for name in names if name != "NUMBA_CACHE_DIR"]
    processor = llvm.get_process_triple() + llvm.get_host_cpu_name()
    with suppress(RuntimeError):  # LLVM cannot tell on every platform
        processor += llvm.get_host_cpu_features().flatten()
    versions = sys.version_info[:3], version("numba"), llvmlite.__version__
    return f"{versions}{processor}{settings}"


@cache
def _file_digest(path: str) -> bytes:
    return _digest(Path(path).read_bytes())


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()
