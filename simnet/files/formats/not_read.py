"""Formats that are only named, so that they are not taken for tables."""

import re

from simnet.files.formats import Fit, Format
from simnet.files.text.arrays import array_rows
from simnet.files.text.document import Document

_LINES_SAMPLED = 200


def _is_dot(document: Document) -> Fit:
    """NetworkX reads it only through Graphviz or pydot."""
    dot = r"(?is)(/\*.*?\*/\s*+)?(strict\s+)?(di)?graph\b[^\n{\[]{0,200}\s*+\{"
    return Fit.SURE if re.match(dot, document.opening) else Fit.NO


def _is_lemon(document: Document) -> Fit:
    """LEMON's sections start with an @, and that of the nodes has a column "label"."""
    return Fit.SURE if re.search(r"(?m)^@(red_)?nodes\b.*\s+.*\blabel\b", document.opening) else Fit.NO


def _is_settings(document: Document) -> bool:
    """Only where a network is wanted: a table of demands may well have a title with an equals sign."""
    if document.wanted != "network":
        return False
    lines = [line for line in document.opening.split("\n", _LINES_SAMPLED)[:_LINES_SAMPLED] if line.strip()]
    assignments = sum(bool(re.match(r"\s*[\w.-]+\s*=(?![=>])", line)) for line in lines)
    starts_so = re.match(r"[^\n{]{0,200}\w = |\[\w+\]", document.opening)
    return (bool(starts_so) or 2 * assignments > len(lines)) and not array_rows(document.text)


_AS_ROWS = "Write its links as rows of source and target"
FORMATS = [
    Format("dot", "Graphviz dot", _is_dot, advice="Convert it to GML, with Graphviz's gv2gml"),
    Format("lemon", "LEMON's graph format", _is_lemon, advice=_AS_ROWS),
    Format("settings", "a file of settings or code", _is_settings, advice=_AS_ROWS),
]
