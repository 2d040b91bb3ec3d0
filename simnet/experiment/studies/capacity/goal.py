"""The goal of a search for capacity: which metric is to meet which target, by varying which key, and how precisely."""

from dataclasses import dataclass
from numbers import Real

from simnet.analysis.formatting import format_percent
from simnet.errors import SettingError, suggestion
from simnet.experiment.results.metric_types import IntervalMetric
from simnet.experiment.results.metrics import BLOCKING
from simnet.experiment.studies.metric_choice import metric_named, metric_percent

LOAD = "traffic.load"
WAVELENGTHS = "network.wavelengths"
SLOTS = "network.slots"
FIBRES = "network.fibres"
_KEYS = (LOAD, WAVELENGTHS, SLOTS, FIBRES)
# A target is refused if the limit on requests would let fewer than this many be lost at it.
_FEWEST_LOSSES = 1_000
# Counts of requests have to fit in 64 bits.
_HIGHEST_LIMIT = 1e18


@dataclass(frozen=True)
class Goal:
    """What a search is asked for."""

    metric: IntervalMetric
    target: float
    """The value that the metric is to have."""
    key: str
    """The scenario key that is varied."""
    precision: float
    """How near the answer both ends of its interval must be, as a share of the answer."""
    max_requests: int
    """The most requests to simulate in all."""

    @classmethod
    def from_arguments(cls, *, target: float, metric: str, vary: str, precision: float, max_requests: float) -> "Goal":
        """The goal that a user's arguments describe. Any that is wrong is refused by name."""
        chosen = metric_named(metric)
        target_name = "blocking" if chosen is BLOCKING else "target"
        _require_share(target_name, target, "0.999 for 99.9%" if chosen.higher_is_better else "0.001 for 0.1%")
        _require_share("precision", precision, "0.01 for ±1%")
        if not (isinstance(max_requests, Real) and 1 <= max_requests <= _HIGHEST_LIMIT):
            raise SettingError(
                "max_requests", f"give a number of requests, like 1_000_000_000, and not {max_requests}."
            )
        goal = cls(chosen, float(target), _key_named(vary), float(precision), int(max_requests))
        if goal.target_loss * max_requests < _FEWEST_LOSSES:
            if chosen.higher_is_better:
                problem = f"{goal.target:.15g} is too near 1"
                remedy = "Lower the target, or raise the limit on requests"
            else:
                problem = f"{goal.target:g} is too rare"
                remedy = "Raise the target, or the limit on requests"
            raise SettingError(
                target_name, f"{problem} to be measured in {max_requests:,.0f} requests. {remedy} (--max-requests)."
            )
        return goal

    @property
    def target_loss(self) -> float:
        """The target as a loss, of which less is better: an availability of 0.999 is a loss of 0.001."""
        return 1 - self.target if self.metric.higher_is_better else self.target

    def requests_to_lose(self, losses: float) -> float:
        """How many requests lose about this many at the target. Where most are lost, it counts those that are not."""
        return losses / min(self.target_loss, 1 - self.target_loss)

    def describe_loss(self, loss: float) -> str:
        """A measured loss in the metric's own terms, like "blocking is 2%" or "availability is 98%"."""
        if self.metric.higher_is_better:
            return f"{self.metric.label.lower()} is {metric_percent(self.metric, 1 - loss)}"
        return f"{self.metric.label.lower()} is {format_percent(loss)}"


def _require_share(name: str, value: float, example: str) -> None:
    if not (isinstance(value, Real) and 0 < value < 1):
        raise SettingError(name, f"give a share between 0 and 1, like {example}, and not {value}.")


def _key_named(vary: str) -> str:
    """The key that `vary` names, with or without its section."""
    word = str(vary).strip().lower()
    for key in _KEYS:
        if word in (key, key.partition(".")[2]):
            return key
    if "=" in word:
        raise SettingError(
            "vary",
            "here it names the one quantity to search for, like load or wavelengths, and takes no list. "
            "To find the capacity under several settings, run capacity once for each, with --set.",
        )
    raise SettingError("vary", f"capacity cannot vary '{vary}'. {suggestion(word, _KEYS)}")
