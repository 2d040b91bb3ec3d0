"""Typesets formulas as MathML when the site is built. Browsers draw MathML themselves, with no script to fetch."""

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata
from sphinx.writers.html5 import HTML5Translator

logger = logging.getLogger(__name__)


def to_mathml(formula: nodes.Element, display: str) -> str:
    """Return a formula as MathML, and warn if its LaTeX is not understood."""
    latex = formula.astext().strip()
    try:
        mathml = convert(latex, display=display)
    except Exception as error:  # The errors of latex2mathml have no base class of their own.
        logger.warning("cannot typeset %s: %r", latex, error, location=formula)
        return ""
    # latex2mathml copies a command that it does not know into its output.
    if "\\" in mathml:
        logger.warning("unknown LaTeX command in %s", latex, location=formula)
    return mathml


def visit_inline_formula(translator: HTML5Translator, formula: nodes.math) -> None:
    """Write a formula that stands in a line of text."""
    translator.body.append(to_mathml(formula, "inline"))
    raise nodes.SkipNode


def visit_block_formula(translator: HTML5Translator, formula: nodes.math_block) -> None:
    """Write a formula that stands on its own line."""
    translator.body += [translator.starttag(formula, "div", CLASS="math"), to_mathml(formula, "block"), "</div>\n"]
    raise nodes.SkipNode


def setup(app: Sphinx) -> ExtensionMetadata:
    """Offer "mathml" as a value of `html_math_renderer`."""
    app.add_html_math_renderer("mathml", (visit_inline_formula, None), (visit_block_formula, None))
    return {"parallel_read_safe": True}
