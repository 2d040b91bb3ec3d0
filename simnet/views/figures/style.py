"""One look for every figure: the colours, the Matplotlib settings, and how a figure is made and saved.

A drawing function does its work inside `with new_figure(…)`. The settings apply only there and in `save`, so a user's
own plots keep theirs. The colours are Okabe and Ito's, which colour-blind readers can tell apart, with a grey.
"""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Annotation

from simnet.views.figures.fonts import add_fallback_fonts

BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
PINK = "#cc79a7"
SKY = "#56b4e9"
VERMILION = "#d55e00"
BLACK = "#111111"
GREY = "#999999"
# The colours, markers and line styles that the curves of one figure take in turn.
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, VERMILION, BLACK)
MARKERS = "os^Dv<>PX"
LINES = ("-", "--", "-.", ":")

TITLE_FONT_SIZE = 11.5
_TITLE_LETTERS_PER_INCH = 11
_CAPTION_FONT_SIZE = 8.5
_CAPTION_LETTERS_PER_INCH = 14
_CAPTION_SLACK_LETTERS = 8
_CAPTION_INCHES_PER_LINE = 0.15
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_NOTEBOOK_DPI = 96
_SETTINGS = {
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "savefig.dpi": 140,
    # TrueType, so that the text of a PDF can be selected and edited.
    "pdf.fonttype": 42,
    # Without a fixed salt, the ids in an SVG file are random.
    "svg.hashsalt": "simnet",
    "text.usetex": False,
}


class NotebookFigure(Figure):
    """A Matplotlib figure that a notebook can show without pyplot."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with _styled():
            self.savefig(image, format="png", dpi=_NOTEBOOK_DPI)
        return image.getvalue()


@contextmanager
def _styled() -> Iterator[None]:
    """Apply simnet's Matplotlib settings inside the block."""
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():  # type: ignore[arg-type]
        # `add_fallback_fonts` says it once, with the remedy, where Matplotlib would for every letter.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@contextmanager
def new_figure(
    title: str, size: tuple[float, float] = (7, 4.4), panels: int = 1
) -> Iterator[tuple[Figure, list[Axes]]]:
    """Yield a titled figure and its panels, which stand side by side. `size` is the width and height in inches.

    When the block ends, fonts are found for any letters in the figure that the usual font lacks.
    """
    with _styled():
        figure = NotebookFigure(figsize=size, layout="constrained")
        wrapped_title = textwrap.fill(_with_names_as_printed(title), int(_TITLE_LETTERS_PER_INCH * size[0]))
        figure.suptitle(escape_mathtext(wrapped_title), fontsize=TITLE_FONT_SIZE)
        yield figure, list(figure.subplots(1, panels, squeeze=False)[0])
        add_fallback_fonts(figure)


def _with_names_as_printed(title: str) -> str:
    """The title with networks named as papers print them: C₂₅(1,5), NSFNET and COST239."""
    title = re.sub(r"\bC_(\d+)(?=\()", lambda match: f"C{match[1].translate(_SUBSCRIPTS)}", title)
    return re.sub(r"(?<!\S)(nsfnet|cost239)(?![^\s,:])", lambda match: match[0].upper(), title)


def with_caption(figure: Figure, caption: str) -> Figure:
    """Put a caption under the figure's title, and return the figure, which grows by the caption's height."""
    if not caption:
        return figure
    width, height = figure.get_size_inches()
    line_count = math.ceil(len(caption) / (_CAPTION_LETTERS_PER_INCH * width))
    # Lines of about equal length, so that no word is left alone on the last.
    lines = textwrap.wrap(caption, len(caption) // line_count + _CAPTION_SLACK_LETTERS, break_on_hyphens=False)
    room = _CAPTION_INCHES_PER_LINE * (len(lines) + 0.4)
    figure.set_figheight(height + room)
    layout = figure.get_layout_engine()
    assert isinstance(layout, ConstrainedLayoutEngine)
    # The title stays at the very top, so this opens a gap between it and the panels.
    layout.set(rect=(0, 0, 1, height / (height + room)))
    title = next(text for text in figure.texts if text.get_text() == figure.get_suptitle())
    with _styled():
        text = Annotation(
            escape_mathtext("\n".join(lines)), (0.5, 0), (0, -3), xycoords=title, textcoords="offset points",
            ha="center", va="top", fontsize=_CAPTION_FONT_SIZE, color="#333333", gid="caption",
        )  # fmt: skip
        figure.add_artist(text)
        if not caption.isascii():
            add_fallback_fonts(figure)
    return figure


def escape_mathtext(text: object) -> str:
    """Return a user's text with its dollar signs escaped, so that Matplotlib does not set it as mathematics."""
    return str(text).replace("$", r"\$")


def save(figure: Figure, path: Path) -> None:
    """Write the figure in the format that the path's suffix names, with no date, so that reruns give the same file."""
    no_date = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(path.suffix.lower())
    with _styled():
        figure.savefig(path, metadata=no_date)
