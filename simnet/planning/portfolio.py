"""Searches with and without symmetry take turns, each trying to beat the best plan so far.

Turns are measured in counted work, not by the clock, so that an iteration limit always gives the same plan.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from simnet.planning.attempt import Attempt, Guide
from simnet.planning.problem import Problem
from simnet.planning.record import Record
from simnet.planning.symmetry import Symmetry, identity, symmetries

_WORK_BETWEEN_CHECKS = 100_000_000
_FIRST_TURN_PER_SPECTRUM = 400_000
_GROWTH, _GROWING_ROUNDS = 1.5, 12
_SYMMETRIES = 6


class Portfolio:
    def __init__(self, problem: Problem, record: Record, seed: int) -> None:
        self._problem, self._record, self._rng = problem, record, np.random.default_rng(seed)
        self._guide = Guide(problem, record.bound)
        self._turn_work = 0
        # Running for no moves loads the compiled code, which the caller leaves off the clock.
        self._from_best().run(0, 0)

    def search(self) -> None:
        found = symmetries(self._problem)
        kept = found if len(found) <= _SYMMETRIES else [*found[: _SYMMETRIES - 1], found[-2]]
        searches = [*map(self._with_symmetry, kept), self._without_symmetry()]
        left_over = [0] * len(searches)
        for round_ in count():
            work = _FIRST_TURN_PER_SPECTRUM * self._problem.spectra * _GROWTH ** min(round_, _GROWING_ROUNDS)
            # The search that came closest to a complete plan gets the longest turn.
            for rank, which in enumerate(sorted(range(len(searches)), key=left_over.__getitem__)):
                self._turn_work = int(work * 2 / (1 + rank) ** 1.5 if round_ else work)
                left_over[which] = next(searches[which])
                if self._record.reason_to_stop():
                    return

    def _without_symmetry(self) -> Iterator[int]:
        """Take wavelengths away from the best plan. When a turn ends, yield how many requests were left over."""
        record, attempt = self._record, self._from_best()
        while True:
            if attempt.wavelengths > record.wavelengths:
                attempt = self._from_best()
            if attempt.wavelengths == record.wavelengths:
                attempt.narrow(record.wavelengths - 1 - (record.wavelengths - record.bound.wavelengths) // 16)
            if not self._completes(attempt) or record.reason_to_stop():
                yield attempt.fewest_waiting
                if attempt.wavelengths < record.wavelengths - 1:
                    attempt = self._from_best()
                    attempt.narrow(record.wavelengths - 1)

    def _with_symmetry(self, symmetry: Symmetry) -> Iterator[int]:
        """Start afresh each time. Some numbers of wavelengths split into cycles better than others, so try several."""
        record, bold = self._record, False
        while True:
            least, most = max(record.bound.wavelengths, record.enough), record.wavelengths - 1
            if bold:
                target = int(self._rng.integers(least, most + 1))
            else:
                nearby = range(most - (most - least) // 3, most + 1)
                target = min(nearby, key=lambda wavelengths: len(symmetry.cycles(wavelengths)))
            attempt = Attempt(self._guide, symmetry, target, self._seed())
            if not self._completes(attempt) or record.reason_to_stop():
                bold = not bold
                yield attempt.fewest_waiting

    def _completes(self, attempt: Attempt) -> bool:
        record, work = self._record, self._turn_work
        while work > 0 and attempt.fewest_waiting and not record.reason_to_stop():
            moves, done = attempt.run(record.most_moves - record.moves, min(work, _WORK_BETWEEN_CHECKS))
            record.count(moves)
            work -= done
        if not attempt.fewest_waiting:
            record.keep(attempt.plan())
        return not attempt.fewest_waiting

    def _from_best(self) -> Attempt:
        return Attempt(self._guide, identity(self._problem), self._record.wavelengths, self._seed(), self._record.best)

    def _seed(self) -> int:
        return int(self._rng.integers(2**63))
