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
    """Compile into the caller: a real call would count references to every array that it is passed."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))
