"""The compiled local search.

It keeps a partial plan with no conflict. A move takes a waiting request and puts it where it evicts the least
weight; a request that had to evict grows heavier. The place is found by dynamic programming over all of the
request's cheap paths, for every wavelength at once, in loops that the compiler turns into vector instructions.
"""

from typing import NamedTuple

import numpy as np

from simnet.jit import index, inlined, vectorised
from simnet.network.arrays import Array

NOBODY = -1
WAITING, MOVES, WORK, FEWEST_WAITING = range(4)
_BARRED = np.float32(1e30)


class Map(NamedTuple):
    first_out: Array
    out_arcs: Array
    heads: Array
    shift: int
    prices: Array
    price_to: Array
    hops_to: Array
    next_arc: Array
    order: int


class Requests(NamedTuple):
    sources: Array
    targets: Array
    reach: Array
    """The hops that its cheapest paths may need."""
    weights: Array
    wavelengths: Array
    hops: Array
    paths: Array


class Board(NamedTuple):
    """`owners` and `costs` go by spectrum and wavelength. Columns past `next_wavelength` are padding."""

    owners: Array
    costs: Array
    next_wavelength: Array
    waiting: Array
    counters: Array
    random: Array


class Steps(NamedTuple):
    """Scratch: the (arc, hop) pairs that a path may use, and the least cost of ending with each."""

    arcs: Array
    before: Array
    """The first of the steps that can come before this one; `sibling` chains the rest."""
    sibling: Array
    tolls: Array
    values: Array
    totals: Array
    frontier: Array
    entry: Array
    wasted: Array


class Tuning(NamedTuple):
    slack: float
    """How much dearer than the cheapest a path may be."""
    detour_chance: float
    """The chance that a move may use one hop more, and then again one more."""
    price_toll: float
    hop_toll: float
    """What a unit of wasted price, and an extra hop, cost as a share of the request's weight."""


@inlined
def _random(state: Array) -> float:
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(state[0] >> np.uint64(11)) / 2.0**53


@inlined
def _write(net: Map, requests: Requests, board: Board, request: int, owner: int) -> None:
    """Mark the request's cells, and their images under the symmetry, as the owner's."""
    cost = 0.0 if owner == NOBODY else requests.weights[request]
    for hop in range(requests.hops[request]):
        arc, w = requests.paths[request, hop], requests.wavelengths[request]
        for _ in range(net.order):
            board.owners[index(arc >> net.shift), index(w)] = owner
            board.costs[index(arc >> net.shift), index(w)] = cost
            arc, w = net.next_arc[index(arc)], board.next_wavelength[index(w)]
    board.counters[WORK] += 8 * net.order * requests.hops[request]


@inlined
def _expand(
    net: Map, steps: Steps, source: int, target: int, most_hops: int, slack: float, tuning: Tuning, weight: float
) -> tuple[int, int]:
    """List the steps of all paths within the limits. Return their number, and the first that ends a path."""
    count, final, width = 0, NOBODY, 1
    steps.frontier[0, 0], steps.entry[0, source], steps.wasted[0, source] = source, NOBODY, 0.0
    for hop in range(most_hops):
        now, then, reached = hop & 1, 1 - (hop & 1), 0
        for position in range(width):
            node = steps.frontier[now, position]
            for out in range(net.first_out[node], net.first_out[node + 1]):
                arc = net.out_arcs[index(out)]
                head = net.heads[index(arc)]
                if head == source or hop + 1 + net.hops_to[target, head] > most_hops:
                    continue
                waste = net.prices[index(arc)] + net.price_to[target, head] - net.price_to[target, node]
                wasted = steps.wasted[now, node] + waste
                if wasted > slack or count == len(steps.arcs):
                    continue
                detour = 1 + net.hops_to[target, head] - net.hops_to[target, node]
                steps.arcs[count], steps.before[count] = arc, steps.entry[now, node]
                steps.tolls[count] = weight * (tuning.price_toll * max(waste, 0.0) + tuning.hop_toll * detour)
                if head == target:
                    steps.sibling[count], final = final, count
                else:
                    if steps.entry[then, head] == NOBODY:
                        steps.frontier[then, reached], steps.wasted[then, head] = head, wasted
                        reached += 1
                    steps.wasted[then, head] = min(steps.wasted[then, head], wasted)
                    steps.sibling[count], steps.entry[then, head] = steps.entry[then, head], count
                count += 1
            steps.entry[now, node] = NOBODY
        width = reached
    return count, final


@inlined
def _evaluate(net: Map, board: Board, steps: Steps, count: int, final: int) -> None:
    """Fill `values` and `totals`. A request that is evicted from consecutive arcs is paid for once."""
    owners, costs, values, totals = board.owners, board.costs, steps.values, steps.totals
    columns, work = index(len(totals)), 0
    for step in range(count):
        row, spectrum, toll = index(step), index(steps.arcs[step] >> net.shift), steps.tolls[step]
        before = steps.before[step]
        if before == NOBODY:
            for w in range(columns):
                values[row, w] = costs[spectrum, w] + toll
        first = True
        while before != NOBODY:
            last_row, last = index(before), index(steps.arcs[before] >> net.shift)
            if first:
                for w in range(columns):
                    cost = costs[spectrum, w] * np.float32(owners[spectrum, w] != owners[last, w])
                    values[row, w] = values[last_row, w] + cost + toll
            else:
                for w in range(columns):
                    cost = costs[spectrum, w] * np.float32(owners[spectrum, w] != owners[last, w])
                    values[row, w] = min(values[row, w], values[last_row, w] + cost + toll)
            before, first = steps.sibling[before], False
            work += 1
    totals[:] = _BARRED
    while final != NOBODY:
        for w in range(columns):
            totals[w] = min(totals[w], values[index(final), w])
        final = steps.sibling[final]
    board.counters[WORK] += (work + 4) * (len(totals) + 64)


@inlined
def _trace(net: Map, board: Board, steps: Steps, final: int, w: int, path: Array) -> int:
    """Write a cheapest path on this wavelength, last arc first and without loops, and return its hops."""
    hops, options, spectrum = 0, final, NOBODY
    while options != NOBODY:
        best, least = options, np.inf
        while options != NOBODY:
            cost = steps.values[options, w] + 1e-3 * _random(board.random)
            if spectrum != NOBODY and board.owners[spectrum, w] != board.owners[steps.arcs[options] >> net.shift, w]:
                cost += board.costs[spectrum, w]
            if cost < least:
                best, least = options, cost
            options = steps.sibling[options]
        arc = steps.arcs[best]
        for earlier in range(hops):
            if net.heads[path[earlier]] == net.heads[arc]:
                hops = earlier
                break
        path[hops] = arc
        hops, options, spectrum = hops + 1, steps.before[best], arc >> net.shift
    return hops


@inlined
def _meets_its_image(net: Map, board: Board, path: Array, hops: int, w: int) -> bool:
    """Whether the symmetry brings one of the path's cells onto another."""
    cycle, turned = 1, board.next_wavelength[w]
    while turned != w:
        cycle, turned = cycle + 1, board.next_wavelength[turned]
    if cycle == net.order:
        return False
    board.counters[WORK] += 8 * net.order * hops
    for hop in range(hops - 1):
        arc = path[hop]
        for _ in range(net.order // cycle - 1):
            for _ in range(cycle):
                arc = net.next_arc[index(arc)]
            for other in range(hop + 1, hops):
                if path[other] >> net.shift == arc >> net.shift:
                    return True
    return False


@inlined
def _cheapest(totals: Array, wavelengths: int, start: int) -> int:
    least = _BARRED
    for w in range(wavelengths):
        least = min(least, totals[index(w)])
    if least >= _BARRED:
        return NOBODY
    w = start
    while totals[index(w)] > least:
        w = w + 1 if w + 1 < wavelengths else 0
    return w


@vectorised
def lay_out(net: Map, requests: Requests, board: Board) -> None:
    """Fill an empty board from the requests. Those with no wavelength wait."""
    for request in range(len(requests.sources)):
        if requests.wavelengths[request] == NOBODY:
            board.waiting[board.counters[WAITING]] = request
            board.counters[WAITING] += 1
        else:
            _write(net, requests, board, request, request)
    board.counters[FEWEST_WAITING] = board.counters[WAITING]


@vectorised
def search(net: Map, requests: Requests, board: Board, steps: Steps, tuning: Tuning, moves: int, work: int) -> None:
    """Move until nothing waits, or until the counter of moves or of work reaches its limit."""
    counters, waiting, wavelengths = board.counters, board.waiting, len(board.next_wavelength)
    while counters[WAITING] and counters[MOVES] < moves and counters[WORK] < work:
        counters[MOVES] += 1
        position = int(_random(board.random) * counters[WAITING])
        request = waiting[position]
        path, weight = requests.paths[request], requests.weights[request]
        most_hops, slack = requests.reach[request], 1e-3
        while most_hops < len(path) and _random(board.random) < tuning.detour_chance:
            most_hops, slack = most_hops + 1, tuning.slack
        count, final = _expand(
            net, steps, requests.sources[request], requests.targets[request], most_hops, slack, tuning, weight
        )
        _evaluate(net, board, steps, count, final)
        hops, w = 0, NOBODY
        for _ in range(wavelengths):
            w = _cheapest(steps.totals, wavelengths, int(_random(board.random) * wavelengths))
            if w == NOBODY:
                break
            hops = _trace(net, board, steps, final, w, path)
            if not _meets_its_image(net, board, path, hops, w):
                break
            steps.totals[w], w = _BARRED, NOBODY
        if w == NOBODY:
            continue

        counters[WAITING] -= 1
        waiting[position] = waiting[counters[WAITING]]
        evicted = False
        for hop in range(hops):
            other = board.owners[path[hop] >> net.shift, w]
            if other != NOBODY:
                _write(net, requests, board, other, NOBODY)
                requests.wavelengths[other] = NOBODY
                waiting[counters[WAITING]] = other
                counters[WAITING] += 1
                evicted = True
        requests.weights[request] += evicted
        requests.wavelengths[request], requests.hops[request] = w, hops
        _write(net, requests, board, request, request)
        counters[FEWEST_WAITING] = min(counters[FEWEST_WAITING], counters[WAITING])
