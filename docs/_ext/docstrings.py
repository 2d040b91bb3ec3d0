"""Lets a docstring write an absolute value as |i|, which reStructuredText would take for a substitution."""

import re
from typing import Any

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

ABSOLUTE_VALUE = re.compile(r"\|(\w+)\|")


def escape_bars(app: Sphinx, kind: str, name: str, value: Any, options: Any, lines: list[str]) -> None:
    """Escape the bars of each absolute value in the lines of a docstring."""
    lines[:] = [ABSOLUTE_VALUE.sub(r"\\|\1\\|", line) for line in lines]


def setup(app: Sphinx) -> ExtensionMetadata:
    """Adapt each docstring as it is read."""
    app.connect("autodoc-process-docstring", escape_bars)
    return {"parallel_read_safe": True}
