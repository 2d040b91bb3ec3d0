"""The decorators that compile simnet's inner loops with Numba.

An entry point is a compiled function that Python calls, and its machine code is kept on disk. A step is one that only
compiled code may call, and it is stored as part of the entry points that use it.

| Decorator | Called by | May allocate arrays | May meet NaN |
|---|---|---|---|
| `entry_point` | Python | yes | yes |
| `nogil_entry_point` | Python, on several threads at once | no | no |
| `inline_step` | compiled code | no | no |
| `nan_aware_step` | compiled code | no | yes |
| `allocating_step` | compiled code | yes | yes |

`compile_when_called` is for modules of plain functions, which both Python and compiled code call.

Numba is slow to import, so import this module only from modules that are themselves loaded on demand. With
NUMBA_DISABLE_JIT=1 every decorator returns plain Python, which a debugger can step through.
"""

import sys
from collections.abc import Callable
from functools import cache, lru_cache
from types import FunctionType, ModuleType
from typing import Any, Literal, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from simnet.compiling import bit_counts, bit_sets
from simnet.compiling.cache import cache_on_disk
from simnet.private_interfaces.numba_compile_events import call_before_compiling
from simnet.private_interfaces.numba_options import (
    NO_REFERENCE_COUNTS,
    NOT_CALLED_FROM_C,
    NOT_CALLED_FROM_PYTHON,
    REFERENCE_COUNTS,
)

Function = TypeVar("Function", bound=Callable[..., Any])

DISABLED = bool(numba.config.DISABLE_JIT)
"""Whether NUMBA_DISABLE_JIT is set, so that nothing is compiled."""

unsigned: Callable[[Any], Any] = int if DISABLED else np.uint64
"""Marks an index as not negative, as in `array[unsigned(i)]`. Numba then leaves out its test for a negative index."""

# LLVM may assume that there is no NaN and ignore the sign of zero, which lets it vectorise minima. Unlike the other
# fast-math flags, these do not change how a sum is rounded.
_ASSUME_NO_NAN = {"nnan", "nsz"}


def entry_point(function: Function) -> Function:
    """Compile a function for Python to call. It is compiled on first use, and kept until its source changes."""
    return _compile_entry_point(function)


def nogil_entry_point(function: Function) -> Function:
    """An `entry_point` that releases the GIL, so that threads can run it at once. It must not allocate or meet NaN."""
    return _compile_entry_point(function, nogil=True, fastmath=_ASSUME_NO_NAN, **NO_REFERENCE_COUNTS)


@lru_cache(maxsize=256)
def entry_point_for(step: Function, on_disk: bool) -> Function:
    """An entry point that calls a step which was put together at run time. `on_disk` keeps its code for later runs."""

    def call_step(*arguments: Any) -> Any:
        return step(*arguments)

    call_step.__name__ = step.__name__
    if on_disk:
        return cast(Function, _compile_entry_point(call_step))
    return cast(Function, numba.njit(**NOT_CALLED_FROM_C)(call_step))


def inline_step(function: Function) -> Function:
    """Compile a function into each compiled function that calls it. It must not allocate arrays or meet NaN."""
    return _compile_step(
        function, forceinline=True, fastmath=_ASSUME_NO_NAN, error_model="numpy", **NO_REFERENCE_COUNTS
    )


def nan_aware_step(function: Function) -> Function:
    """An `inline_step` that treats NaN as Python does, and so can test for it."""
    return _compile_step(function, forceinline=True, fastmath=False, error_model="numpy", **NO_REFERENCE_COUNTS)


def allocating_step(function: Function, checked: bool = True) -> Function:
    """Compile a step that may allocate arrays, such as a policy.

    If it is `checked`, as a user's policy is, then an index out of range or a division by zero raises an error.
    """
    return _compile_step(
        function,
        forceinline=checked,
        fastmath=False,
        boundscheck=checked,
        error_model="python" if checked else "numpy",
        **REFERENCE_COUNTS,
    )


def compile_when_called(module: ModuleType, allocates: bool) -> None:
    """Let compiled code call the plain functions of a module, which Python can go on calling as they are."""
    options = REFERENCE_COUNTS if allocates else {**NO_REFERENCE_COUNTS, "forceinline": True}
    for function in vars(module).values():
        if isinstance(function, FunctionType) and function.__module__ == module.__name__:
            register_jitable(error_model="numpy", **NOT_CALLED_FROM_C, **options)(function)


def compile_with_options(function: Function, options: dict[str, Any]) -> Function:
    """Compile a helper of a user's policy with the options of the `@njit` that the user put above it."""
    return cast(Function, numba.njit(**options)(function))


def infer_return_kind(function: Any, *arguments: Any) -> Literal["whole", "real", ""]:
    """Compile a function for arguments like these, and say which kind of number it returns.

    A boolean counts as "real", and "" means anything but a number. If nothing is compiled the answer is "whole", which
    every caller accepts. Numba's error is raised if the function cannot be compiled.
    """
    if DISABLED:
        return "whole"
    function.compile(tuple(map(numba.typeof, arguments)))
    return_type = function.nopython_signatures[-1].return_type
    if isinstance(return_type, numba.types.Integer):
        return "whole"
    if isinstance(return_type, numba.types.Float | numba.types.Boolean):
        return "real"
    return ""


def _compile_entry_point(function: Function, **options: Any) -> Function:
    # NumPy's error model leaves out the test for a division by zero.
    dispatcher = numba.njit(error_model="numpy", **NOT_CALLED_FROM_C, **options)(function)
    if not DISABLED:
        cache_on_disk(dispatcher)
    return cast(Function, dispatcher)


def _compile_step(function: Function, **options: Any) -> Function:
    return cast(Function, numba.njit(**NOT_CALLED_FROM_PYTHON, **NOT_CALLED_FROM_C, **options)(function))


def _announce_if_ours(function: FunctionType) -> None:
    """Explain the pause when a function of simnet's is compiled, since no progress can be shown during it."""
    if str(function.__module__).startswith("simnet."):
        _announce_once()


@cache
def _announce_once() -> None:
    print("note: Compiling, which takes a few seconds. simnet's own code is kept for next time.", file=sys.stderr)


call_before_compiling(_announce_if_ours)
compile_when_called(bit_counts, allocates=False)
compile_when_called(bit_sets, allocates=False)
