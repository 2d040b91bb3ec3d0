"""Schedules the release of each lightpath, without an event queue.

All of a batch's arrival times are known, so each lightpath is filed under the first entry that comes at or after its
end. The rows under one entry form a linked list, which the kernel releases before it handles the entry.
"""

from collections.abc import Callable

import numpy as np

from simnet.compiling.jit import entry_point, inline_step, unsigned
from simnet.network.arrays import Array
from simnet.simulation.compiled.arrays import NO_ROW, Agenda, Features, Rows
from simnet.simulation.model import RequestBatch

FileRow = Callable[[Agenda, Rows, int, int], None]
"""Files a row under an entry."""

# A bucket of time holds one entry on average, so a look at this many nearly always finds the one that is sought.
_LOOK_AHEAD = 4
# A batch that spans less time is one bucket, since dividing by its span might overflow.
_SHORTEST_SPAN = 1e-300


def agenda_of(batch: RequestBatch, rows_up: Rows, features: Features) -> Agenda:
    """The agenda of a batch of entries, with nothing filed yet. `rows_up` are the lightpaths from earlier batches."""
    count = len(batch.starts)
    ends = np.concatenate((batch.starts + batch.holdings, rows_up.until))
    padded_starts = np.full(count + _LOOK_AHEAD, np.inf)
    padded_starts[:count] = batch.starts
    due_at = np.empty(len(ends), np.int32)
    _find_entries(padded_starts, ends, np.zeros(count + 3, np.int32), due_at)
    if features.protected:
        # Filed latest first, each goes to the head of its list at once.
        older_rows = 2 * np.argsort(-rows_up.until[::2])
        most_rows = len(ends) + count
    else:
        older_rows = np.arange(len(rows_up.until))
        most_rows = len(ends)
    return Agenda(
        *batch,
        outcomes=np.empty(count, np.int8),
        due_at=due_at,
        due=np.full(count + 1, NO_ROW, np.int32),
        next_due=np.empty(most_rows, np.int32),
        older_rows=older_rows,
    )


def file_step(features: Features) -> FileRow:
    """The step that files a row. Where backups share slots, the order of releases between two entries matters."""
    return _file_in_order if features.protected else _file_at_head


@inline_step
def _file_at_head(agenda: Agenda, rows: Rows, row: int, entry: int) -> None:
    """Put a row first in an entry's list."""
    agenda.next_due[unsigned(row)] = agenda.due[unsigned(entry)]
    agenda.due[unsigned(entry)] = row


@inline_step
def _file_in_order(agenda: Agenda, rows: Rows, row: int, entry: int) -> None:
    """Put a row into an entry's list by the time of its end. The list of those that outlast the batch has no order."""
    before = NO_ROW
    after = agenda.due[entry]
    while after >= 0 and entry < len(agenda.starts) and rows.until[after] < rows.until[row]:
        before = after
        after = agenda.next_due[after]
    agenda.next_due[row] = after
    if before < 0:
        agenda.due[entry] = row
    else:
        agenda.next_due[before] = row


@entry_point
def _find_entries(starts: Array, times: Array, entries_before: Array, found: Array) -> None:
    """Write into `found` the first entry that starts at or after each of `times`.

    It does what `np.searchsorted` does, but in constant time for each. It cuts the batch's span into equal buckets, and
    fills `entries_before`, which must be zero, with the number of entries before each bucket. `starts` ends with
    _LOOK_AHEAD infinities, and `times` is no shorter than the rest of it.
    """
    count = len(starts) - _LOOK_AHEAD
    first = starts[0]
    last = starts[count - 1]
    buckets_per_time = count / (last - first) if last - first > _SHORTEST_SPAN else 0.0
    _write_buckets(starts[:count], first, last, buckets_per_time, found)
    for entry in range(count):
        entries_before[unsigned(found[entry] + 1)] = entry + 1
    so_far = 0
    for bucket in range(len(entries_before)):
        so_far = max(so_far, entries_before[bucket])
        entries_before[bucket] = so_far
    _write_buckets(times, first, last, buckets_per_time, found)
    for position in range(len(times)):
        time = times[position]
        low = start = entries_before[unsigned(found[position])]
        # Counting, in place of a search, leaves the processor no branch to mispredict.
        for ahead in range(_LOOK_AHEAD):
            low += starts[unsigned(start + ahead)] < time
        high = count if low == start + _LOOK_AHEAD else low
        while low < high:
            middle = (low + high) >> 1
            if starts[middle] < time:
                low = middle + 1
            else:
                high = middle
        found[position] = low


@inline_step
def _write_buckets(times: Array, first: float, last: float, buckets_per_time: float, buckets: Array) -> None:
    """Write the bucket of each time, or the nearest if it has none. On its own, this loop is vectorised."""
    for position in range(len(times)):
        buckets[position] = np.int32((min(max(times[position], first), last) - first) * buckets_per_time)
