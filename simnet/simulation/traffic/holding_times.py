"""The distribution of holding times: fixed, exponential or Pareto, and optionally capped.

Traffic sources draw from it. The statistics use its other functions to judge how long a warm-up and a run must be.
Capped and length-biased times are drawn by inversion (L. Devroye, Non-Uniform Random Variate Generation, Springer,
1986). A "scaled" time is one in units of `mean`.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simnet.network.arrays import Array

# The points for numerical integration. They reach so far because a Pareto tail with a shape near 1 falls very slowly.
_SCALED_TIME_GRID = np.geomspace(1e-6, 1e15, 1_000)
# A time of e^200 means is endless for any run, and is still far from overflowing a float.
_MAX_LOG_TIME = 200


def exponential_times(rng: np.random.Generator, mean: float, count: int) -> Array:
    """The numbers that `rng.exponential(mean, count)` would draw, by a route that is a little quicker."""
    times = rng.standard_exponential(count)
    times *= mean
    return times


@dataclass(frozen=True)
class HoldingTimeDistribution:
    """The distribution of the time for which a lightpath is held."""

    mean: float
    """The mean before any cap."""
    distribution: str
    """One of "fixed", "exponential" and "pareto"."""
    pareto_shape: float
    """The exponent of the Pareto tail. It is above 1, and nearer 1 is heavier."""
    cap: float | None = None
    """A time of this many means or more is drawn again, which lowers the mean. None for no cap."""

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """Draw `count` independent holding times."""
        if self.distribution == "fixed":
            return np.full(count, self.mean)
        if self.cap is not None:
            return self._draw_capped(rng, count)
        if self.distribution == "pareto":
            return (rng.pareto(self.pareto_shape, count) + 1) * (self.mean * self._pareto_minimum)
        return exponential_times(rng, self.mean, count)

    @property
    def longest(self) -> float:
        """The upper limit of the holding times, which is infinite if random times have no cap."""
        if self.distribution == "fixed":
            return self.mean
        return self.mean * self._scaled_limit

    @property
    def capped_mean_ratio(self) -> float:
        """The mean of the capped times, as a share of `mean`. It is 1 without a cap."""
        if self.cap is None or self.distribution == "fixed":
            return 1.0
        mean_above_cap = self.cap / self._pareto_minimum if self.distribution == "pareto" else self.cap + 1
        return (1 - self._share_above_cap * mean_above_cap) / (1 - self._share_above_cap)

    def survival(self, times: Array) -> Array:
        """The share of holding times that last at least as long as each of `times`, which must not pass `longest`."""
        if self.distribution == "fixed":
            return np.ones(len(times))
        uncapped = self._uncapped_survival(times / self.mean)
        shares: Array = (uncapped - self._share_above_cap) / (1 - self._share_above_cap)
        return shares

    def residual_survival(self, times: Array) -> Array:
        """The share of the lightpaths now up that are still up after each of `times`, in equilibrium.

        This is the survival function of the residual holding time, and also the autocorrelation of the offered load.
        """
        if self.distribution == "fixed":
            return (1 - times / self.mean).clip(0)
        scaled_times = (times / self.mean).clip(max=self._scaled_limit)
        excess = self._uncapped_excess(scaled_times)
        if self.cap is not None:
            excess -= self._uncapped_excess(np.array(self.cap)) + self._share_above_cap * (self.cap - scaled_times)
        return (excess / ((1 - self._share_above_cap) * self.capped_mean_ratio)).clip(0)

    def mean_age_missing(self, times: Array, oldest: float = math.inf) -> Array:
        """The share of the lightpaths' mean age in equilibrium that is still missing at `times` after an empty start.

        The mean age is the integral of the residual survival function. Ages are counted only up to `oldest`.
        """
        ages, integral = self._residual_survival_integral
        reached = np.interp(times.clip(max=oldest), ages, integral)
        shares: Array = 1 - reached / np.interp(oldest, ages, integral)
        return shares

    @cached_property
    def correlation_time(self) -> float:
        """The correlation time of the load: the mean for exponential times, and far more for a heavy tail.

        It is the time in which the load's autocorrelation gathers nine tenths of its integral, divided by ln 10. This
        is the project's own definition: the integral itself is infinite for a Pareto shape of 2 or less.
        """
        if self.distribution != "pareto":
            return self.mean * self.capped_mean_ratio
        times, integral = self._residual_survival_integral
        return float(np.interp(0.9 * integral[-1], integral, times)) / math.log(10)

    def length_biased_times(self, tail_shares: Array) -> Array:
        """The whole holding times that these shares of the lightpaths now up exceed. For Pareto times only.

        Long lightpaths are likelier to be up, so this inverts the survival function of the length-biased distribution,
        which is a Pareto distribution whose shape is less by 1.
        """
        shape = self.pareto_shape - 1
        share_above_cap = 0.0 if self.cap is None else (self._pareto_minimum / self.cap) ** shape
        log_times = -np.log(share_above_cap + tail_shares * (1 - share_above_cap)) / shape
        times: Array = self.mean * self._pareto_minimum * np.exp(log_times.clip(max=_MAX_LOG_TIME))
        return times

    def _draw_capped(self, rng: np.random.Generator, count: int) -> Array:
        """Draw times below the cap. Inversion gives the same distribution as drawing again, from one number each."""
        tail_shares = 1 - rng.random(count) * (1 - self._share_above_cap)
        if self.distribution == "pareto":
            scaled_times = self._pareto_minimum * tail_shares ** (-1 / self.pareto_shape)
        else:
            scaled_times = -np.log(tail_shares)
        return self.mean * scaled_times

    @cached_property
    def _residual_survival_integral(self) -> tuple[Array, Array]:
        """A grid of times, and the integral of the residual survival function up to each, by the trapezium rule."""
        times = _SCALED_TIME_GRID * self.mean
        shares = self.residual_survival(times)
        areas = np.diff(times) * (shares[1:] + shares[:-1]) / 2
        return times, times[0] + np.r_[0, np.cumsum(areas)]

    @property
    def _pareto_minimum(self) -> float:
        """The shortest Pareto time, scaled."""
        return 1 - 1 / self.pareto_shape

    @property
    def _scaled_limit(self) -> float:
        """The cap, or infinity if there is none."""
        return self.cap or math.inf

    @property
    def _share_above_cap(self) -> float:
        """The share of uncapped times that reach the cap, and so are drawn again."""
        return 0.0 if self.cap is None else float(self._uncapped_survival(np.array(self.cap)))

    def _uncapped_survival(self, scaled_times: Array) -> Array:
        """P(T > t) for each scaled time t, where T is a scaled holding time with no cap."""
        shares: Array
        if self.distribution == "pareto":
            shares = (self._pareto_minimum / scaled_times.clip(self._pareto_minimum)) ** self.pareto_shape
        else:
            shares = np.exp(-scaled_times)
        return shares

    def _uncapped_excess(self, scaled_times: Array) -> Array:
        """E[max(T − t, 0)] for each scaled time t, where T is a scaled holding time with no cap."""
        if self.distribution != "pareto":
            return self._uncapped_survival(scaled_times)
        minimum = self._pareto_minimum
        above_minimum = (minimum / scaled_times.clip(minimum)) ** (self.pareto_shape - 1) / self.pareto_shape
        excess: Array = above_minimum + (minimum - scaled_times).clip(0)
        return excess
