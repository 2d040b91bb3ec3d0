"""Max-Sum and least cost, against their definition: count every watched path's openings before and after an option."""

from fractions import Fraction

import numpy as np
import pytest

from simnet import NetworkArrays, Options
from simnet.network.arrays import PathSet, offsets_of
from simnet.policies.capacity_loss import least_cost, max_sum

ARCS = 8


def random_network(rng):
    slots, fibres, shared = rng.choice([5, 64, 70, 130]), rng.choice([1, 1, 3]), rng.random() < 0.5
    free = rng.binomial(fibres, rng.choice([0.6, 0.99]), (ARCS, slots)).astype(np.int32)
    counts = rng.integers(0, 5, 4) + np.array([1, 0, 0, 0])
    paths = PathSet.of([rng.choice(ARCS, rng.integers(1, 4), replace=False) for _ in range(counts.sum())])
    return NetworkArrays(
        free=np.repeat(free[::2], 2, axis=0) if shared else free,
        down=(rng.random(ARCS) < 0.1).astype(np.int64),
        first_path=offsets_of(counts),
        first_hop=paths.offsets,
        arcs=paths.arcs,
        km=np.zeros(len(paths)),
        mean_width=rng.choice([0, 1, 2, 3, 66, 10**12], len(paths)),
        share=rng.integers(1, 5, len(counts)) / 16,
        shared=shared,
    )


def arcs_of(network, path):
    return network.arcs[network.first_hop[path] : network.first_hop[path + 1]]


def openings(network, path):
    """The fibres that are free at each first slot where the path's mean width fits."""
    arcs, width = arcs_of(network, path), network.mean_width[path].item()
    if not width or network.down[arcs].any():
        return {}
    fibres = network.free[arcs].min(axis=0).tolist()
    return {slot: fibres[slot] for slot in range(len(fibres) - width + 1) if all(fibres[slot : slot + width])}


def cost_of(network, path, slot, width, weighs_scarcity):
    def spectra(path):
        return {arc // 2 if network.shared else arc for arc in arcs_of(network, path).tolist()}

    cost = Fraction(0)
    for pair, share in enumerate(network.share):
        watched = range(network.first_path[pair], network.first_path[pair + 1])[:3]
        plenty = sum(sum(openings(network, other).values()) for other in watched) + 3 if weighs_scarcity else 1
        for rank, other in enumerate(watched):
            if spectra(other) & spectra(path):
                overlapping = range(max(0, slot - network.mean_width[other] + 1), slot + width)
                closed = sum(fibres for start, fibres in openings(network, other).items() if start in overlapping)
                cost += Fraction(share) * Fraction(3, 10) ** rank * closed / plenty
    return cost


@pytest.mark.parametrize("seed", range(20))
def test_the_first_of_the_cheapest_options_wins(seed):
    rng = np.random.default_rng(seed)
    network = random_network(rng)
    slots = network.free.shape[1]
    width = rng.integers(1, 5)
    choices = sorted((rng.integers(len(network.km)), rng.integers(slots - width + 1), width) for _ in range(8))
    options = Options(0, 1, 1.0, 0.0, 0, *np.array(choices).T)
    for policy in (max_sum, least_cost):
        costs = [cost_of(network, *choice, policy is least_cost) for choice in choices]
        assert policy(options, network) == costs.index(min(costs))
