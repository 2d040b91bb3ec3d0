"""The report of `simnet inspect`, made from the summary that --json prints, which `files/inspection.py` returns."""

from typing import Any

from simnet.analysis.formatting import format_number
from simnet.errors import counted, some
from simnet.views.reports.page import Page, ReportTable

_NODE_NAMES_SHOWN = 50


def inspection_report(summary: dict[str, Any]) -> Page:
    """Return the report on a topology file: what was read from it, and what had to be assumed."""
    km = summary["km"]
    lengths = "none"
    if km:
        lengths = f"{format_number(km['least'])} to {format_number(km['most'])} km, on {counted(km['links'], 'link')}"
    demands = "none"
    if summary["demand_pairs"]:
        demands = f"{format_number(summary['demands'])} in all, for {counted(summary['demand_pairs'], 'pair')}"
    first_note, *other_notes = summary["notes"] or ["nothing"]
    facts = [
        ("Format", summary["file_format"]),
        ("Nodes", f"{summary['nodes']:,}: {some(summary['node_names'], _NODE_NAMES_SHOWN)}"),
        ("Links", f"{summary['links']:,}"),
        ("Components", f"{summary['components']:,}"),
        ("Lengths", lengths),
        ("Demands", demands),
        ("Assumed", first_note),
        *(("", note) for note in other_notes),
    ]
    return Page(summary["name"], [ReportTable((), facts)])
