"""Functions that numba compiles on first use, and that run without the GIL.

Compiled code allocates nothing: its caller passes in all storage. numba itself is imported only
when there is something to compile, since that takes longer than most solves.
"""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

from switchroute.graphs import machine_code

Function = TypeVar("Function", bound=Callable[..., Any])

_C_ORDER, _F_ORDER, _WRITEABLE = 0x1, 0x2, 0x400
_SCALARS = {np.int64: int, np.float64: float, np.bool_: bool}
_lock = threading.Lock()
_watchers: list[list[Callable[[], object]]] = []


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, with positional arguments. It may call `inner` ones."""
    entries: dict[Hashable, Callable[..., Any]] = {}

    def call(*arguments: Any) -> Any:
        types = _types(arguments)
        if types not in entries:
            with _lock:
                entries[types] = entries.get(types) or _entry(function, types, arguments)
        return entries[types](*arguments)

    return cast(Function, update_wrapper(call, function))


def inner(function: Function) -> Function:
    """Compile a function for kernels only: Python cannot call it."""
    return cast(Function, _Inner(function))


class _Inner:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    @cached_property
    def _dispatcher(self) -> Any:
        from switchroute.graphs.compiler import inner_dispatcher

        return inner_dispatcher(self.function)

    @property
    def _numba_type_(self) -> Any:
        return self._dispatcher._numba_type_


def _types(values: tuple[Any, ...]) -> Hashable:
    """All that numba's types of these values depend on."""
    types: list[Hashable] = []
    for value in values:
        if isinstance(value, np.ndarray):
            flags = value.flags.num
            types += (
                value.dtype,
                value.ndim,
                flags & _C_ORDER or flags & _F_ORDER,
                flags & _WRITEABLE,
            )
        elif isinstance(value, tuple):
            types += type(value), _types(value)
        else:
            types.append(_SCALARS.get(type(value), type(value)))
    return tuple(types)


def _entry(function: Any, types: Hashable, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    slot = machine_code.Slot(function, repr(types), _source_files(function))
    code = slot.read()
    if code is None:
        for pending in tuple(_watchers):
            if pending:
                pending.pop()()
        from switchroute.graphs.compiler import compile_kernel

        code = compile_kernel(function, arguments)
        slot.write(code)
    return machine_code.link(code)


def _source_files(function: Any) -> set[str]:
    """The files of a function and of all that it calls."""
    files = {function.__code__.co_filename}
    for name in function.__code__.co_names:
        callee = function.__globals__.get(name)
        if isinstance(callee, _Inner) and callee.function is not function:
            files |= _source_files(callee.function)
    return files


@contextmanager
def on_first_compilation(callback: Callable[[], object]) -> Iterator[None]:
    """Call back once if a kernel has to be compiled while the block runs."""
    pending = [callback]
    _watchers.append(pending)
    try:
        yield
    finally:
        _watchers[:] = [other for other in _watchers if other is not pending]
