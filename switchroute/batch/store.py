"""The folder of stored results, from which a rerun takes what is already finished."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from switchroute.formats.atomic import (
    PARTIAL_SUFFIX,
    require_own,
    require_writable,
    write_atomically,
)
from switchroute.formats.result import from_json, to_json
from switchroute.model import InputError, Result

_KEY = "batch_key"


class Store:
    """One ordinary JSON result per name, which also holds the key of the job that finished it."""

    def __init__(self, folder: str, names: Iterable[str]) -> None:
        """Make the folders, and sweep up what a batch that was killed in mid-write left.

        The `files` are those that may be written. None of them may be someone else's.
        """
        self._folder = Path(folder)
        self.files = [str(self._path(name)) for name in names]
        for file in self.files:
            require_own(file, _is_stored, "batch", "choose another --out-dir")
        for parent in {Path(file).parent for file in self.files}:
            try:
                parent.mkdir(parents=True, exist_ok=True)
                for partial in parent.glob(f".*{PARTIAL_SUFFIX}"):
                    partial.unlink(missing_ok=True)
            except OSError as fault:
                raise InputError(f"cannot hold results: {fault.strerror}", str(parent)) from None
            require_writable(parent / PARTIAL_SUFFIX)

    def finished(self, name: str, key: str) -> Result | None:
        """The stored result, if it is readable and was finished for this key."""
        with suppress(OSError, ValueError, RecursionError):
            data = json.loads(self._path(name).read_bytes())
            result = from_json(data)
            return result if data.get(_KEY) == key else None
        return None

    def keep(self, name: str, result: Result, key: str | None) -> None:
        """Store a result. One without a key is unfinished, and never replaces a finished one."""
        if key is None:
            with suppress(OSError, ValueError, RecursionError, AttributeError):
                if json.loads(self._path(name).read_bytes()).get(_KEY):
                    return
        write_atomically(self._path(name), json.dumps({**to_json(result), _KEY: key}) + "\n")

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}.json"


def _is_stored(content: bytes) -> bool:
    """Whether `keep` wrote this, be it cut short since."""
    is_cut = b'{"format": '.startswith(content[:11]) and not content.rstrip().endswith(b"}")
    return is_cut or f'"{_KEY}"'.encode() in content
