"""Compiles hot loops with Numba, in less time than its defaults take.

Numba optimises every function three times and makes machine code of it, even one that is only ever inlined. Here that
is done only for the kernels that Python calls. It uses private parts of Numba, whose version is therefore bounded.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from clir.runtime.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernels of all the modules that have been imported.
KERNELS: list[Any] = []


def kernel(function: Function) -> Function:
    """Compiles a function on first use, cached on disk and releasing the GIL. It gets no bounds checks."""
    return cast(Function, _Kernel(function))


def leaf_kernel(function: Function) -> Function:
    """Compiles a kernel that makes no array, and so is spared Numba's atomic counting of references to arrays."""
    return cast(Function, _Kernel(function, _nrt=False))


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], **more_options: bool) -> None:
        options = {"no_cfunc_wrapper": True, "error_model": "numpy", **more_options}
        super().__init__(function, targetoptions={"nopython": True, "nogil": True, **options})
        self._cache = KernelCache(function)
        self._inner = numba.njit(no_cpython_wrapper=True, **options)(function)
        KERNELS.append(self)

    def __reduce__(self) -> str:
        """Pickles the kernel by name, so that another process finds it in its cache."""
        return str(self.py_func.__qualname__)

    @property
    def _numba_type_(self) -> Any:
        """Returns the type of the version that other kernels call, which has no wrapper for Python."""
        return self._inner._numba_type_

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock:
            codegen = self.targetctx.codegen()
            codegen._library_class = _Library
            try:
                return super().compile(signature)
            finally:
                del codegen._library_class


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        defined = list(self.get_defined_functions())
        is_function = any("NumbaEnv" in variable.name for variable in self._final_module.global_variables)
        has_wrapper = any(function.name.startswith(("_ZN7cpython", "cfunc.")) for function in defined)
        if not is_function or has_wrapper:
            super()._optimize_final_module()
            return
        # Callers get a copy to link in, and this one then gives no code.
        self._shared_module = self._final_module.clone()
        for function in defined:
            if function.linkage.name == "external":
                self._shared_module.get_function(function.name).linkage = "linkonce_odr"
            function.linkage = "available_externally"
