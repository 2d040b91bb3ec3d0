"""Lets the same Markdown files be read in the repository and in the site.

Three pages of the site are README files outside docs/. Each has a stub in docs/, whose text is replaced here by the
README's. Links to a README are pointed at its stub. A code block marked `file=NAME` gets that name as its caption.
"""

import os
import re
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

DOCS = Path(__file__).resolve().parent.parent
README_OF_STUB = {
    DOCS / "overview.md": DOCS.parent / "README.md",
    DOCS / "gallery.md": DOCS.parent / "plots/README.md",
    DOCS / "lessons.md": DOCS.parent / "lessons/README.md",
}
STUB_OF_README = {readme: stub for stub, readme in README_OF_STUB.items()}

# A fenced block or a code span, which is left alone; or else the path of a link or an image, without its anchor.
CODE_OR_LINK = re.compile(r"(?ms)^ *```.*?^ *```|`[^`\n]*`|(?<=\]\()(?P<path>[^\s:#)]+)(?=[#)])")
FENCE_WITH_FILE = re.compile(r"(?m)^(?P<indent> *)```(?P<language>\w+) file=(?P<name>\S+)$")
FENCE_WITH_CAPTION = r"\g<indent>```{code-block} \g<language>\n\g<indent>:caption: `\g<name>`\n"


def with_site_links(text: str, written_in: Path, shown_in: Path) -> str:
    """Return Markdown whose links, written relative to one folder, lead to the site's pages from another."""

    def relink(match: re.Match[str]) -> str:
        if match["path"] is None:
            return match[0]
        target = (written_in / match["path"]).resolve()
        return Path(os.path.relpath(STUB_OF_README.get(target, target), shown_in)).as_posix()

    return CODE_OR_LINK.sub(relink, text)


def adapt_page(app: Sphinx, docname: str, source: list[str]) -> None:
    """Change the text of a page, which is the only item of `source`, before MyST parses it."""
    page = Path(app.env.doc2path(docname)).resolve()
    original = README_OF_STUB.get(page, page)
    if original != page:
        app.env.note_dependency(original)
        source[0] = original.read_text(encoding="utf-8")
    text = with_site_links(source[0], original.parent, page.parent)
    source[0] = FENCE_WITH_FILE.sub(FENCE_WITH_CAPTION, text)


def setup(app: Sphinx) -> ExtensionMetadata:
    """Adapt each page as it is read, and show `csv` blocks as plain text, since Pygments has no lexer for them."""
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", adapt_page)
    return {"parallel_read_safe": True}
