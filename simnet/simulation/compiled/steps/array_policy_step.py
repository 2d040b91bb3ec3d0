"""The step that lets a scorer or a picker decide a request.

It asks the questions that `simulation/array_policies` describes, in the same order as the SimPy engine's ArrayChooser.
"""

from simnet.compiling.bit_counts import trailing_zeros
from simnet.compiling.bit_sets import ONE
from simnet.compiling.jit import inline_step, unsigned
from simnet.policies.array_policies import ArrayPolicy, Options
from simnet.simulation.array_policies.compilation import compile_pick
from simnet.simulation.array_policies.view import show_extra_path
from simnet.simulation.compiled.arrays import CARRIED, NO_ROUTE, OPENINGS, Features, KernelState
from simnet.simulation.compiled.steps.admission import REFUSED, AdmissionSteps
from simnet.simulation.compiled.steps.choose import Decide
from simnet.simulation.compiled.steps.spectrum import SpectrumQueries

_show_extra_path = inline_step(show_extra_path)


def array_policy_step(
    features: Features, queries: SpectrumQueries, admission: AdmissionSteps, policy: ArrayPolicy
) -> Decide:
    """The step that lets this policy decide. It is compiled into the kernel."""
    pick = compile_pick(policy)
    words, segment_end = queries.words, queries.segment_end
    width_on, find_openings, admit, admits_backup, cause_of_blocking = admission
    converting, protected = features.converting, features.protected
    restoring, flexible = features.restoring, features.flexible
    asks_again = converting or protected

    @inline_step
    def add_options(state: KernelState, count: int, path: int, width: int) -> int:
        """Add an option for each slot in OPENINGS to the `count` that are listed, and return the new count."""
        view = state.policy_view
        for word in range(words(state.plant)):
            remaining = state.plant.sets[OPENINGS, word]
            while remaining:
                position = unsigned(count)
                view.paths[position] = path
                view.slots[position] = 64 * word + trailing_zeros(remaining)
                view.widths[position] = width
                count += 1
                remaining &= remaining - ONE
        return count

    @inline_step
    def ask(state: KernelState, pair: int, size: int, count: int, extra_rank: int) -> int:
        """Put the listed options to the policy. Returns the position of one, or −1 if it refuses."""
        view = state.policy_view
        options = Options(
            source=view.requests.sources[pair],
            target=view.requests.targets[pair],
            size=view.requests.sizes[size],
            draw=state.plant.rng.random(),
            pair=pair,
            path=view.paths[:count],
            slot=view.slots[:count],
            width=view.widths[:count],
        )
        return pick(options, view.network.read_only, extra_rank)

    @inline_step
    def list_routes(state: KernelState, pair: int, first: int, last: int, size: int) -> int:
        """List the options of the first question, which chooses the route, and return how many there are."""
        routes, plant, spare = state.routes, state.plant, state.spare
        count = 0
        for route in range(first, last):
            if asks_again and state.policy_view.withdrawn[route - first]:
                continue
            if protected and not admits_backup(routes, plant, spare, route, size):
                continue
            if admit(routes, plant, spare, route, size, NO_ROUTE) == REFUSED:
                continue
            width = width_on(routes, plant, route, size)
            start, stop = routes.first_hop[route], routes.first_hop[route + 1]
            if converting:
                find_openings(routes, plant, spare, start, segment_end(routes, start, stop), width, NO_ROUTE)
            path = route
            if restoring and route >= routes.first_route[pair + 1]:
                path = _show_extra_path(state.policy_view.network, routes.arcs[start:stop], width)
            count = add_options(state, count, path, width)
        return count

    @inline_step
    def ask_by_segment(
        state: KernelState, row: int, pair: int, size: int, route: int, working: int, extra_rank: int
    ) -> bool:
        """Ask for a slot on each segment of a route or a backup, and put it in the row. False if the policy refuses."""
        routes = state.routes
        width = width_on(routes, state.plant, route, size)
        if flexible:
            state.rows.width[row] = width
        start, stop = routes.first_hop[route], routes.first_hop[route + 1]
        hop = start
        while hop < stop:
            end = segment_end(routes, hop, stop)
            find_openings(routes, state.plant, state.spare, hop, end, width, working)
            path = _show_extra_path(state.policy_view.network, routes.arcs[hop:end], width)
            chosen = ask(state, pair, size, add_options(state, 0, path, width), extra_rank)
            if chosen < 0:
                return False
            for along in range(hop - start, end - start if converting else 1):
                state.rows.wavelength[row, along] = state.policy_view.slots[chosen]
            hop = end
        return True

    @inline_step
    def complete(state: KernelState, row: int, pair: int, size: int, route: int, slot: int, extra_rank: int) -> bool:
        """Fill in the row, asking for what the choice of a route and a slot has left open. False on a refusal."""
        routes, rows = state.routes, state.rows
        start, stop = routes.first_hop[route], routes.first_hop[route + 1]
        if converting and segment_end(routes, start, stop) < stop:
            if not ask_by_segment(state, row, pair, size, route, NO_ROUTE, extra_rank):
                return False
        else:
            for along in range(stop - start if converting else 1):
                rows.wavelength[row, along] = slot
            if flexible:
                rows.width[row] = width_on(routes, state.plant, route, size)
        if protected:
            backup = routes.backup[route]
            if not ask_by_segment(state, row + 1, pair, size, backup, route, extra_rank):
                return False
            rows.route[row + 1] = backup
        rows.route[row] = route
        return True

    @inline_step
    def decide(state: KernelState, row: int, pair: int, first: int, last: int, size: int) -> int:
        view = state.policy_view
        if asks_again:
            for position in range(last - first):
                view.withdrawn[position] = False
        while True:
            count = list_routes(state, pair, first, last, size)
            chosen = ask(state, pair, size, count, 0) if count else -1
            if chosen < 0:
                return cause_of_blocking(state.routes, state.plant, state.spare, first, last, size)
            # A detour is offered alone, under the extra path's number.
            route = first if restoring and last == first + 1 else view.paths[chosen]
            if complete(state, row, pair, size, route, view.slots[chosen], route - first):
                return CARRIED
            view.withdrawn[route - first] = True

    return decide
