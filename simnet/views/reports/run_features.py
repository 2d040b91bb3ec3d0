"""The lines of a run's report on optional features: the load bound, sizes, protection, failures and waiting.

Each `*_facts` function returns no lines for a run without its feature. Other reports and figures share the wording of
spectra, sizes and availabilities.
"""

from simnet.analysis.formatting import format_number, format_percent, format_percent_range, format_range
from simnet.analysis.statistics.intervals import Interval
from simnet.errors import counted
from simnet.experiment.results.metrics import AVAILABILITY
from simnet.experiment.results.outcome import Outcome
from simnet.simulation.model import Model

Facts = list[tuple[str, str]]
"""Lines of a report, each a label and a text. An indented label continues the line above."""
_SIZES_SHOWN = 5
# An availability this near to 1 differs from it only by rounding.
_ROUNDING_ERROR = 1e-12


def reliability_caveat(interval: Interval) -> str:
    """The warning that follows an interval which is not reliable, or else nothing."""
    return "" if interval.reliable else "; NOT RELIABLE, see the note"


def spectrum_of(model: Model) -> str:
    """What each link has, in words, such as "2 fibres of 8 wavelengths"."""
    fibres = "" if model.fibres.max() == 1 else f"{format_range(model.fibres)} fibres of "
    if model.slots is None:
        return f"{fibres}unlimited wavelengths"
    if model.grid is None:
        noun = "wavelength" if model.wavelengths == 1 else "wavelengths"
        return f"{fibres}{format_range(model.slots)} {noun}"
    slot_width = format_number(model.grid.slot_width)
    return f"{fibres}{format_range(model.slots)} slots of {slot_width} GHz, guard {model.grid.guard}"


def size_label(row: dict[str, float]) -> str:
    """The size, or the range of sizes, of a row of `blocked_by_size`."""
    smallest, largest = format_number(row["from"]), format_number(row["to"])
    return smallest if smallest == largest else f"{smallest}–{largest}"


def nines(share: float) -> str:
    """An availability as a percentage, with enough decimals for three digits of what it lacks of 100%.

    >>> nines(0.9998768)
    '99.9877%'
    """
    if share >= 1 - _ROUNDING_ERROR:
        return "100%"
    shortfall = f"{100 * (1 - share):.2e}"
    exponent = int(shortfall.partition("e")[2])
    decimals = max(0, 2 - exponent)
    return f"{100 * share:.{decimals}f}%"


def load_bound_facts(outcome: Outcome) -> Facts:
    """The least that any routing of static traffic could put on its busiest fibre, and how this one compares."""
    model, loads, tally = outcome.model, outcome.loads, outcome.tally
    if not loads.bound:
        return []
    if model.fibres.max() > 1:
        place = "a fibre"
    elif model.shared:
        place = "a link"
    else:
        place = "an arc"
    bound = f"has less than {loads.bound:,} on {place}"
    if tally.total_blocked or tally.interrupted or outcome.simulated.has_failures:
        which = "every demand" if model.topology.components == 1 else "every demand that has a path"
        return [("  lower bound", f"no routing that meets {which} {bound}")]
    comparison = "is optimal" if loads.greatest == loads.bound else f"has {loads.greatest:,}"
    return [("  lower bound", f"no routing {bound}; this one {comparison}")]


def size_facts(outcome: Outcome) -> Facts:
    """The bandwidth blocking on a flexible grid, and the blocking of each size of request."""
    if not outcome.model.grid or not outcome.tally.total_blocked:
        return []
    blocking = outcome.measures.rate_blocking
    share = format_percent(blocking.mean)
    if blocking.low < blocking.high:
        share += f" ({format_percent_range(blocking.low, blocking.high)}{reliability_caveat(blocking)})"
    by_size = ", ".join(
        f"{size_label(row)}: {format_percent(row['blocked'] / row['requests'])}"
        for row in outcome.measures.blocked_by_size(_SIZES_SHOWN)
    )
    if outcome.simulated.sizes.are_rates:
        return [("  of the bandwidth", share), ("  by Gb/s", by_size)]
    return [("  of the slots asked", share), ("  by slots", by_size)]


def protection_facts(outcome: Outcome) -> Facts:
    """The protection scheme, and the spare capacity that it took."""
    protection = outcome.model.policies.protection
    if not protection:
        return []
    spare = f"spare capacity {outcome.summary['spare_capacity']:.0%} of the working"
    return [("Protection", f"{protection.scheme}, {protection.disjoint}-disjoint; {spare}")]


def failure_facts(outcome: Outcome, with_theory: bool) -> Facts:
    """What failures did to the lightpaths, and the availability, measured and in theory."""
    availability = AVAILABILITY.interval(outcome)
    if availability is None:
        return []
    share = nines(availability.mean)
    if availability.low < availability.high:
        caveat = reliability_caveat(availability)
        share += f" (95% interval {nines(availability.low)} to {nines(availability.high)}{caveat})"
    facts = [("Failures", _describe_hits(outcome)), (AVAILABILITY.label, share)]
    predicted = outcome.summary["availability"]["prediction"]
    if predicted and with_theory:
        facts.append(("  in theory", f"{nines(predicted['value'])}, if {predicted['formula']} ({predicted['kind']})"))
    return facts


def _describe_hits(outcome: Outcome) -> str:
    """How many lightpaths failures hit, and what became of them, in words."""
    summary = outcome.summary
    hits = f"{counted(summary['hit'], 'lightpath')} hit"
    if not summary["hit"]:
        return hits
    if outcome.model.policies.protection:
        fates = f"{summary['switched']:,} switched to their backups, {summary['interruptions']:,} interrupted"
    else:
        fates = f"{summary['dropped']:,} dropped, {summary['restored']:,} restored"
    return f"{hits}: {fates}; {format_percent(summary['survived'])} survived"


def waiting_facts(outcome: Outcome) -> Facts:
    """How many requests waited, and for how long, where requests may wait."""
    waits, waited = outcome.waiting_time, outcome.summary["waited"]
    if waits is None:
        return []
    text = f"{counted(waited, 'request')} waited"
    if waited:
        text += (
            f", for {format_number(waits['mean_if_waited'])} on average and {format_number(waits['longest'])} at most"
        )
        text += f"; the mean over all requests is {format_number(waits['mean'])}"
    return [("Waiting", text)]
