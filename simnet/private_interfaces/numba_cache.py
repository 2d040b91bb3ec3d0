"""Replaces Numba's cache of machine code with a store of our own.

Numba has no public way to do so. A dispatcher, which is what `@njit` makes of a function, asks its private `_cache`
before it compiles, and hands it the result afterwards. This module answers those two calls, and turns machine code into
bytes and back. `simnet.compiling.cache` decides how the bytes are named and kept.
"""

import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

import numba
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.core.sigutils import normalize_signature


class CodeStore(Protocol):
    """Keeps the machine code of one function, with an entry for each way in which it has been compiled."""

    def entry_name(self, build: tuple[Any, ...]) -> str:
        """The name of the entry for a build: the argument types, the processor, and Numba's version and settings."""

    def load(self, name: str) -> bytes | None:
        """The code that was saved under a name, or None if it has to be compiled."""

    def save(self, name: str, code: bytes) -> None:
        """Keep newly compiled code."""


def replace_cache(dispatcher: Any, store_in: Callable[[Path], CodeStore]) -> None:
    """Make a dispatcher use the store `store_in(folder)`. It stays uncached if no folder can be written.

    Numba chooses the folder: NUMBA_CACHE_DIR, the function's __pycache__, or one in the user's home.
    """
    try:
        serialiser = CompileResultCacheImpl(dispatcher.py_func)
    except RuntimeError:
        return
    store = store_in(Path(serialiser.locator.get_cache_path()))
    dispatcher._cache = _CacheAdapter(dispatcher, serialiser, store)


class _CacheAdapter(NullCache):  # type: ignore[misc]
    """Presents a `CodeStore` to a dispatcher as one of Numba's own caches."""

    def __init__(self, dispatcher: Any, serialiser: Any, store: CodeStore) -> None:
        self._function = dispatcher.py_func
        self._serialiser = serialiser
        self._store = store

    @property
    def cache_path(self) -> str:
        """The folder, which the dispatcher shows in its `stats`."""
        return str(self._serialiser.locator.get_cache_path())

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The stored code for a signature, loaded into the process. None makes Numba compile."""
        # Numba's own cache imports the whole compiler here, which takes a quarter of a second. Finished code needs only
        # the runtime, unless it hashes strings or is `parallel`, as none of simnet's is.
        rtsys.initialize(context)
        name = self._entry_name(signature, context.codegen())
        # Numba names machine code after the function, and two kernels of one name would stand in for each other.
        self._function.__qualname__ = name
        code = self._store.load(name)
        if code is None:
            return None
        return self._serialiser.rebuild(context, pickle.loads(code))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store what Numba has just compiled, unless it holds addresses that are valid only in this process."""
        if self._serialiser.check_cachable(compiled):
            code = dumps(self._serialiser.reduce(compiled))
            self._store.save(self._entry_name(signature, compiled.codegen), code)

    def _entry_name(self, signature: Any, codegen: Any) -> str:
        argument_types, _ = normalize_signature(signature)
        processor = codegen.magic_tuple()
        python_version = self._serialiser.filename_base.rpartition(".")[2]
        settings = repr(numba.config.BOUNDSCHECK), int(numba.config.OPT)
        return self._store.entry_name((argument_types, processor, python_version, numba.__version__, settings))
