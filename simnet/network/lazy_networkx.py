"""NetworkX, loaded when one of its names is first used. Most commands never need it, and it is slow to import.

Import this module as `nx`, and put an annotation that names it in quotes.
"""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    """Return one of NetworkX's names. Tools that look through all modules for special names do not load it."""
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(import_module("networkx"), name)
