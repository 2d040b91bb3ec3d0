"""Two pickers that weigh what a choice takes from other paths: Max-Sum, and least cost.

A path's capacity is its number of openings: the first slots at which a request of its mean width fits from end to end,
each counted once for every fibre that its fullest arc has free there. An option costs the openings that it would close
on the watched paths, each with its path's weight, and the cheapest option wins.

Max-Sum is the heuristic of that name in Zang, Jue and Mukherjee's review of routing and wavelength assignment (Optical
Networks Magazine, 2000), which is for fixed routes on a fixed grid. Its extension to several paths and to wide requests
is this project's own, as is least cost. Numba compiles these functions, which is why they are written as loops.

Openings are kept as bit sets. A watched path has a *layer* of them for each fibre: layer f holds the openings at which
its fullest arc has more than f fibres free.
"""

import numpy as np

from simnet.compiling.bit_counts import count_bits, trailing_zeros
from simnet.compiling.bit_sets import ALL, ONE, ZERO, bit, block_in, keep_block_starts
from simnet.network.arrays import Array
from simnet.policies.array_policies import NetworkArrays, Options

# A pair's later paths carry little, and following them all would be slow.
_PATHS_WATCHED = 3
# Each of a pair's paths weighs this much of the one before it.
_LATER_PATH_WEIGHT = 0.3
# Least cost divides a pair's weight by its openings plus this cushion, which keeps the weight finite.
_CUSHION = 3.0
# Costs that differ by less than this share are equal, so that rounding does not break a tie.
_TIE_TOLERANCE = 1e-9


def max_sum(options: Options, network: NetworkArrays) -> int:
    """The option that leaves the greatest sum of the paths' capacities, each weighted by its pair's traffic."""
    return _cheapest_option(options, network, False)


def least_cost(options: Options, network: NetworkArrays) -> int:
    """The option that Max-Sum would take if an opening counted for more the fewer its pair has left."""
    return _cheapest_option(options, network, True)


def _cheapest_option(options: Options, network: NetworkArrays, weighs_scarcity: bool) -> int:
    """The position of the first option that closes the least weight of openings."""
    layers, path_of_layer, weights = _watched_layers(network, weighs_scarcity)
    layers_on_arc = _layers_on_arcs(network, path_of_layer)
    crossed = path_of_layer[:0]
    best = 0
    cost_to_beat = np.inf
    for option in range(len(options.path)):
        if option == 0 or options.path[option] != options.path[option - 1]:
            crossed = _layers_crossed(network, layers_on_arc, options.path[option])
        slot = options.slot[option]
        end = slot + options.width[option]
        cost = 0.0
        for layer in crossed:
            # An opening below the block overlaps it too, if it is nearer than the path's width.
            start = max(0, slot - network.mean_width[path_of_layer[layer]] + 1)
            closed = 0
            for word in range(start >> 6, (end + 63) >> 6):
                closed += count_bits(layers[layer, word] & block_in(word, start, end - start))
            cost += weights[layer] * closed
            if cost >= cost_to_beat:
                break
        if cost < cost_to_beat:
            best = option
            cost_to_beat = cost * (1 - _TIE_TOLERANCE)
    return best


def _free_sets(network: NetworkArrays) -> Array:
    """[f, arc, word]: the set of slots that are free on more than f of an arc's fibres. A failed arc has none."""
    arcs, slots = network.free.shape
    sets = np.zeros((max(1, _greatest(network.free.ravel())), arcs, (slots + 63) // 64), np.uint64)
    for fibres in range(len(sets)):
        for arc in range(arcs):
            for word in range(0 if network.down[arc] else sets.shape[2]):
                free = network.free[arc, 64 * word : 64 * word + 64]
                members = ZERO
                for place in range(len(free)):
                    members |= np.uint64(free[place] > fibres) << np.uint64(place)
                sets[fibres, arc, word] = members
    return sets


def _arc_layers(network: NetworkArrays) -> tuple[Array, Array]:
    """[class, f, arc, word]: layer f of an arc's openings, for each of the paths' widths. With it, each width's class.

    Class 0 has no openings. It stands for the width 0, which is out of reach, and for any that no fibre could hold.
    """
    free_sets = _free_sets(network)
    most_fibres, arcs, words = free_sets.shape
    slots = network.free.shape[1]
    class_of_width = np.zeros(slots + 2, np.int64)
    classes = 1
    for width in network.mean_width:
        if 0 < width <= slots and not class_of_width[width]:
            class_of_width[width] = classes
            classes += 1
    layers = np.zeros((classes, most_fibres, arcs, words), np.uint64)
    for width in np.flatnonzero(class_of_width):
        starts = free_sets[0].copy()
        for arc in range(arcs):
            keep_block_starts(starts, arc, words, int(width))
            for fibres in range(most_fibres):
                for word in range(words):
                    layers[class_of_width[width], fibres, arc, word] = starts[arc, word] & free_sets[fibres, arc, word]
    return layers, class_of_width


def _greatest(values: Array) -> int:
    """The greatest of some numbers that are not negative. Numba's own `max` of an array is several times slower."""
    greatest = 0
    for value in values:
        greatest = max(greatest, value)
    return greatest


def _watched_layers(network: NetworkArrays, weighs_scarcity: bool) -> tuple[Array, Array, Array]:
    """The watched paths' layers that are not empty, as [layer, word]. With them, each one's path and weight."""
    arc_layers, class_of_width = _arc_layers(network)
    _, most_fibres, _, words = arc_layers.shape
    most_layers = len(network.share) * _PATHS_WATCHED * most_fibres
    layers = np.empty((most_layers, words), np.uint64)
    path_of_layer = np.empty(most_layers, np.int64)
    weights = np.empty(most_layers)
    count = 0
    for pair in range(len(network.share)):
        first_layer = count
        openings_of_pair = 0
        weight = network.share[pair]
        first = network.first_path[pair]
        for path in range(first, min(first + _PATHS_WATCHED, network.first_path[pair + 1])):
            width_class = class_of_width[min(network.mean_width[path], len(class_of_width) - 1)]
            for fibres in range(most_fibres):
                openings = 0
                for word in range(words):
                    common = ALL
                    for hop in range(network.first_hop[path], network.first_hop[path + 1]):
                        # Unsigned indices spare Numba its test for negative ones.
                        arc = np.uint64(network.arcs[np.uint64(hop)])
                        common &= arc_layers[width_class, fibres, arc, word]
                    layers[count, word] = common
                    openings += count_bits(common)
                if not openings:
                    break
                openings_of_pair += openings
                path_of_layer[count] = path
                weights[count] = weight
                count += 1
            weight *= _LATER_PATH_WEIGHT
        if weighs_scarcity:
            for layer in range(first_layer, count):
                weights[layer] /= openings_of_pair + _CUSHION
    return layers[:count], path_of_layer[:count], weights[:count]


def _layers_on_arcs(network: NetworkArrays, path_of_layer: Array) -> Array:
    """[arc, word]: the set of layers whose paths cross an arc. Where links are shared, there is a row for each link."""
    sets = np.zeros((len(network.down), len(path_of_layer) // 64 + 1), np.uint64)
    for layer in range(len(path_of_layer)):
        path = path_of_layer[layer]
        for hop in range(network.first_hop[path], network.first_hop[path + 1]):
            sets[network.arcs[hop] >> network.shared, layer >> 6] |= bit(layer)
    return sets


def _layers_crossed(network: NetworkArrays, layers_on_arc: Array, path: int) -> Array:
    """The layers whose paths share an arc with this path, in rising order."""
    crossed = np.empty(64 * layers_on_arc.shape[1], np.int64)
    count = 0
    for word in range(layers_on_arc.shape[1]):
        remaining = ZERO
        for hop in range(network.first_hop[path], network.first_hop[path + 1]):
            remaining |= layers_on_arc[network.arcs[hop] >> network.shared, word]
        while remaining:
            crossed[count] = 64 * word + trailing_zeros(remaining)
            count += 1
            remaining &= remaining - ONE
    return crossed[:count]
