"""Every size limit, and the check that refuses a job which is past one.

The limits turn a job that would exhaust memory, or never end, into a message. Each is the largest number allowed.
docs/reference/limits.md states them, and a test holds the two together.
"""

from simnet.errors import InputError

# Files
FILE_BYTES = 100_000_000  # An input file, also after it is unpacked.
WORKBOOK_CELLS = 20_000_000
SCENARIO_BYTES = 1_000_000
NESTING = 50  # Levels of XML, JSON, GML or TOML.

# Networks
TOPOLOGY_NODES = 100_000  # In a topology that is only read or generated.
TOPOLOGY_LINKS = 500_000
MATRIX_NODES = 3_000  # In a topology that is written as a matrix.
SIMULATED_NODES = 2_048  # In a topology to simulate, validate, explain, plan on or design.
WAVELENGTHS = 1_000_000
FIBRES = 1_000  # On one arc.
SLOTS = 10_000  # Of a flexible grid.
PATHS_PER_PAIR = 100
TABLE_HOPS = 500_000_000  # In the k shortest paths of all the pairs that send.
BALANCED_HOPS = 200_000_000  # In the shortest paths of all pairs, when ties between them are balanced.

# Simulations
SIZES = 1_000_000  # Different rates or widths among the requests.
SHARING_TABLE_BYTES = 4_000_000_000  # The compiled engine's table for shared protection.
LOAD = 1_000_000  # Erlang.
REQUESTS = 1_000_000_000_000  # In one replication.
REPLICATIONS = 100_000
STATIC_LIGHTPATHS = {"simpy": 1_500_000, "compiled": 5_000_000}  # Of static traffic, by engine.
STATIC_HOPS = {"simpy": 30_000_000, "compiled": 200_000_000}  # In the paths of those lightpaths.
RANDOM_FAILURES = 10_000_000  # Expected in one replication.
ENVIRONMENTS = 4_096  # In one Gymnasium vector environment.

# Records. Past these, the job goes on and less is listed.
COMPONENT_HISTORY = 200_000  # Past lightpaths in the result of an OpticalNetwork.
CONFLICT_ROWS = 100_000  # Of conflicts.csv.

# Plans and circulants
PLANNED_LIGHTPATHS = 1_000_000
PLANNED_HOPS = 40_000_000
FLOW_BOUND_NODES = 2_000_000  # In a circulant that `flow_bound` is given.
DESIGN_WAVELENGTHS = 1_000  # For `simnet design --wavelengths`.
SURVEY_NODES = 500  # For `simnet validate --up-to`.

# The explorer's page, and puzzles
EXPLORER_NODES = 120
EXPLORER_LINKS = 1_000
EXPLORER_LIGHTPATHS = 20_000  # Up at one time.
EXPLORER_EVENTS = 300_000  # From which the page's steps are chosen.
PUZZLE_NODES = 20
PUZZLE_LINKS = 40
PUZZLE_REQUESTS = 12
PUZZLE_IN_PLACE = 12  # Lightpaths that are up when the puzzle starts.
PUZZLE_SLOTS = 24  # Wavelengths or slots in use.
PUZZLE_SECONDS = 30  # To search for the best answer.

# Studies
SWEEP_POINTS = 10_000
COMPARED = 100  # Settings in one comparison.
SEARCH_REQUESTS = 1_000_000_000  # In a search for capacity, unless the user allows more.


def require(size: float, limit: int, what: str, remedy: str) -> None:
    """Raise an InputError if `size` is past `limit`.

    `what` names the things that are counted, such as "nodes", and `remedy` is a sentence that says what to do.
    """
    if size > limit:
        shown_size = f"{size:,.0f}" if size < 1e18 else "More than 10^18"
        raise InputError(f"{shown_size} {what} is past the limit of {limit:,}. {remedy}")
