"""The one place that imports Numba. Import it only from modules that are themselves loaded on demand."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
_NO_NAN = {"nnan", "nsz"}
# An unsigned index spares Numba the test for a negative one.
index = np.uint64


def _jit(function: Function, **options: Any) -> Function:
    """Compile on first use, and keep the machine code on disk where a cache folder is writable."""
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy", **options)(function))
    except RuntimeError:
        return cast(Function, numba.njit(error_model="numpy", **options)(function))


def compiled(function: Function) -> Function:
    return _jit(function)


def vectorised(function: Function) -> Function:
    """For loops that allocate nothing and meet no NaN, which lets minima use vector instructions."""
    return _jit(function, fastmath=_NO_NAN, _nrt=False)


def inlined(function: Function) -> Function:
    """Compile a helper that allocates nothing into its caller, without counting references to its arrays."""
    return cast(Function, numba.njit(forceinline=True, fastmath=_NO_NAN, _nrt=False, error_model="numpy")(function))
