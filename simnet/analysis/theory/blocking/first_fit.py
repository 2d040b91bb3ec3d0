"""First fit as layers: each wavelength is a network of its own, which is offered what the layers below blocked.

Within a layer a segment is free with probability Π P(link free) / Π P(no lightpath on turn), a Markov chain along it.
Overflow comes in bursts, and so finds a layer free less often than that. One server that is offered traffic of
peakedness Z (variance ÷ mean) accepts it with probability P(free) / Z. A segment's Z is that of the overflow from an
Erlang link that has blocked the same share with as many wavelengths, which makes the model exact for a single link.

Describing overflow by its mean and variance follows Wilkinson, "Theories for toll traffic engineering in the U.S.A.",
Bell System Technical Journal, 1956. Its use along a chain of links is this project's own heuristic.
"""

from functools import lru_cache, partial

import numpy as np
from scipy import sparse

from simnet.analysis.theory.blocking.iteration import fixed_point
from simnet.analysis.theory.blocking.one_link import TINY, loads_around, log_erlang_b
from simnet.analysis.theory.blocking.segments import Segments
from simnet.network.arrays import Array

# Where several links cause a segment's blocking, their bursts partly cancel: Z is raised to the busiest link's share
# to this power. It is fitted to simulations: the "tuning" networks of benchmarks/theory.py.
_BOTTLENECK_POWER = 2 / 3
_NEGLIGIBLE_BLOCKING = 1e-30
_OVERFLOW_CURVE_POINTS = 200
# Rough costs of solving one layer, in nanoseconds.
_COST_PER_LAYER = 500_000
_COST_PER_HOP = 100
_COST_PER_SEGMENT = 200
_USUAL_ITERATIONS = 6


class LayeredFirstFit:
    """The `SegmentModel` for first fit. Its state is the load offered to each segment.

    A layer is described by its *hazards*: −log P(free) of every spectrum, and then of every turn.
    """

    name = "layered first fit"
    tolerance = 3e-4

    def __init__(self, segments: Segments, wavelengths: int) -> None:
        self._segments = segments
        self._wavelengths = wavelengths
        self._spectrum_count = segments.spectrum_count
        # This matrix times the hazards is log P(free) of each segment.
        self._chain = sparse.hstack([-segments.on_spectra, segments.on_turns], format="csr")
        # The incidence matrix [spectrum or turn, segment].
        self._users = abs(self._chain).T.tocsr()
        # The next solution of a layer starts from its last.
        self._hazards_by_layer: dict[int, Array] = {}

    def estimated_cost(self, load: float, iterated: bool) -> float:
        # Layers far above the load are never reached.
        layers = min(self._wavelengths, 2 * load + 100)
        hop_count, segment_count = len(self._segments.spectra), len(self._segments)
        cost = layers * (_COST_PER_LAYER + _COST_PER_HOP * hop_count + _COST_PER_SEGMENT * segment_count)
        return cost * _USUAL_ITERATIONS if iterated else cost

    def state(self, offered: Array, blocking: Array) -> Array:
        return offered

    def evaluate(self, state: Array) -> tuple[Array, Array]:
        # The share of each segment's requests that all the layers so far have blocked.
        blocking = np.ones(len(state))
        busy_wavelengths = np.zeros(self._spectrum_count)
        hazards = np.zeros(self._chain.shape[1])
        peakedness_power = np.ones(len(state))
        peakedness: Array | float = 1.0
        for layer in range(self._wavelengths):
            if layer:
                peakedness = np.interp(np.log(blocking + TINY), *_overflow_curve(layer)) ** peakedness_power
            update = partial(self._next_hazards, state * blocking / peakedness)
            hazards = fixed_point(update, self._hazards_by_layer.get(layer, hazards), self.tolerance / 3)
            self._hazards_by_layer[layer] = hazards
            log_free = np.minimum(self._chain @ hazards, -TINY)
            # This factor is 1 − P(free) / Z, in a form that keeps its digits when P(free) is near 1.
            blocking *= (peakedness - 1 - np.expm1(log_free)) / peakedness
            busy_wavelengths -= np.expm1(-hazards[: self._spectrum_count])
            if blocking.max() < _NEGLIGIBLE_BLOCKING:
                return np.zeros(len(state)), busy_wavelengths / self._wavelengths
            bottleneck_share = np.minimum(self._segments.greatest(hazards) / -log_free, 1)
            peakedness_power = bottleneck_share**_BOTTLENECK_POWER
        return blocking, busy_wavelengths / self._wavelengths

    def _next_hazards(self, offered: Array, hazards: Array) -> Array:
        """One step towards the hazards of a layer whose segments are offered these loads.

        Each spectrum and turn is one server, free with probability 1 / (1 + the load that reaches it while free).
        """
        segment_free = np.exp(np.minimum(self._chain @ hazards, 0))
        carried = self._users @ (offered * segment_free)
        updated: Array = np.log1p(carried * np.exp(hazards))
        # A turn is no busier than either of its links.
        first_turn = self._spectrum_count
        updated[first_turn:] = np.minimum(updated[first_turn:], updated[self._segments.turns].min(axis=0))
        return updated


@lru_cache(maxsize=1024)
def _overflow_curve(servers: int) -> tuple[Array, Array]:
    """Over the loads of an Erlang link: its log blocking, and the peakedness of its overflow by Riordan's formula."""
    loads = loads_around(servers, _OVERFLOW_CURVE_POINTS)
    log_blocking = log_erlang_b(loads, servers)
    lost = loads * np.exp(log_blocking)
    peakedness = 1 - lost + loads / (servers + 1 - loads + lost)
    return log_blocking, peakedness.clip(1)
