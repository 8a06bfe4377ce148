"""numba's compiler without the work that our kernels do not need, for a quicker start.

numba optimises each function and turns it into machine code, then does both again inside every
caller. An `inner` function is never run by itself, so here it stays as LLVM code until a kernel
takes it in. And kernels count no references, so they need no round that prunes those. No
kernel calls another, so the cache need not hold LLVM code, which is slow to load.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite.binding import parse_assembly
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _InnerLibrary(JITCodeLibrary):
    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _KernelLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":  # an inner function: no copy need stay
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)

    def serialize_using_object_code(self) -> tuple[str, str, tuple[bytes, bytes]]:
        """The machine code, and in place of its LLVM code only the name that Python calls."""
        names = (function.name for function in self.get_defined_functions())
        stubs = (
            f'define void @"{name}"() {{ unreachable }}' for name in names if "cpython" in name[:12]
        )
        bitcode = parse_assembly("\n".join(stubs)).as_bitcode()
        return self.name, "object", (self._get_compiled_object(), bitcode)


class KernelCompiler(Compiler):
    library: type = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class InnerCompiler(KernelCompiler):
    library = _InnerLibrary
