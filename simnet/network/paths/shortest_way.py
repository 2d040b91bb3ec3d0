"""The search inside Yen's algorithm: the first of the shortest ways to a target, when some nodes and arcs are barred.

Like `yen.py`, this runs both as plain Python on lists and compiled by Numba on arrays. It is called millions of times
for a large network, so it allocates nothing, and keeps its own heap in a `Workspace`.

A *step* is an arc's place in the list of all arcs, sorted by tail, then head, then arc. Of equally short ways, the
first is the one whose steps compare lowest.

P. E. Hart, N. J. Nilsson and B. Raphael, "A formal basis for the heuristic determination of minimum cost paths", IEEE
Transactions on Systems Science and Cybernetics, 1968.
"""

from typing import Any, NamedTuple

Numbers = Any
"""A list of whole numbers in Python, or an array of them in compiled code."""

CLOSED = -1
"""In place of a length in `Workspace.reached`: the search may not enter the node, since no length is as low."""
NO_WAY = -1


class StepGraph(NamedTuple):
    """A network's arcs as steps. Each has a positive weight, which the opposite arc shares."""

    first_step: Numbers
    """[node + 1]: the steps out of node v are those from `first_step[v]` up to `first_step[v + 1]`."""
    heads: Numbers
    """[step]: the node that it leads to."""
    arcs: Numbers
    """[step]: its arc."""
    weights: Numbers
    """[step]: its weight."""
    infinity: int
    """A length above any that a search can meet."""


class Workspace(NamedTuple):
    """The bars that the caller sets, and room for a search's notes. All but `reached` have a place for each step."""

    reached: Numbers
    """[node]: CLOSED, or else infinity. During a search, the least length at which the node has been reached."""
    is_banned: Numbers
    """[step]: whether a search may not take it."""
    way: Numbers
    """The steps of the way that was last found."""
    marked: Numbers
    """The nodes whose `reached` has to be set back."""
    heap_estimates: Numbers
    heap_nodes: Numbers


def shortest_way(graph: StepGraph, distances: Numbers, space: Workspace, start: int, longest: int) -> tuple[int, int]:
    """The length and the hops of the first shortest way from `start`, whose steps are left in `space.way`.

    `distances` lead to the target with nothing barred, and are the estimates of an A* search for the length. That is
    NO_WAY if there is no way up to the length `longest`.
    """
    reached = space.reached
    reached[start] = 0
    space.marked[0] = start
    marked = 1
    heap_size = _push(space, 0, distances[start], start)
    found = (NO_WAY, 0)
    while heap_size:
        estimate = space.heap_estimates[0]
        node = space.heap_nodes[0]
        if distances[node] == 0:
            found = (estimate, first_way_of_length(graph, distances, space, start, estimate, marked))
            break
        heap_size = _pop(space, heap_size)
        if estimate > reached[node] + distances[node]:
            continue  # The node has since been reached by a shorter way.
        for step in range(graph.first_step[node], graph.first_step[node + 1]):
            head = graph.heads[step]
            length = reached[node] + graph.weights[step]
            if length < reached[head] and length + distances[head] <= longest and not space.is_banned[step]:
                if reached[head] == graph.infinity:
                    space.marked[marked] = head
                    marked += 1
                reached[head] = length
                heap_size = _push(space, heap_size, length + distances[head], head)
    _unmark(graph, space, 0, marked)
    return found


def first_way_of_length(
    graph: StepGraph, distances: Numbers, space: Workspace, start: int, shortest: int, already_marked: int
) -> int:
    """Leave in `space.way` the first way from `start` of the length `shortest`, the least there is. Return its hops.

    The search is depth first, in the order of the steps. It enters a node only at the least length at which the node
    can be reached, so a node that proves to be a dead end need not be tried again.
    """
    marked = already_marked
    hops = 0
    length = 0
    node = start
    step = graph.first_step[node]
    while distances[node]:
        if step == graph.first_step[node + 1]:
            space.reached[node] = CLOSED
            space.marked[marked] = node
            marked += 1
            hops -= 1
            length -= graph.weights[space.way[hops]]
            node = graph.heads[space.way[hops - 1]] if hops else start
            step = space.way[hops] + 1
            continue
        head = graph.heads[step]
        new_length = length + graph.weights[step]
        is_short_enough = new_length + distances[head] <= shortest and new_length <= space.reached[head]
        if is_short_enough and not space.is_banned[step]:
            space.way[hops] = step
            hops += 1
            length = new_length
            node = head
            step = graph.first_step[node]
        else:
            step += 1
    _unmark(graph, space, already_marked, marked)
    return hops


def _unmark(graph: StepGraph, space: Workspace, start: int, stop: int) -> None:
    """Set `reached` back to infinity for this part of the marked nodes."""
    for position in range(start, stop):
        space.reached[space.marked[position]] = graph.infinity


def _push(space: Workspace, size: int, estimate: int, node: int) -> int:
    """Add a node to the binary heap, and return its new size.

    The node goes above its equals, so that among many equally short ways the search follows one to its end.
    """
    estimates, nodes = space.heap_estimates, space.heap_nodes
    place = size
    while place and estimates[(place - 1) >> 1] >= estimate:
        parent = (place - 1) >> 1
        estimates[place] = estimates[parent]
        nodes[place] = nodes[parent]
        place = parent
    estimates[place] = estimate
    nodes[place] = node
    return size + 1


def _pop(space: Workspace, size: int) -> int:
    """Remove the top of the binary heap, and return its new size."""
    estimates, nodes = space.heap_estimates, space.heap_nodes
    last = size - 1
    place = 0
    child = 1
    while child < last:
        child += estimates[child + 1] < estimates[child]
        if estimates[child] >= estimates[last]:
            break
        estimates[place] = estimates[child]
        nodes[place] = nodes[child]
        place = child
        child = 2 * place + 1
    estimates[place] = estimates[last]
    nodes[place] = nodes[last]
    return last
