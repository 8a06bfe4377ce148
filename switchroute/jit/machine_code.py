"""Keeps compiled kernels as object files, and makes them callable without importing numba."""

import ctypes
import importlib.util
import marshal
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from importlib.machinery import PathFinder
from types import ModuleType
from typing import Any

from switchroute.jit.cache import Code, Slot
from switchroute.jit.versions import folder


def entry(
    function: Any,
    arguments: tuple[Any, ...],
    slot: Slot,
    compiling: Callable[[bool], AbstractContextManager[None]],
) -> Callable[..., Any]:
    """The kernel, ready for arguments like these."""
    if content := slot.read():
        return link(Code(*marshal.loads(content)))
    with compiling(True):
        from switchroute.jit.compiler import compile_kernel

        code = compile_kernel(function, arguments)
        linked = link(code)
        slot.write(marshal.dumps(tuple(code)))
    return linked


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
    spec = PathFinder.find_spec(f"numba.{name}", [str(folder("numba"))])
    assert spec and spec.loader
    module = sys.modules.get(spec.name)
    if module is None:
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        sys.modules.pop(spec.name, None)  # a later `import numba` must find its package untouched
    return module
