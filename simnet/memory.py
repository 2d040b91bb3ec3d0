"""The process's memory: how often its garbage is collected, and how to tell that it has run out.

A lack of memory is recognised so that the user gets one plain message instead of a library's traceback.
"""

import atexit
import errno
import gc
from functools import cache

_OBJECTS_BETWEEN_COLLECTIONS = 50_000
OUT_OF_MEMORY = "There is not enough memory for this job. Make it smaller, or use fewer workers or a larger machine."
# When there is no memory to load a library or to start a thread, only the error's text says so.
_TELLTALE_PHRASES = (
    "failed to map segment",
    "cannot allocate memory",
    "can't start new thread",
    "bad_alloc",
    "out of memory",
)


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether an error, or any error that led to it, means that memory ran out."""
    while error is not None:
        if isinstance(error, MemoryError):
            return True
        if isinstance(error, OSError) and error.errno == errno.ENOMEM:
            return True
        if isinstance(error, ImportError | OSError | RuntimeError):
            message = str(error).lower()
            if any(phrase in message for phrase in _TELLTALE_PHRASES):
                return True
        error = error.__cause__ or error.__context__
    return False


@cache
def collect_garbage_seldom() -> None:
    """Spare a short process a quarter of its time, which Python would spend in looking for garbage among modules.

    This is for a process of simnet's own: a command or a worker. A user's program keeps its settings.
    """
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
