"""Typesets formulas as MathML when the site is built. Browsers draw MathML themselves, with no script to fetch."""

import re
from xml.etree import ElementTree

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.typing import ExtensionMetadata
from sphinx.writers.html5 import HTML5Translator

logger = logging.getLogger(__name__)

# LaTeX puts no space round these signs. A browser spaces them as it does a plus sign.
TIGHT_SIGNS = set("|/.")
# After one of these, a plus or a minus is the sign of a number and not an operation.
BEFORE_A_SIGNED_NUMBER = set("([{,=<>≤≥≠≡≈")


def space_as_latex_does(math: ElementTree.Element) -> None:
    """Take away the spaces that a browser would put round bars, slashes, full stops and the signs of numbers."""
    for row in math.iter("mrow"):
        previous = None
        for symbol in row:
            is_sign_of_number = symbol.text in ("+", "−", "±") and previous in BEFORE_A_SIGNED_NUMBER
            if symbol.tag == "mo" and (symbol.text in TIGHT_SIGNS or is_sign_of_number):
                symbol.attrib.update(lspace="0", rspace="0")
                # Only the bars of \left and \right grow with what they enclose.
                symbol.attrib.setdefault("stretchy", "false")
            previous = symbol.text


def to_mathml(formula: nodes.Element, display: str) -> str:
    """Return a formula as MathML, and warn if its LaTeX is not understood."""
    latex = formula.astext().strip()
    try:
        math = ElementTree.fromstring(convert(latex, xmlns="", display=display))
    except Exception as error:  # The errors of latex2mathml have no base class of their own.
        logger.warning("cannot typeset %s: %r", latex, error, location=formula)
        return ""
    # latex2mathml copies a command that it does not know into its output.
    if re.search(r"\\\w", " ".join(math.itertext())):
        logger.warning("unknown LaTeX command in %s", latex, location=formula)
    space_as_latex_does(math)
    return ElementTree.tostring(math, encoding="unicode")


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
