"""Decides how much theory a report or a figure shows. Summaries and tables always keep all of it.

A prediction that is several times off, or a lower bound far below the blocking, would only distract a reader. So by
default they are left out, and a report says that they were.
"""

from collections.abc import Mapping
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from simnet.errors import require_one_of

if TYPE_CHECKING:
    from simnet.analysis.theory.prediction import Prediction
    from simnet.experiment.results.outcome import Outcome

# An approximation is close if it is within this factor of the measured blocking.
_CLOSE_FACTOR = 2
# A lower bound is near if the measured blocking is at most this many times as large.
_NEAR_FACTOR = 3
# A lower bound under this is as good as 0.
_LEAST_BOUND = 1e-6


class Theory(StrEnum):
    """The values of --theory. A `point` is a row of sweep.csv."""

    CLOSE = "close"
    ALL = "all"
    NONE = "none"

    @classmethod
    def named(cls, name: str) -> "Theory":
        """The choice that the argument `theory` of a Python function names."""
        require_one_of("theory", name, tuple(cls))
        return cls(name)

    def shows_prediction(self, point: Mapping[str, Any]) -> bool:
        """Whether to show the predicted blocking. An upper estimate is never close: it can be 30 times too high."""
        predicted, kind = point["predicted_blocking"], point["prediction_kind"]
        if predicted is None or self is Theory.NONE:
            return False
        if self is Theory.ALL or kind == "exact":
            return True
        # A run that blocked nothing gives only an upper limit.
        least, most = point["blocking"], point["blocking"] or point["blocking_high"]
        is_close = least / _CLOSE_FACTOR <= predicted <= most * _CLOSE_FACTOR
        return bool(kind == "approximate" and is_close)

    def shows_bound(self, point: Mapping[str, Any]) -> bool:
        """Whether to show the lower bound on the blocking of any policy."""
        bound = point["blocking_bound"] or 0
        if bound < _LEAST_BOUND or self is Theory.NONE:
            return False
        return bool(self is Theory.ALL or bound * _NEAR_FACTOR >= point["blocking"])

    def prediction_of(self, outcome: "Outcome") -> "Prediction | None":
        """A run's prediction, if it is to be shown."""
        return outcome.prediction if self.shows_prediction(_as_point(outcome)) else None

    def bound_of(self, outcome: "Outcome") -> float | None:
        """A run's lower bound on blocking, if it is to be shown."""
        return outcome.blocking_bound if self.shows_bound(_as_point(outcome)) else None


def _as_point(outcome: "Outcome") -> dict[str, Any]:
    """The row that a run would have in sweep.csv."""
    # The command line imports this module for --help, which must be quick.
    from simnet.experiment.results.metrics import sweep_cells

    return sweep_cells(outcome.summary)
