"""The compiled engine's state: the features of a run, its arrays, and the codes that the arrays hold.

Each array's docstring starts with its shape, as what its indices count. "[route + 1]" is a table of offsets, with one
entry more than there are routes. A *spectrum* is the fibres of an arc, or of both arcs where links are shared.
"""

from typing import Any, NamedTuple

from simnet.network.arrays import Array
from simnet.policies.array_policies import ArrayPolicy
from simnet.policies.declarations import PathOrder
from simnet.simulation.array_policies.view import NetworkView, RequestTable
from simnet.simulation.model import CAUSES, RECOVERIES

# The outcome of a request: one of these two, or the position of a cause of blocking in CAUSES.
CARRIED = -1
PAUSED = -2
NO_PATH, NO_WAVELENGTH, CONTINUITY, WAVELENGTH_BUSY, CONTIGUITY, REACH, NO_BACKUP = range(len(CAUSES))

FIXED = "fixed"
"""`Features.fit` where each route's wavelength is settled before the run."""
NO_ROUTE = -1
NO_ROW = -1

# In place of an action in Agent.action.
UNDECIDED = -1  # The agent has yet to see the request.
BY_POLICY = -2  # The scenario's own policy chooses, as it does in the warm-up.

# In place of a pair in Agenda.pairs.
PASS_TIME = -1  # The entry only moves the clock.
FIRST_CHANGE = -2  # FIRST_CHANGE − c stands for the change c of `Outages`.

# A row's status. Only failures take it out of WORKING.
WORKING = 0
UPROOTED = 1  # A failure has freed its slots, and it is about to be restored or dropped.
DROPPED = 2  # It holds no slots, but keeps its row to the end of its holding time.
JUST_HIT = 3  # It is protected, has lost the path that it was on, and is about to try its backup.
ON_BACKUP = 4
DARK = 5  # It is protected, and can use neither path.

# Places in PlantArrays.counters. The first count each of RECOVERIES.
HITS, DROPS, RESTORATIONS, SWITCHES, INTERRUPTIONS = range(len(RECOVERIES))
COUNTERS = range(len(RECOVERIES), len(RECOVERIES) + 10)
(
    ROWS,  # The rows in use.
    OFFERED,  # The requests so far, and so the next request's id.
    WORDS,  # The words in a set of slots. With unlimited wavelengths it grows.
    CONFLICT_ROWS,  # The rows in use of Conflicts.log.
    CONFLICTING_PAIRS,  # The pairs of lightpaths that have been in conflict.
    NEXT,  # The entry of the agenda at which to go on, or NEW_BATCH.
    OUTAGE,  # The number of the present set of failed arcs.
    WANTED,  # During a pause: the pair whose detour is needed, or ASKING.
    MID_CHANGE,  # 1 while a failure has been applied, but its restorations are paused.
    FAULTS,  # The links and nodes that are down.
) = COUNTERS
NEW_BATCH = -1

# Places in PlantArrays.times, which become the fields of a MeterReading that have the same names.
SPARE_TIME, ASKED_TIME, DARK_TIME = TIMES = range(3)

# Rows of PlantArrays.sets. OPENINGS has the first slots that are being chosen from; the others help to work it out.
OPENINGS, ON_ARC, ON_FIBRE = SETS = range(3)

# Columns of Rows.dark.
DARK_SINCE, DARK_UNTIL = range(2)

# Columns of Outages.detours.
DETOUR_KEY, DETOUR_ROUTE = range(2)


class Features(NamedTuple):
    """All that decides which code a run needs. Runs with equal features share one compiled kernel."""

    order: PathOrder
    fit: str
    """The name of the built-in fit, or FIXED."""
    converting: bool
    """Whether a lightpath may change its wavelength at some node."""
    few_words: int
    """The words in a set of slots, if they are few enough for loops over them to be unrolled. Else 0."""
    unlimited: bool
    """Whether wavelengths are unlimited."""
    logs_conflicts: bool
    """Whether a fixed wavelength is taken even if it is busy, and the conflict logged."""
    bundled: bool
    """Whether some arc has several fibres."""
    flexible: bool
    """Whether the grid is flexible, so that a lightpath may be several slots wide."""
    protected: bool
    failing: bool
    """Whether links or nodes fail."""
    restoring: bool
    """Whether they fail, and lightpaths that are hit are then set up anew."""
    array_policy: ArrayPolicy | None
    """The scorer or picker, if one chooses."""
    agent: str
    """If an agent chooses: "path" or "slot". Else empty."""


class RouteArrays(NamedTuple):
    """The routes: every pair's candidates, and after them the backups and detours. A hop is a position in `arcs`."""

    first_route: Array
    """[pair + 1]: pair p has the routes from `first_route[p]` up to `first_route[p + 1]`."""
    first_hop: Array
    """[route + 1]: route r has the hops from `first_hop[r]` up to `first_hop[r + 1]`."""
    arcs: Array
    """[hop]: the arc."""
    converts_after: Array
    """[arc]: whether the node at its head converts."""
    wavelength: Array
    """[candidate route]: the wavelength, if wavelengths are fixed in advance."""
    turns: Array
    """[pair]: how many requests have taken their turn, under `PathOrder.IN_TURN`."""
    modulation: Array
    """[route]: the column of `widths` that applies, on a flexible grid."""
    widths: Array
    """[size, modulation]: the slots that a request takes, or OUT_OF_REACH."""
    backup: Array
    """[candidate route]: under protection, its backup route or NO_ROUTE."""
    first_risk: Array
    """[candidate route + 1]: under protection, where its risks start in `risks`."""
    risks: Array
    """The risks of all the candidates, end to end. Backups share a slot only if their working routes share no risk."""


class PlantArrays(NamedTuple):
    """The fibres, their meters, and the kernel's own variables. Bit b of word w of a set stands for slot 64w + b."""

    free: Array
    """[word, fibre]: the set of slots that are neither lit nor held for a backup."""
    first_fibre: Array
    """[spectrum + 1]: spectrum s has the fibres from `first_fibre[s]` up to `first_fibre[s + 1]`."""
    sets: Array
    """[SETS, word]: scratch sets of slots."""
    usage: Array
    """[slot]: on how many arcs it is lit. It is kept only for the fits that ask."""
    used: Array
    """[word, 1]: the set of slots that have been lit since the warm-up."""
    crossings: Array
    """[arc]: the lightpaths that have been set up across it."""
    held: Array
    """[arc]: slots × time of the lightpaths that have left it, and the balance of its spare slots' times."""
    faults: Array
    """[arc]: how many failed links and nodes keep it down."""
    shown_free: Array
    """[arc, slot]: on how many fibres the slot is free. It is kept only for an array policy."""
    counters: Array
    """Whole numbers, at the places from HITS to FAULTS."""
    times: Array
    """[TIMES]: totals of time."""
    shift: int
    """1 if both arcs of a link share a spectrum, else 0. An arc's spectrum is `arc >> shift`."""
    rng: Any
    """The policies' random stream. None if the policy never draws, since passing it costs time."""


class Spare(NamedTuple):
    """The slots that are set aside for backups."""

    slots: Array
    """[word, fibre]: the set of spare slots."""
    in_use: Array
    """[word, fibre]: the spare slots that a lightpath has switched to."""
    claims: Array
    """[word, risk, fibre]: the spare slots that the risk's failure would call on."""
    sharers: Array
    """[slot, fibre]: how many backups hold it."""


class Rows(NamedTuple):
    """The lightpaths, one a row, oldest first.

    Under protection each takes two rows. The second is its backup, and has only a route, a width, wavelengths, fibres
    and `until`.
    """

    route: Array
    """[row]: the route. Once the lightpath is released it is `~route`, which is negative."""
    request_id: Array
    """[row]: the number of its request."""
    since: Array
    """[row]: when it came up on this route."""
    until: Array
    """[row]: when its holding time ends."""
    wavelength: Array
    """[row, hop of the route]: the wavelength or first slot. There is one column only, unless nodes convert."""
    width: Array
    """[row]: the slots that it was admitted with. It is kept only on a flexible grid."""
    fibre: Array
    """[row, hop of the route]: the fibre. There are no columns, unless some arc has several fibres."""
    pair: Array
    """[row]: the pair. It is kept only with failures."""
    size: Array
    """[row]: the number of its size."""
    status: Array
    """[row]: WORKING, or what a failure has made of it."""
    dark: Array
    """[row, 2]: with failures, when its latest time without service began, and when that ends at the latest."""


class Agenda(NamedTuple):
    """A batch of entries, which are requests and changes, and the releases that fall due between them."""

    starts: Array
    """[entry]: the time, in rising order."""
    holdings: Array
    """[entry]: a request's holding time."""
    pairs: Array
    """[entry]: a request's pair, or PASS_TIME, or FIRST_CHANGE − a change."""
    sizes: Array
    """[entry]: the number of a request's size. For a change, the number of the outage that it leaves."""
    outcomes: Array
    """[entry]: CARRIED, or the cause of blocking."""
    due_at: Array
    """[entry, and then each row that was up before the batch]: the first entry at or after its end."""
    due: Array
    """[entry + 1]: the first of the rows that end just before it, or NO_ROW. The last is for those that end later."""
    next_due: Array
    """[row]: the next row that is filed under the same entry, or NO_ROW."""
    older_rows: Array
    """The rows that were up before the batch, in the order in which to file them."""


class Conflicts(NamedTuple):
    """The rows of each wavelength as a linked list, and the conflicts that have been found among them."""

    latest: Array
    """[wavelength]: its newest row, or NO_ROW."""
    earlier: Array
    """[row]: the row before it on the same wavelength, or NO_ROW."""
    rival: Array
    """[row]: the last newcomer that was in conflict with it, so that a pair of lightpaths is counted once."""
    log: Array
    """[conflict, 6]: the newcomer's id, its hop, the holder's id, the holder's and newcomer's routes, the time."""


class Outages(NamedTuple):
    """The links and nodes that can fail, called elements. Change 2e fails element e, and 2e + 1 repairs it."""

    first_arc: Array
    """[element + 1]: where its arcs start in `arcs`."""
    arcs: Array
    """The arcs of all the elements, end to end."""
    detours: Array
    """[place, 2]: a cache of (key, route or NO_ROUTE). The key is outage × pairs + pair, at key mod length."""
    restoration_time: float
    """How long a restored lightpath is without service."""
    rounding: float
    """A restoration that ends no more than this after a failure ends at the same instant, and so before it."""


class PolicyView(NamedTuple):
    """What an array policy is shown, and room for the options of one question."""

    requests: RequestTable
    network: NetworkView
    paths: Array
    """[option]: the path's number in `network`."""
    slots: Array
    """[option]: the first slot."""
    widths: Array
    """[option]: the width."""
    withdrawn: Array
    """[route of the request, from 0]: whether the policy has refused one of its segments or its backup."""


class Agent(NamedTuple):
    """What an agent is shown, what it answers, and how it has fared. For several agents, each array has a row each."""

    requests: RequestTable
    nodes: int
    """The number of nodes in the network."""
    slots: int
    """The number of slots on the widest fibre."""
    observation: Array
    """The request and its paths, laid out as `steps/agent_step.py` says."""
    mask: Array
    """[action]: whether it would carry the request."""
    action: Array
    """[1]: an action, UNDECIDED or BY_POLICY."""
    scores: Array
    """[SCORES of `steps/agent_step.py`]: the last reward, and the episode's totals."""


class KernelState(NamedTuple):
    """The kernel's one argument. A part that the run's features do not use is None."""

    routes: RouteArrays
    plant: PlantArrays
    rows: Rows
    agenda: Agenda
    spare: Spare
    conflicts: Conflicts
    outages: Outages
    policy_view: PolicyView
    agent: Agent
