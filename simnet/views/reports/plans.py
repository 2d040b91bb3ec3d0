"""The reports of `simnet plan` and `simnet design`, and of a `Plan` in Python.

Each is made from the summary that --json prints. `experiment/plans.py` builds the summary of a plan.
"""

import math
from typing import Any

from simnet.analysis.formatting import format_number
from simnet.errors import counted
from simnet.views.reports.page import Page, ReportTable

Summary = dict[str, Any]
_CANDIDATES_SHOWN = 15
# What a checked plan says of its lower bound, by the summary's "certificate".
_PROOFS = {
    "holds": "its certificate holds, in whole numbers",
    "none": "the plan has no certificate, so the bound was found afresh",
}
_BOUND_METHODS = {
    "flow bound": "the flow bound of a circulant",
    "mean distance": "the hops that the demands need",
    "busiest node": "the links of the busiest node",
    "cut": "a cut of the network",
    "multiplicative weights": "prices on the links",
    "multicommodity-flow LP": "a linear programme of flows",
}
_STOPS = {
    "bound": "the plan met the lower bound",
    "target": "the plan met its target",
    "iteration limit": "the limit on iterations",
    "time limit": "the time limit",
    "interrupt": "it was interrupted",
}


def plan_report(summary: Summary) -> Page:
    """Return the report on a valid plan: what it carries, its lower bound, and whether it is optimal."""
    carried = summary["lightpaths"]
    left_out = summary["left_out"]
    bound = summary["lower_bound"]
    bound_origin = f"from {_BOUND_METHODS.get(summary['bound_method'], 'its certificate')}"
    if summary["fractional_bound"] != bound:
        bound_origin += f" ({format_number(summary['fractional_bound'])}, rounded up)"
    links = _describe_links(summary)
    if summary["wavelength_limit"]:
        facts = [
            ("Lightpaths", f"{carried:,} of {carried + left_out:,}, on {links}"),
            ("Wavelengths", f"{summary['wavelengths_used']:,} of {summary['wavelength_limit']:,}"),
            ("Left out", f"{left_out:,}"),
        ]
        if left_out:
            facts.append(("Lower bound", f"{bound:,} left out, {bound_origin}"))
    else:
        facts = [
            ("Lightpaths", f"{carried:,}, on {links}"),
            ("Wavelengths", f"{summary['wavelengths_used']:,}"),
            ("Lower bound", f"{bound:,}, {bound_origin}"),
        ]
    facts.append(("Checked", "there is no conflict" if left_out else "every demand is met, with no conflict"))
    if summary["stopped_by"] == "check":
        facts.append(("Proof", _PROOFS[summary["certificate"]]))
    else:
        facts.append(("Search", f"{summary['iterations']:,} iterations, until {_STOPS[summary['stopped_by']]}"))
    return Page(f"{summary['network']['name']}: routes and wavelengths", [ReportTable((), facts), _verdict(summary)])


def plan_caption(summary: Summary) -> str:
    """Return the caption of a plan's figure: its links, and how good it is."""
    return f"{_describe_links(summary).capitalize()}. {_verdict(summary)}"


def _describe_links(summary: Summary) -> str:
    """Return the link model and the fibres in words, like "shared links of 2 fibres"."""
    links = f"{summary['link_model']} links"
    if summary["fibres"] == 1:
        return links
    if summary["fibres"] == "file":
        return f"{links} with their own numbers of fibres"
    return f"{links} of {summary['fibres']} fibres"


def _verdict(summary: Summary) -> str:
    """Return the sentence that says why the plan is optimal, or how much better a plan might be."""
    gap = summary["gap"]
    if summary["wavelength_limit"]:
        if not summary["optimal"]:
            return f"A plan that carries up to {gap:,} more ({gap / summary['lightpaths']:.1%}) may exist."
        if summary["left_out"]:
            return "The plan is optimal: no plan carries more."
        return "The plan is optimal: it carries every demand."
    if summary["optimal"]:
        return "The plan is optimal: it meets the lower bound."
    relative_gap = gap / max(summary["lower_bound"], 1)
    return f"The gap to the lower bound is {gap:,} ({relative_gap:.1%}); a better plan may exist."


def check_report(summary: Summary) -> Page:
    """Return the report of `plan --check`: the faults of the plan and its certificate, or else its usual report."""
    if summary["valid"]:
        return plan_report(summary)
    paragraphs = ["\n".join(summary["faults"])]
    if summary["certificate"] == "fails":
        paragraphs.append(
            "The certificate was altered, or made for another problem. "
            "Give the network, demands and options that it was made with, such as --wavelengths, --fibres and --links."
        )
    verdict = "the plan is valid, but its certificate is not" if summary["plan_valid"] else "the plan is not valid"
    return Page(f"{summary['network']['name']}: {verdict}", paragraphs)


def largest_network_report(summary: Summary) -> Page:
    """Return the report of `design --wavelengths`: the largest circulant found, and whether a larger may exist."""
    n = summary["n"]
    largest_possible = summary["largest_possible_n"]
    used = counted(summary["wavelengths_used"], "wavelength")
    found = f"{summary['network']['name']} carries all-to-all among {n} nodes on {used}."
    if n == largest_possible:
        outlook = "No larger C_n(1,s) can."
    else:
        outlook = f"The flow bound allows up to {largest_possible} nodes; a longer --time-limit may get nearer."
    available = f"{counted(summary['wavelengths'], 'wavelength')} on {summary['link_model']} links"
    return Page(f"The largest network found for {available}", [found, outlook])


def design_report(summary: Summary) -> Page:
    """Return the report of `design N`: the best values of the skip s, and which to build."""
    candidates = summary["candidates"]
    shown = candidates[:_CANDIDATES_SHOWN]
    header = ["s", "Diameter", "Mean distance", "Flow bound", "Load by 3.1", "Wavelengths by 4.1"]
    rows = [[format_number(value) for value in candidate.values() if value is not None] for candidate in shown]
    paragraphs = []
    if candidates and candidates[0]["best_plan"]:
        header += ["Best plan", "Optical index"]
        for row, candidate in zip(rows, shown, strict=True):
            row.append(_describe_range(math.ceil(candidate["flow_bound"]), candidate["best_plan"]))
        paragraphs.append(
            "The optical index, the fewest wavelengths of any plan, lies between the flow bound and the best plan."
        )
    if candidates and not summary["interrupted"]:
        advice = f"Build s = {candidates[0]['s']}: no other s has a lower flow bound."
        if len(candidates) > len(shown):
            advice += f" The best {len(shown)} of {len(candidates)} are shown; --json lists all."
        paragraphs.append(advice)
    title = f"C_{summary['n']}(1,s) on {summary['link_model']} links, best first"
    return Page(title, [ReportTable(header, rows, numeric=range(len(header))), *paragraphs])


def _describe_range(low: int, high: int) -> str:
    """Return a range of whole numbers in words: "7", "7 or 8", or "7 to 9"."""
    if high == low:
        return f"{low}"
    if high == low + 1:
        return f"{low} or {high}"
    return f"{low} to {high}"
