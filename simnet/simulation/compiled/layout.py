"""Allocates the compiled engine's arrays for a model, and makes them larger when they run out of room."""

from typing import Any

import numpy as np

from simnet import limits
from simnet.compiling.bit_sets import ALL
from simnet.network.arrays import Array, PathSet, offsets_of
from simnet.policies.declarations import ArrayAssignment
from simnet.simulation.array_policies.view import RequestTable, network_view
from simnet.simulation.compiled.arrays import (
    COUNTERS,
    FIXED,
    NO_ROW,
    SETS,
    TIMES,
    WORDS,
    Conflicts,
    Features,
    PlantArrays,
    PolicyView,
    Rows,
    Spare,
)
from simnet.simulation.job import Job
from simnet.simulation.model import Model

UNUSED: Any = None
"""Stands for a part of the state that the run's features do not use."""

_CONFLICT_LOG_COLUMNS = 6
# Each number of words up to this has a kernel of its own, which takes seconds to compile.
_MOST_SLOTS_UNROLLED = 128


def features_of(job: Job, agent: str) -> Features:
    """The features of a job. `agent` is the kind of an agent's actions, or empty if there is no agent."""
    model = job.model
    policies = model.policies
    assignment = policies.assignment
    slots = _slot_count(model)
    return Features(
        order=policies.routing.order,
        fit=FIXED if assignment.is_fixed else policies.fit.name,
        converting=bool(model.converters) and not assignment.is_fixed,
        few_words=_words_for(slots) if slots is not None and slots <= _MOST_SLOTS_UNROLLED else 0,
        unlimited=slots is None,
        logs_conflicts=assignment.is_fixed and model.on_conflict == "log",
        bundled=bool(model.fibres.max() > 1),
        flexible=model.grid is not None,
        protected=policies.protection is not None,
        failing=bool(job.failures),
        restoring=bool(job.failures) and model.restore,
        array_policy=assignment.policy if isinstance(assignment, ArrayAssignment) else None,
        agent=agent,
    )


def empty_plant(model: Model, features: Features, rng: np.random.Generator) -> PlantArrays:
    """The plant with every slot free. Unlimited wavelengths start with one word."""
    arc_count = model.topology.arc_count
    words = _words_for(_slot_count(model) or 64)
    arc_of_each_spectrum = slice(None, None, 2 if model.shared else 1)
    fibres = model.fibres[arc_of_each_spectrum]
    slots_by_spectrum = np.full(len(fibres), 64 * words) if model.slots is None else model.slots[arc_of_each_spectrum]
    slots_by_fibre = np.repeat(slots_by_spectrum, fibres)
    slots_in_word = (slots_by_fibre - 64 * np.arange(words)[:, None]).clip(0, 64).astype(np.uint64)
    counters = np.zeros(COUNTERS.stop, np.int64)
    counters[WORDS] = words
    return PlantArrays(
        free=np.where(slots_in_word, ALL >> (64 - slots_in_word), 0).astype(np.uint64),
        first_fibre=offsets_of(fibres),
        sets=np.zeros((len(SETS), words), np.uint64),
        usage=np.zeros(64 * words, np.int64),
        used=np.zeros((words, 1), np.uint64),
        crossings=np.zeros(arc_count, np.int64),
        held=np.zeros(arc_count),
        faults=np.zeros(arc_count, np.int64),
        shown_free=UNUSED,
        counters=counters,
        times=np.zeros(len(TIMES)),
        shift=int(model.shared),
        rng=rng if model.policies.fit.draws_at_random or features.array_policy else None,
    )


def empty_spare(model: Model, plant: PlantArrays) -> Spare:
    """The record of spare slots before there is any backup. It is UNUSED without protection."""
    if model.policies.protection is None:
        return UNUSED  # type: ignore[no-any-return]
    words, fibres = plant.free.shape
    return Spare(
        slots=np.zeros((words, fibres), np.uint64),
        in_use=np.zeros((words, fibres), np.uint64),
        claims=np.zeros((words, model.policies.protection.risk_count, fibres), np.uint64),
        sharers=np.zeros((64 * words, fibres), np.int32),
    )


def with_policy_view(
    job: Job, plant: PlantArrays, first_route: Array, candidates: PathSet
) -> tuple[PlantArrays, PolicyView]:
    """An array policy's view, and the plant that shares `shown_free` and `faults` with it, and so keeps it current."""
    network = network_view(job.model, job.demands, job.sizes, first_route, candidates)
    most_routes = np.diff(first_route).max()
    paths, slots, widths = np.zeros((3, most_routes * network.writable.free.shape[1]), np.int64)
    view = PolicyView(
        requests=RequestTable.of(job.demands, job.sizes),
        network=network,
        paths=paths,
        slots=slots,
        widths=widths,
        withdrawn=np.zeros(most_routes, bool),
    )
    return plant._replace(shown_free=network.writable.free, faults=network.writable.down), view


def empty_conflict_lists(plant: PlantArrays, row_count: int, log: Array) -> Conflicts:
    """Empty lists of each wavelength's rows, for a new batch, with the log that lasts for the whole run."""
    return Conflicts(
        latest=np.full(len(plant.usage), NO_ROW, np.int32),
        earlier=np.full(row_count, NO_ROW, np.int32),
        rival=np.full(row_count, NO_ROW, np.int32),
        log=log,
    )


def empty_conflict_log(features: Features) -> Array:
    """Room for as many conflicts as are ever reported, or for none if they are not logged."""
    return np.zeros((limits.CONFLICT_ROWS if features.logs_conflicts else 0, _CONFLICT_LOG_COLUMNS))


def empty_rows(features: Features, most_hops: int) -> Rows:
    """Room for no lightpaths, with the columns that these features need."""
    return Rows(
        route=np.zeros(0, np.int32),
        request_id=np.zeros(0, np.int64),
        since=np.zeros(0),
        until=np.zeros(0),
        wavelength=np.zeros((0, most_hops if features.converting else 1), np.int32),
        width=np.zeros(0, np.int32),
        fibre=np.zeros((0, most_hops if features.bundled else 0), np.int32),
        pair=np.zeros(0, np.int32),
        size=np.zeros(0, np.int32),
        status=np.zeros(0, np.int8),
        dark=np.zeros((0, 2 if features.failing else 0)),
    )


def with_more_wavelengths(plant: PlantArrays, spare: Spare, words: int) -> tuple[PlantArrays, Spare]:
    """The plant and the spare slots with room for at least this many words of unlimited wavelengths."""
    old_words = len(plant.free)
    free = with_room(plant.free, words, fill=ALL)
    if len(free) == old_words:
        return plant, spare

    def widen(by_word_or_slot: Array) -> Array:
        return _pad(by_word_or_slot, len(by_word_or_slot) // old_words * len(free))

    sets = np.zeros((len(SETS), len(free)), np.uint64)
    plant = plant._replace(free=free, sets=sets, usage=widen(plant.usage), used=widen(plant.used))
    if spare is not UNUSED:
        spare = Spare(*map(widen, spare))
    return plant, spare


def with_room(array: Array, length: int, fill: object = 0) -> Array:
    """The array itself if it is at least this long. Else a copy that is a quarter longer, so that copies are rare."""
    return array if len(array) >= length else _pad(array, length + length // 4, fill)


def _pad(array: Array, length: int, fill: object = 0) -> Array:
    """A copy of an array, made up to this length along its first axis."""
    longer = np.zeros((length, *array.shape[1:]), array.dtype)
    longer[: len(array)] = array
    if fill:
        longer[len(array) :] = fill
    return longer


def _words_for(slots: int) -> int:
    """The words in a set that holds this many slots."""
    return (slots + 63) // 64


def _slot_count(model: Model) -> int | None:
    """The slots that a fibre's set must hold. None if they are unlimited."""
    fixed = model.policies.fixed_wavelengths
    return fixed.needed if fixed else model.wavelengths
