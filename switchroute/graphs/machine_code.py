"""Keeps compiled kernels in files, and makes them callable without importing numba."""

import ctypes
import hashlib
import importlib.util
import marshal
import os
import sys
import tempfile
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple


class Code(NamedTuple):
    """An object file, with the names of the function for Python and of its environment."""

    data: bytes
    entry: str
    environment: str


class Slot:
    """The file for one kernel, argument types and processor.

    It lies in the first folder that is writable: `NUMBA_CACHE_DIR`, one beside the source, or the
    user's cache. Its content counts only if it is whole and the `sources` have not changed since.
    """

    def __init__(self, function: Any, types: str, sources: Collection[str]) -> None:
        source = Path(function.__code__.co_filename)
        variant = _digest(f"{source}{types}{_machine()}".encode()).hex()[:16]
        home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        chosen = os.environ.get("NUMBA_CACHE_DIR")
        folders = [chosen] if chosen else [source.parent / "__pycache__", Path(home, "switchroute")]
        self._paths = [
            Path(f, f"{source.stem}.{function.__name__}.{variant}.kernel") for f in folders
        ]
        tools = [Path(__file__).with_name(f"{name}.py") for name in ("compiler", "machine_code")]
        files = [*map(Path, sorted(sources)), *tools, _numba_folder() / "__init__.py"]
        self._stamp = repr([(s.st_mtime_ns, s.st_size) for s in map(os.stat, files)]).encode()

    def read(self) -> Code | None:
        for path in self._paths:
            with suppress(OSError):
                content = path.read_bytes()
                if content[:32] == _digest(self._stamp + content[32:]):
                    return Code(*marshal.loads(content[32:]))
        return None

    def write(self, code: Code) -> None:
        """Where no folder is writable, every process compiles anew."""
        content = marshal.dumps(tuple(code))
        for path in self._paths:
            with suppress(OSError):
                path.parent.mkdir(parents=True, exist_ok=True)
                with tempfile.TemporaryDirectory(dir=path.parent) as folder:
                    draft = Path(folder, path.name)
                    draft.write_bytes(_digest(self._stamp + content) + content)
                    draft.replace(path)
                return


def link(code: Code) -> Callable[..., Any]:
    """Load the code into this process, as numba would have."""
    llvm, functions = _llvm(), _numba_extension("_dynfunc")
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.data))
    engine.finalize_object()
    entry = engine.get_function_address(code.entry)
    place = engine.get_global_value_address(code.environment)
    if not (entry and place):
        raise RuntimeError(f"the compiled kernel {code.entry} cannot be loaded")
    environment = functions.Environment({})
    ctypes.c_void_p.from_address(place).value = id(environment)
    owner = sys.modules[__name__]
    return functions.make_function(owner, "kernel", "", entry, environment, (engine,))


@cache
def _llvm() -> Any:
    """LLVM, told of the C functions with which numba's code takes its arguments."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.add_symbol("_Py_NoneStruct", id(None))
    for extension in ("_helperlib", "_dynfunc"):
        for name, address in _numba_extension(extension).c_helpers.items():
            llvm.add_symbol(f"numba_{name}", address)
    return llvm


@cache
def _numba_extension(name: str) -> ModuleType:
    """One of numba's C modules, without the package around it."""
    spec = PathFinder.find_spec(f"numba.{name}", [str(_numba_folder())])
    assert spec and spec.loader
    module = sys.modules.get(spec.name)
    if module is None:
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        sys.modules.pop(spec.name, None)  # a later `import numba` must find its package untouched
    return module


@cache
def _numba_folder() -> Path:
    spec = importlib.util.find_spec("numba")
    assert spec and spec.origin
    return Path(spec.origin).parent


@cache
def _machine() -> str:
    """What the code depends on besides its source."""
    llvm = _llvm()
    settings = [each for each in sorted(os.environ.items()) if each[0].startswith("NUMBA_")]
    features = ""
    with suppress(RuntimeError):  # LLVM cannot tell on every platform
        features = llvm.get_host_cpu_features().flatten()
    return f"{sys.version}{_numba_folder()}{llvm.get_host_cpu_name()}{features}{settings}"


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()
