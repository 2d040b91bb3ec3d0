"""Gives the search page the text of every section, for _static/section_search.js to rank and quote.

Sphinx's index says only which pages have a word. Sphinx fetches each page to quote it, which a browser forbids when the
site is opened from files. A script may be loaded from a file, so the text is written as one.
"""

import json
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

SECTIONS_SCRIPT = "sections.js"


def own_text(section: nodes.section) -> str:
    """Return the text of a section on one line, without its heading, its subsections and its figures."""
    parts = (
        child.astext()
        for child in section.children
        if not isinstance(child, nodes.title | nodes.section) and not child.next_node(nodes.image)
    )
    return " ".join(" ".join(parts).split())


def sections_of(page: nodes.document) -> Iterator[dict[str, str]]:
    """Yield the anchor, the heading and the text of each section of a page."""
    for section in page.findall(nodes.section):
        anchor = "" if section.parent is page else f"#{section['ids'][0]}"
        yield {"anchor": anchor, "heading": section[0].astext(), "text": own_text(section)}


def write_sections(app: Sphinx, error: Exception | None) -> None:
    """Write the script that holds the sections of all the pages."""
    if error is None and app.builder.format == "html":
        pages = {name: list(sections_of(app.env.get_doctree(name))) for name in sorted(app.env.found_docs)}
        (app.outdir / "_static" / SECTIONS_SCRIPT).write_text(f"const SECTIONS = {json.dumps(pages)};", "utf-8")


def add_scripts(app: Sphinx, page: str, *_: Any) -> None:
    """Load the scripts on the search page only. They are deferred, so they run after Sphinx's own."""
    if page == "search":
        app.add_js_file(SECTIONS_SCRIPT, loading_method="defer")
        app.add_js_file("section_search.js", loading_method="defer")


def setup(app: Sphinx) -> ExtensionMetadata:
    """Write the sections after each build."""
    app.connect("html-page-context", add_scripts)
    app.connect("build-finished", write_sections)
    return {"parallel_read_safe": True}
