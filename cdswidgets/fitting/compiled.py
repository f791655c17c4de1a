"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that loops vectorise. NaN and infinity keep their meaning.
_FAST_MATH = {"reassoc", "contract", "nsz"}
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": _FAST_MATH, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile on first call, release the GIL, and cache on disk where a folder is writable.

    Kernels are serial: `parallel=True` aborts the process when two threads enter it under numba's fallback
    threading layer. numba checks a cached kernel against its own file only, so a kernel calls only kernels
    of the same file. A read-only array is a type of its own and costs a second compilation.
    """
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Write a function into the one kernel that calls it, in one place.

    numba optimises a kernel again within each caller, so every level of calls costs all those beneath it.
    """
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
