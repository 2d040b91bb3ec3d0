"""What the commands share: their common options, their exit statuses, and `finish`, which prints a result.

Each option is an annotated type. Typer takes the name of the flag from the parameter that has the type.
"""

import re
import sys
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from simnet.errors import InputError, split_by_weight, suggestion
from simnet.views.progress_bar import print_to_stderr
from simnet.views.theory_choice import Theory

if TYPE_CHECKING:
    from simnet.network.building.read_options import ReadOptions
    from simnet.scenario.drafts import Draft
    from simnet.views.reports.page import Page

# Exit statuses. 130 is what a shell reports for a program that Ctrl-C ended.
FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

# The width of a report that goes to a file or a pipe.
_REDIRECTED_WIDTH = 120


class LinkModel(StrEnum):
    """The values of --links: each direction of a link has its own wavelengths, or the two share them."""

    DIRECTED = "directed"
    SHARED = "shared"


SCENARIO_HELP = "A TOML file or a bundled scenario; or only a network, like cost239, ring:8 or a topology file."
NETWORK_HELP = "A topology file, or a name like nsfnet, cost239, ring:8, torus:4x4 or topohub:sndlib/polska."

Nodes = Annotated[int, typer.Argument(metavar="N", help="The number of nodes.")]
Skip = Annotated[int, typer.Argument(metavar="S", help="The skip: node x is joined to x ± 1 and x ± S.")]
ScenarioName = Annotated[str, typer.Argument(metavar="SCENARIO", help=SCENARIO_HELP)]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override a key, like traffic.load=140.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the summary as JSON, and nothing else.")]
NoPlots = Annotated[bool, typer.Option("--no-plots", help="Skip the figures.")]
OutFolder = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where to write.  [default: a new folder in results/]")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace earlier results.")]
Links = Annotated[LinkModel, typer.Option(help="Whether the two directions of a link share its wavelengths.")]
Seed = Annotated[int, typer.Option(min=0, metavar="K", help="The search's random seed.")]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="J", help="Local workers.  [default: one a core]")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]
FigureFormats = Annotated[
    list[str] | None,
    typer.Option("--format", metavar="png|svg|pdf", help="The figures' format, or several.  [default: png]"),
]
TheoryShown = Annotated[
    Theory,
    typer.Option(
        case_sensitive=False, help="Which predictions and lower bounds to show. The files keep all their numbers."
    ),
]

# The options that overrule guesses about a file of links, or of demands.
FigureOrFileFormats = Annotated[
    list[str] | None,
    typer.Option(
        "--format",
        metavar="NAME",
        help="png, svg or pdf, for the figure; or the topology file's format, like matrix. Repeat it for several.",
    ),
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet, or Net2Plan layer, that has the links.")]
Columns = Annotated[
    str | None, typer.Option(metavar="ROLES", help="Columns by name or number from 1, like source=From,length=4.")
]
LengthUnit = Annotated[str | None, typer.Option(metavar="UNIT", help="km, m or miles; or none, to read no lengths.")]
Rows = Annotated[str | None, typer.Option(metavar="KIND", help="arcs, if opposite rows make one link; or links.")]
NoLink = Annotated[
    str | None, typer.Option(metavar="NUMBER", help="The number that stands for no link in a matrix, or none.")
]
DemandsFormat = Annotated[str | None, typer.Option(metavar="NAME", help="The demands' format, like matrix or list.")]
DemandsSheet = Annotated[
    str | None, typer.Option(metavar="NAME", help="The sheet, or Net2Plan layer, that has the demands.")
]
DemandsColumns = Annotated[
    str | None, typer.Option(metavar="ROLES", help="The demands' columns, like source=2,target=3,amount=4.")
]
DemandsAmountUnit = Annotated[
    str | None, typer.Option(metavar="UNIT", help="The unit of the amounts, like Mb/s, slots, lightpaths or none.")
]
DemandsMatrix = Annotated[
    str | None, typer.Option(metavar="WHICH", help="Of a series of matrices: a number from 1, mean or peak.")
]


def chosen_formats(values: list[str] | None, no_plots: bool) -> list[str]:
    """The formats in which to save figures, from the values of --format. There are none with --no-plots."""
    from simnet.files.results.output import FIGURE_FORMATS

    formats, other = split_formats(values, no_plots)
    if other is not None:
        raise InputError(f"--format: '{other}' is not a format for figures. {suggestion(other, FIGURE_FORMATS)}")
    return formats


def split_formats(values: list[str] | None, no_plots: bool) -> tuple[list[str], str | None]:
    """Of the values of --format, the formats for figures, and the last other value, which names a topology's format."""
    from simnet.files.results.output import FIGURE_FORMATS

    formats = []
    other = None
    for value in values or ():
        words = re.findall(r"[^\s,.\[\]\"']+", value.lower())
        if words and set(words) <= set(FIGURE_FORMATS):
            formats += words
        else:
            other = value
    return [] if no_plots else list(dict.fromkeys(formats or ["png"])), other


def topology_read_options(
    *,
    format: str | None,
    sheet: str | None,
    columns: str | None,
    length_unit: str | None,
    rows: str | None,
    no_link: str | None,
) -> "ReadOptions":
    """Check and gather the options that say how to read a topology file. None leaves a choice to be guessed."""
    from simnet.network.building.read_options import ReadOptions

    values = {"format": format, "sheet": sheet, "columns": columns}
    values |= {"length_unit": length_unit, "rows": rows, "no_link": no_link}
    return ReadOptions.of("network", values)


def demand_read_options(
    *, format: str | None, sheet: str | None, columns: str | None, amount_unit: str | None, matrix: str | None
) -> "ReadOptions":
    """Check and gather the options that begin with --demands-, which say how to read a file of demands."""
    from simnet.network.building.read_options import ReadOptions

    values = {"format": format, "sheet": sheet, "columns": columns, "amount_unit": amount_unit, "matrix": matrix}
    return ReadOptions.of("traffic", values)


def load_draft(scenario: str, settings: list[str] | None) -> "Draft":
    """Read a scenario from a file or by its bundled name, and apply each --set KEY=VALUE in turn."""
    from simnet.scenario.drafts import read_draft
    from simnet.scenario.typed_values import parse_override

    draft = read_draft(scenario)
    for key, value in map(parse_override, settings or ()):
        draft = draft.with_overrides({key: value})
    return draft


def finish(
    summary: dict[str, Any],
    page: "Page",
    as_json: bool,
    notes: Iterable[str] = (),
    wrote: Path | None = None,
    status: int = 0,
) -> None:
    """End a command: print its report, or its summary as JSON, and exit if the status is not 0.

    The notes, and the name of the file or folder that the command `wrote`, go to standard error.
    """
    show(summary, page, as_json, notes)
    end(wrote, status)


def show(summary: dict[str, Any], page: "Page", as_json: bool, notes: Iterable[str]) -> None:
    """Print a report, or its summary as JSON. Notes that change what it means come before it, and the rest after."""
    from rich.console import Console

    from simnet.files.results.writers import to_json

    weighty, lesser = split_by_weight(notes)
    print_notes(weighty)
    if as_json:
        print(to_json(summary))
    else:
        page.print(Console(width=None if sys.stdout.isatty() else _REDIRECTED_WIDTH))
    sys.stdout.flush()
    print_notes(lesser)


def print_notes(notes: Iterable[str]) -> None:
    """Print notes on standard error."""
    for note in notes:
        print_to_stderr(f"note: {note}")


def end(wrote: Path | None, status: int) -> None:
    """Name the file or folder that a command wrote, and exit if the status is not 0."""
    if wrote:
        print_to_stderr(f"Wrote {wrote}")
    if status:
        raise typer.Exit(status)
