"""The revisions of a filter that meets the end of the sample with its own weights, in place of the best forecasts.

Such an estimate lacks the innovations still to come, and also gives the past ones other weights than the final
estimate will. The two errors are independent. The second is found by running the filter, on a long sample, on the
response to each past innovation in turn.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from amb.arima.model import Arima, largest_root
from amb.components.revisions import Revisions
from amb.errors import ModelError
from amb.filters.innovations import Estimate, final_response, psi_weights
from amb.filters.result import FilterResult
from amb.support.checks import periods_ahead
from amb.support.types import Array
from amb.support.wording import count

SHORTEST_SAMPLE = 256  # observations
LONGEST_SAMPLE = 8192  # the time grows as the square of the length


@dataclass(frozen=True, eq=False, repr=False)
class EndRevisions(Revisions):
    """The revisions of an estimate that uses a filter's own end weights.

    `weights` are still those of the innovations to come, but `sd`, `periods` and `growth_sd` also count the
    revision that corrects the weights of past ones.
    """

    _model: Arima
    _estimate: Estimate
    _length: int

    @property
    def sd(self) -> float:
        return math.sqrt(self._variances[0])

    def growth_sd(self, lag: int = 1, *, concurrent: bool = False) -> float:
        lag = periods_ahead("lag", lag, 1, self._length // 2)
        variance = super().growth_sd(lag) ** 2
        for x, final in self._past_innovations():
            latest = self._estimate(x)
            older = self._estimate(x[:-lag])[-1] if concurrent else latest[-1 - lag]
            final_growth = final[-1] - final[-1 - lag]
            first_growth = latest[-1] - older
            variance += (final_growth - first_growth) ** 2
        return math.sqrt(variance)

    @cached_property
    def _variances(self) -> Array:
        """The variance of the revision still to come after 0, 1, 2, ... further observations."""
        from_past = sum((final - self._estimate(x)) ** 2 for x, final in self._past_innovations())
        horizons = self._length // 2
        from_future = np.pad(super()._variances, (0, horizons))
        return from_future[:horizons] + np.flip(from_past)[:horizons]

    def _past_innovations(self) -> Iterator[tuple[Array, Array]]:
        """Yield the sample that each innovation makes, and the final estimates of it, from the latest backwards.

        Some come before the sample, since a Fourier filter joins the first values to the last.
        """
        n = self._length
        innovations = n + n // 4
        half_width = 4 * n
        series = np.concatenate((np.zeros(n - 1), psi_weights(self._model, innovations)))
        final = final_response(self._estimate, self._model, half_width)[half_width - (n - 1) :]
        for age in range(innovations):
            yield series[age : age + n], final[age : age + n]


def sample_length(extended: Revisions, model: Arima) -> int:
    """Return a length that stands for a long sample, given the memory of the filter and of the model."""
    # The second bound serves the ideal bands, whose weights never become negligible.
    of_filter = min(2 * extended.periods(1 - 1e-8), 32 * extended.periods(0.95))
    seasonal_root = largest_root(model, "seasonal_ar") ** (1 / (model.period or 1))
    root = max(largest_root(model, "ar"), seasonal_root)
    of_model = math.ceil(8 / (1 - root))  # by then the effect of an innovation has shrunk by a factor of e⁸
    length = max(of_filter, of_model, SHORTEST_SAMPLE)
    if length > LONGEST_SAMPLE:
        raise ModelError(
            f"Under {model}, this filter's end weights need a sample of {length:,} periods to settle, and the limit "
            f"is {LONGEST_SAMPLE:,}. Use extended=True, or a model of a lower frequency."
        )
    return length


def require_finite_revisions(result: FilterResult, model: Arima) -> None:
    """Refuse a filter that has no end weights, or whose end weights let a unit root of the model through."""
    most_differences = _differences_removed(result)
    has_seasonal = result.parameters.get("seasonal") == model.period
    seasonal_differences_removed = 1 if has_seasonal else 0
    if model.seasonal_d > seasonal_differences_removed:
        cause = f"it cannot remove the moving seasonal pattern of {model}, which passes into the cycle"
        other_model = "the model of a seasonally adjusted series"
    elif model.d + model.seasonal_d > most_differences:
        cause = (
            f"it cannot remove the trend of {model}, which passes into the cycle. The model takes "
            f"{count(model.d + model.seasonal_d, 'difference')} (d + D), and the filter copes with {most_differences}"
        )
        other_model = "a model with fewer differences"
    else:
        return
    raise ModelError(
        f"With extended=False the {result.method} filter gets no forecasts, and its revisions have no finite size: "
        f"{cause}. Use extended=True, which first extends the series by the model's forecasts, or give {other_model}."
    )


def _differences_removed(result: FilterResult) -> int:
    """Return the number of unit roots at frequency zero that the filter's end weights keep out of the cycle."""
    settings = result.parameters
    match result.method:
        case "hp" | "generalized_hp":
            return 2
        case "trend_cycle":
            return settings["trend_order"]
        case "exponential_smoothing" | "christiano_fitzgerald":
            return 1
        case "butterworth" | "hamming":  # drift joins the levels of the two ends, and fold joins their slopes too
            if not settings["drift"]:
                return 0
            return 2 if settings["fold"] else 1
    raise ModelError(
        f"{result.method} has no end weights of its own: without forecasts its last values are null. Use extended=True."
    )
