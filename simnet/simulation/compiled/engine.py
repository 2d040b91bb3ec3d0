"""The Python side of the compiled engine: it owns the arrays, hands batches to the kernel, and answers its pauses."""

from collections import Counter
from contextlib import nullcontext

import numpy as np

from simnet.errors import InputError
from simnet.network.arrays import Array, chunks
from simnet.policies.array_policies import AgentPolicy
from simnet.policies.declarations import AgentAssignment
from simnet.simulation.array_policies.compilation import blame_policy
from simnet.simulation.compiled import layout
from simnet.simulation.compiled.agenda import agenda_of
from simnet.simulation.compiled.arrays import (
    CARRIED,
    CONFLICT_ROWS,
    CONFLICTING_PAIRS,
    DROPPED,
    NEW_BATCH,
    NEXT,
    OFFERED,
    OUTAGE,
    PASS_TIME,
    ROWS,
    WANTED,
    WORDS,
    Agent,
    KernelState,
    Rows,
)
from simnet.simulation.compiled.kernel import kernel
from simnet.simulation.compiled.outages import OutageBook, merge_entries
from simnet.simulation.compiled.records import RecordReader, select_rows, with_dropped_in_full
from simnet.simulation.compiled.route_book import RouteBook
from simnet.simulation.compiled.steps.agent_step import ASKING, agents_for, row_of, space_sizes
from simnet.simulation.job import Job
from simnet.simulation.model import (
    RECOVERIES,
    BlockedRequests,
    IncidentTotals,
    LightpathLifetimes,
    MeterReading,
    RequestBatch,
)
from simnet.simulation.traffic.sources import RandomStreams

# Enough requests that Python's share of a call is small, and few enough that its arrays stay in the processor's cache.
_REQUESTS_PER_CALL = 32768


class CompiledEngine:
    """One replication on the compiled kernel. It is an `Engine`, and that protocol documents the shared methods.

    A batch goes through `with_changes`, `begin`, `work` and `finish`. `offer` does all four. A Gymnasium environment
    calls them itself, and gives `agent`: the kind of its actions, and its arrays. An agent that is the job's own policy
    needs neither.
    """

    def __init__(
        self, job: Job, streams: RandomStreams, book: RouteBook, agent: tuple[str, Agent] | None = None
    ) -> None:
        self._model = model = job.model
        self._book = book
        assignment = model.policies.assignment
        self._agent_policy = assignment.agent if isinstance(assignment, AgentAssignment) else None
        action_kind = ""
        self.agent: Agent = layout.UNUSED
        if agent:
            action_kind, self.agent = agent
        elif self._agent_policy:
            action_kind = self._agent_policy.action
            self.agent = _agent_for(job, book, self._agent_policy)
        self._act = self._agent_policy.start_replication() if self._agent_policy else None

        self.features = features = layout.features_of(job, action_kind)
        self._reader = RecordReader(job, features, book)
        self._turns = np.zeros_like(book.routes.turns)
        self._plant = layout.empty_plant(model, features, streams.policy)
        self._policy_view = layout.UNUSED
        if features.array_policy:
            self._plant, self._policy_view = layout.with_policy_view(
                job, self._plant, book.routes.first_route, book.candidates
            )
        self._counters = self._plant.counters
        self._spare = layout.empty_spare(model, self._plant)
        # Detours are not known yet, but none passes a node twice.
        most_hops = len(model.topology.nodes) if features.restoring else book.paths.hops.max(initial=1)
        self._rows = layout.empty_rows(features, int(most_hops))
        self._conflict_log = layout.empty_conflict_log(features)
        self._outage_book = OutageBook(job, streams.failures) if features.failing else None

        self._history: list[Rows] | None = [] if job.history else None
        """The rows that have ended, if the job wants them kept."""
        self._blocked: list[BlockedRequests] = []
        self._now = 0.0
        self._drained = False

    def offer(self, batch: RequestBatch) -> None:
        # Each call passes over the lightpaths that are up, so it takes at least as many requests as that.
        for part in chunks(len(batch.starts), max(_REQUESTS_PER_CALL, int(self._counters[ROWS]))):
            entries = self.with_changes(RequestBatch(*(np.ascontiguousarray(column[part]) for column in batch)))
            if self._outage_book and self._history is not None and not self.features.protected:
                self._run_change_by_change(entries, self._history)
            else:
                self._run(entries)

    def settle(self, events: int = 0) -> int:
        """Set-up is instantaneous here, so no request is ever under way."""
        return 0

    def drain(self) -> None:
        while len(ends := self._rows_with_slots.until):
            next_change = self._outage_book.next_time if self._outage_book else np.inf
            self._pass_time_to(min(ends.max(), next_change))
        self._drained = True

    def advance(self, duration: float) -> None:
        self._pass_time_to(self._now + duration)

    def end_warmup(self) -> None:
        self._counters[[CONFLICT_ROWS, CONFLICTING_PAIRS, *range(len(RECOVERIES))]] = 0
        lit_slots = self._reader.lightpaths(self._rows_with_slots).cells()[1]
        is_lit = np.zeros(64 * len(self._plant.used), bool)
        is_lit[lit_slots] = True
        self._plant.used[:, 0] = np.packbits(is_lit, bitorder="little").view("<u8")

    def take_blocked(self) -> BlockedRequests:
        none_blocked = BlockedRequests(*np.empty((len(BlockedRequests._fields), 0), np.int64))
        parts = [none_blocked, *self._blocked]
        self._blocked = []
        return BlockedRequests(*map(np.concatenate, zip(*parts, strict=True)))

    def reading(self) -> MeterReading:
        reading = self._reader.reading(self._plant, self._spare, self._rows_in_use, self._now)
        return with_dropped_in_full(reading, self._rows_in_use) if self._drained else reading

    def free_slots(self) -> Array:
        return _unpack(self._plant.free)[:, : self._model.wavelengths]

    def incidents(self) -> IncidentTotals:
        counters = self._counters.tolist()
        return IncidentTotals(
            wavelengths=set(np.flatnonzero(_unpack(self._plant.used)).tolist()),
            conflicts=self._reader.conflicts(self._conflict_log[: counters[CONFLICT_ROWS]]),
            conflicting_pairs=counters[CONFLICTING_PAIRS],
            counts=Counter(dict(zip(RECOVERIES, counters, strict=False))),
        )

    def lifetimes(self) -> LightpathLifetimes:
        parts = *(self._history or []), self._rows_with_slots
        return self._reader.lifetimes(Rows(*map(np.concatenate, zip(*parts, strict=True))), self._now)

    def with_changes(self, requests: RequestBatch) -> RequestBatch:
        """The entries of an agenda: these requests, with the failures and repairs up to the last of them."""
        if not self._outage_book:
            return requests
        return merge_entries(requests, self._outage_book.changes_until(requests.starts[-1]))

    def begin(self, entries: RequestBatch) -> KernelState:
        """Make room for all that these entries might add, and return the state in which the kernel starts on them."""
        features = self.features
        self._counters[NEXT] = NEW_BATCH
        rows_per_lightpath = 2 if features.protected else 1
        most_rows = self._counters[ROWS] + len(entries.starts) * rows_per_lightpath
        self._rows = Rows(*(layout.with_room(column, most_rows) for column in self._rows))
        if features.unlimited:
            # No request can open more than one new wavelength.
            new_wavelengths = most_rows if features.restoring else len(entries.starts)
            words = self._counters[WORDS] + new_wavelengths // 64 + 2
            self._plant, self._spare = layout.with_more_wavelengths(self._plant, self._spare, words)
        conflicts = layout.UNUSED
        if features.logs_conflicts:
            conflicts = layout.empty_conflict_lists(self._plant, most_rows, self._conflict_log)
        return KernelState(
            routes=self._book.routes._replace(turns=self._turns),
            plant=self._plant,
            rows=self._rows,
            agenda=agenda_of(entries, self._rows_in_use, features),
            spare=self._spare,
            conflicts=conflicts,
            outages=self._outage_book.outages if self._outage_book else layout.UNUSED,
            policy_view=self._policy_view,
            agent=self.agent,
        )

    def work(self, state: KernelState) -> tuple[KernelState, bool]:
        """Run the kernel, and find the detours that it pauses for.

        Returns the state to go on with, and True if the agenda is done, or False if an agent's action is wanted.
        """
        run = kernel(self.features)
        policy = self.features.array_policy
        with blame_policy(policy) if policy else nullcontext():
            while not run(state):
                wanted = self._counters.item(WANTED)
                if wanted == ASKING:
                    return state, False
                assert self._outage_book
                self._outage_book.find_detour(self._counters.item(OUTAGE), wanted, self._book)
                state = state._replace(routes=self._book.routes._replace(turns=self._turns))
        return state, True

    def finish(self, state: KernelState) -> None:
        """End a batch: move the released rows to the history, and those that are still up to the front."""
        rows = self._rows_in_use
        self._now = float(state.agenda.starts[-1])
        if self._history is not None:
            released = select_rows(rows, (rows.route < 0) & (rows.status != DROPPED))
            self._history.append(released._replace(route=~released.route))
        kept = np.flatnonzero(rows.route >= 0)
        for column in self._rows:
            column[: len(kept)] = column[kept]
        self._counters[ROWS] = len(kept)

    @property
    def _rows_in_use(self) -> Rows:
        return select_rows(self._rows, slice(self._counters[ROWS]))

    @property
    def _rows_with_slots(self) -> Rows:
        """The rows in use without the dropped lightpaths, which keep a row to the end of their holding time."""
        rows = self._rows_in_use
        return select_rows(rows, rows.status != DROPPED) if self.features.failing else rows

    def _run(self, entries: RequestBatch) -> None:
        """Take one batch of entries through the kernel, and record the requests that it blocks."""
        first_id = self._counters[OFFERED]
        state, is_done = self.work(self.begin(entries))
        while not is_done:
            self.agent.action[0] = self._ask_agent()
            state, is_done = self.work(state)
        outcomes = state.agenda.outcomes
        blocked = np.flatnonzero(outcomes != CARRIED)
        ids = first_id + blocked
        if self._outage_book:
            # Only requests have ids, so the changes before each do not count.
            ids -= np.searchsorted(np.flatnonzero(entries.pairs < 0), blocked)
        self._blocked.append(BlockedRequests(ids, entries.pairs[blocked], entries.sizes[blocked], outcomes[blocked]))
        self.finish(state)

    def _ask_agent(self) -> int:
        """The action that the job's own agent takes on the request that it is shown."""
        policy = self._agent_policy
        mask = self.agent.mask
        assert policy and self._act is not None
        answer = np.asarray(self._act(self.agent.observation.copy(), mask.copy()))
        if answer.size != 1 or answer.dtype.kind not in "iu" or not 0 <= answer.item() < len(mask):
            raise InputError(
                f"The agent '{policy.__name__}' returned {answer}. Return an action from 0 to {len(mask) - 1}."
            )
        return int(answer.item())

    def _run_change_by_change(self, entries: RequestBatch, history: list[Rows]) -> None:
        """Run the entries, and add to the history the paths that failures break.

        The kernel overwrites a row that it restores, so the rows are copied just before each change.
        """
        start = 0
        for change in np.flatnonzero(entries.pairs < PASS_TIME).tolist():
            up_to_change = RequestBatch(*(column[start : change + 1].copy() for column in entries))
            up_to_change.pairs[-1] = PASS_TIME
            self._run(up_to_change)
            rows_before = select_rows(self._rows_in_use, np.arange(self._counters[ROWS]))
            self._run(RequestBatch(*(column[change : change + 1] for column in entries)))
            hit = select_rows(rows_before, self._are_broken(rows_before.route) & (rows_before.status != DROPPED))
            history.append(hit._replace(until=np.full(len(hit.route), self._now)))
            start = change + 1
        self._run(RequestBatch(*(column[start:] for column in entries)))

    def _are_broken(self, routes: Array) -> Array:
        """For each of these routes, whether it crosses an arc that is down."""
        return self._book.paths.take(routes).sums_of(self._plant.faults) > 0

    def _pass_time_to(self, time: float) -> None:
        self.offer(RequestBatch(np.array([time]), np.zeros(1), np.array([PASS_TIME]), np.zeros(1, np.int64)))


def _unpack(sets: Array) -> Array:
    """Sets of slots, given as [word, set], as a matrix [set, slot] that has 1 for a member and 0 elsewhere."""
    words = np.ascontiguousarray(sets.T, "<u8")
    return np.unpackbits(words.view(np.uint8), axis=1, bitorder="little")


def _agent_for(job: Job, book: RouteBook, policy: AgentPolicy) -> Agent:
    """The arrays of an agent that is a job's policy. It raises InputError if the agent was trained on other sizes."""
    sizes = space_sizes(job, book.routes.first_route, policy.action)
    if sizes != policy.sizes:
        raise InputError(
            f"The agent '{policy.__name__}' takes {policy.sizes[0]} numbers and has {policy.sizes[1]} actions, and "
            f"this scenario has {sizes[0]} and {sizes[1]}. Use the nodes, paths and slots that it was trained with."
        )
    agents = agents_for(job, sizes, 1)
    return row_of(agents, 0, agents.requests)
