"""Compiles hot loops with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from clir.runtime.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Those of the modules that have been imported.
KERNELS: list[Any] = []


def kernel(function: Function) -> Function:
    """Compiles a function on first use, cached on disk and releasing the GIL. It gets no bounds checks."""
    return _compiled(function)


def leaf_kernel(function: Function) -> Function:
    """A kernel that makes no array, and so is spared Numba's atomic counting of references to those it is given."""
    return _compiled(function, _nrt=False)


def _compiled(function: Function, **options: bool) -> Function:
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy", **options)(function)
    compiled._cache = KernelCache(function)
    KERNELS.append(compiled)
    return cast(Function, compiled)
