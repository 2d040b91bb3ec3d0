"""The one place that imports Numba. Import it only from modules that are themselves loaded on demand."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk where a cache folder is writable."""
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:
        return cast(Function, numba.njit(error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """Compile a helper that allocates nothing into its caller, without counting references to its arrays."""
    return cast(Function, numba.njit(forceinline=True, _nrt=False, error_model="numpy")(function))
