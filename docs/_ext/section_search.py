"""Gives the search page the text of every section, for _static/section_search.js to rank and quote.

Sphinx's index says only which pages have a word. Sphinx fetches each page to quote it, which a browser forbids when the
site is opened from files. A script may be loaded from a file, so the text is written as one.
"""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

PASSAGES_SCRIPT = "passages.js"


def one_line(parts: Iterable[nodes.Node], separator: str = " ") -> str:
    """Return the text of some nodes on one line."""
    return " ".join(separator.join(filter(None, (part.astext() for part in parts))).split())


def passages_of(page: nodes.document) -> Iterator[dict[str, str]]:
    """Yield the prose of each section, and each row of its tables. A row's first cell is the term that it defines."""
    for section in page.findall(nodes.section):
        anchor = "" if section.parent is page else f"#{section['ids'][0]}"
        place = {"anchor": anchor, "heading": section[0].astext()}
        tables = [child for child in section.children if isinstance(child, nodes.table)]
        prose = (
            child
            for child in section.children
            if not isinstance(child, nodes.title | nodes.section | nodes.table) and not child.next_node(nodes.image)
        )
        yield place | {"term": "", "text": one_line(prose)}
        for table in tables:
            for row in table.next_node(nodes.tbody) or ():
                yield place | {"term": row[0].astext(), "text": one_line(row.children, " · ")}


def write_passages(app: Sphinx, error: Exception | None) -> None:
    """Write the script that holds the passages of all the pages."""
    if error is None and app.builder.format == "html":
        pages = {name: list(passages_of(app.env.get_doctree(name))) for name in sorted(app.env.found_docs)}
        (app.outdir / "_static" / PASSAGES_SCRIPT).write_text(f"const PASSAGES = {json.dumps(pages)};", "utf-8")


def add_scripts(app: Sphinx, page: str, *_: Any) -> None:
    """Load the scripts on the search page only. They are deferred, so they run after Sphinx's own."""
    if page == "search":
        app.add_js_file(PASSAGES_SCRIPT, loading_method="defer")
        app.add_js_file("section_search.js", loading_method="defer")


def setup(app: Sphinx) -> ExtensionMetadata:
    """Write the passages after each build."""
    app.connect("html-page-context", add_scripts)
    app.connect("build-finished", write_passages)
    return {"parallel_read_safe": True}
