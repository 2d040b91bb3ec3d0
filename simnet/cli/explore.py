"""`simnet explore`: write one HTML file that shows a circulant, a scenario's run, or puzzles.

This module works out which of the three the arguments ask for. `teaching/explorer` makes the data and the page.
"""

import re
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from simnet.cli.shared import SCENARIO_HELP, AsJson, Overwrite, Settings, finish, load_draft
from simnet.errors import InputError, counted
from simnet.progress import Progress
from simnet.views.progress_bar import progress_bar


class _PageContent(NamedTuple):
    """What the page shows, and what the command says about it."""

    data: dict[str, Any]
    """The data that the page's script reads."""
    summary: dict[str, Any]
    """The keys of the --json summary that depend on the kind of page."""
    subject: str
    """What the page is of, such as a network's name or "5 puzzles"."""


def command(
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="The page to write.")],
    what: Annotated[
        list[str] | None,
        typer.Argument(metavar="SCENARIO | N S", help=f"{SCENARIO_HELP} Or N and S, for C_N(1,S)."),
    ] = None,
    puzzle: Annotated[
        bool,
        typer.Option(
            "--puzzle", help="Let the reader place the requests of each SCENARIO. Alone: the bundled puzzles."
        ),
    ] = False,
    settings: Settings = None,
    as_json: AsJson = False,
    overwrite: Overwrite = False,
) -> None:
    """Write an interactive page that works offline."""
    from simnet.files.results.output import FORMAT, require_free, staged_file
    from simnet.teaching.explorer import explorer_page
    from simnet.views.reports.page import Page

    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{out}: end the name in .html, so that a browser opens it.")
    require_free(out.parent, [out.name], overwrite)
    with progress_bar() as progress:
        content = _requested_content(what or [], puzzle, settings, progress)
    with staged_file(out, overwrite) as file:
        file.write_text(explorer_page(content.data), encoding="utf-8")
    summary = {"format": FORMAT, **content.summary, "file": str(out)}
    report = Page(f"{content.subject}: open {out} in a browser.", [])
    finish(summary, report, as_json, notes=content.summary.get("notes", ()))


def _requested_content(words: list[str], puzzle: bool, settings: list[str] | None, progress: Progress) -> _PageContent:
    """Return the content that the command's arguments ask for. Two whole numbers are N and S."""
    # The digits are limited because `int` refuses a very long number.
    numbers = [int(word) for word in words if re.fullmatch(r"\+?\d{1,100}", word)]
    if len(numbers) == len(words) == 2:
        if puzzle or settings:
            option = "--puzzle" if puzzle else "--set"
            raise InputError(
                f"{option} needs a scenario, not N and S. Name one, and add --set 'network.circulant={numbers}'."
            )
        return _circulant_content(numbers[0], numbers[1], progress)
    if puzzle:
        return _puzzles_content(words, settings, progress)
    # A lone number is an N without its S, unless a file has that name.
    if len(words) == 1 and (not numbers or Path(words[0]).is_file()):
        return _scenario_content(words[0], settings, progress)
    raise InputError("Give one scenario or network, like `explore nsfnet`; N and S, like `explore 26 5`; or --puzzle.")


def _circulant_content(n: int, s: int, progress: Progress) -> _PageContent:
    """Return the content of the page on C_n(1,s) and its all-to-all assignments."""
    from simnet.circulant import Circulant
    from simnet.teaching.explorer.circulant import circulant_data

    c = Circulant(n, s)
    data = circulant_data(c, progress)
    counts = {assignment["id"]: assignment["wavelengthCount"] for assignment in data["assignments"]}
    return _PageContent(data, {"n": c.n, "s": c.s, "wavelengths_used": counts}, str(c))


def _scenario_content(scenario: str, settings: list[str] | None, progress: Progress) -> _PageContent:
    """Run a scenario, and return the content of the page that replays the run."""
    from simnet.scenario.combinations.situation import Use
    from simnet.scenario.preparation import prepare
    from simnet.teaching.explorer.scenario import scenario_data

    draft = load_draft(scenario, settings)
    if draft.overridden and "title" not in draft.overridden:
        # The file's title may no longer be true.
        draft = draft.with_overrides({"title": ""})
    data, outcome = scenario_data(prepare(draft, progress=progress, use=Use.EXPLORER))
    summary = {key: outcome.summary[key] for key in ("network", "requests", "blocked")}
    summary |= {"steps": len(data["run"]["steps"]), "notes": data["notes"]}
    return _PageContent(data, summary, outcome.model.topology.name)


def _puzzles_content(scenarios: list[str], settings: list[str] | None, progress: Progress) -> _PageContent:
    """Return the content of a page with a puzzle for each scenario.

    With no scenarios, the settings alone describe one puzzle. With neither, the page has the bundled puzzles.
    """
    from simnet.scenario.drafts import Draft
    from simnet.scenario.typed_values import parse_override
    from simnet.teaching.explorer.puzzles import puzzles_data
    from simnet.teaching.puzzles.posing import bundled_puzzles, pose

    if settings and not scenarios:
        drafts = [Draft("puzzle", {"traffic.kind": "static"}).with_overrides(dict(map(parse_override, settings)))]
    else:
        drafts = [load_draft(name, settings) for name in scenarios or map(str, bundled_puzzles())]
    puzzles = [pose(draft, progress) for draft in drafts]
    notes: list[str] = []
    # How the bundled files were read is of no use to a student.
    if scenarios or settings:
        notes = list(dict.fromkeys(note for puzzle in puzzles for note in puzzle.notes))
    summary = {"puzzles": [puzzle.summary for puzzle in puzzles], "notes": notes}
    return _PageContent(puzzles_data(puzzles), summary, counted(len(puzzles), "puzzle"))
