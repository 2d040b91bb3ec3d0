"""Sphinx's settings for the manual. Build it with: sphinx-build -W docs docs/_build"""

import sys
from pathlib import Path

DOCS = Path(__file__).parent
# The checkout comes first, so that the API reference describes this source and not another installed copy.
sys.path[:0] = [str(DOCS.parent), str(DOCS / "_ext")]

import simnet  # noqa: E402

project = "simnet"
release = simnet.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    # These are in _ext/.
    "docstrings",
    "mathml",
    "repository_pages",
    "section_search",
]
exclude_patterns = ["_build"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 6
# Dashes only. Quotes stay straight, because the docstrings quote values such as "directed" that readers copy.
smartquotes_action = "D"

# In a docstring, `name` is code, and is a link if the API reference has that name.
default_role = "py:obj"
autodoc_member_order = "bysource"
# The docstrings give each type in words. The annotations name aliases that are not public.
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_preprocess_types = True
napoleon_use_param = False
napoleon_use_rtype = False
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"simnet {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_show_copyright = False
# section_search quotes the results instead.
html_show_search_summary = False
# The copy button leaves out prompts and output.
copybutton_exclude = ".linenos, .gp, .go"
