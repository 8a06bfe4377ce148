"""Compilation with numba: cached where a folder is writable, and without the GIL.

Compiled code allocates nothing: its caller passes in all storage.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.types.misc import unliteral

from switchroute.graphs import compiler

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It may call `inner` functions defined above it."""
    compiled = numba.njit(pipeline_class=compiler.KernelCompiler, **_OPTIONS)(function)
    with suppress(RuntimeError):  # no writable folder: compile anew in every process
        compiled.enable_caching()
        # numba watches only the kernel's own file, and would keep a stale copy of a callee.
        files = sorted({__file__, compiler.__file__, *_source_files(function)})
        stamp = tuple((status.st_mtime, status.st_size) for status in map(os.stat, files))
        compiled._cache._cache_file._source_stamp = stamp
        compiled._cache.load_overload = partial(_load_quickly, compiled._cache)
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """Compile a function for kernels only: Python cannot call it."""
    compiled = numba.njit(
        no_cpython_wrapper=True, pipeline_class=compiler.InnerCompiler, **_OPTIONS
    )(function)
    # numba would compile one more copy for each constant that a caller passes.
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: template(tuple(map(unliteral, args)), kws)
    return cast(Function, compiled)


def _load_quickly(cache: Any, signature: Any, context: Any) -> Any:
    """Load a cached kernel without the compiler's registries, which take a quarter of a second."""
    with suppress(OSError):
        return cache._load_overload(signature, context)


def _source_files(function: Any) -> set[str]:
    """The files of a function and of all that it calls."""
    files = {function.__code__.co_filename}
    for name in function.__code__.co_names:
        callee = getattr(function.__globals__.get(name), "py_func", None)
        if callee is not None and callee is not function:
            files |= _source_files(callee)
    return files


@contextmanager
def on_first_compilation(callback: Callable[[], object]) -> Iterator[None]:
    """Call back once if a kernel has to be compiled while the block runs."""
    pending = [callback]

    class Watcher(event.Listener):
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Watcher()):
        yield
