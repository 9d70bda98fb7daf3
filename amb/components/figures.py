"""The figures that get a band: a component, or its growth. Each says how its error follows from the rows'.

Growth compares two weighted means of a component x, A = Σaⱼxₜ₋ⱼ and B = Σbⱼxₜ₋ⱼ. With eₜ the error of xₜ, its own
error is Σkⱼeₜ₋ⱼ to first order, where kⱼ is aⱼ - bⱼ for A - B, (aⱼ - bⱼA/B)/B for A/B, and aⱼ/A - bⱼ/B for log(A/B).
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from amb.components.errors import Tap, delayed
from amb.components.rows import selector
from amb.components.units import PERCENT, POINTS, SWINGS, Estimates, parts_of_base, positive
from amb.support.types import Array

ROUNDING = 1e-12  # a sum of weights, as a share of their summed sizes, that counts as zero

Kernel = Mapping[int, Array | float]  # the weight of each lag, which may differ by date


class Figure(NamedTuple):
    """An estimate whose error is the sum of `taps` on the rows, on a scale where that error is symmetric.

    `moved` gives the figure after an error of some size, and `above` how far it lies above a threshold on the scale
    of the errors. `slope` is the sd reported for one unit of error.
    """

    estimate: Array
    taps: list[Tap]
    moved: Callable[[Array], Array]
    above: Callable[[float], Array]
    slope: Array | float = 1.0


class Means(NamedTuple):
    """The weights of the two means that growth compares, and the times that it is repeated or compounded."""

    later: Kernel
    earlier: Kernel
    times: float = 1.0

    @classmethod
    def apart(cls, lag: int, average: int = 1, times: float = 1.0) -> "Means":
        """Return the means of `average` dates that lie `lag` dates apart."""
        later = dict.fromkeys(range(average), 1 / average)
        earlier = dict.fromkeys(range(lag, lag + average), 1 / average)
        return cls(later, earlier, times)


class _Path(NamedTuple):
    """Values by date, whose first-order errors in their own units are the sum of `taps`. Those have no lags."""

    values: Array
    taps: list[Tap]


def level_of(estimates: Estimates, component: str) -> Figure:
    """Return a column of the components. In logs, its error is that of its log."""
    x = estimates.columns[component]
    if not estimates.log:
        return Figure(x, _column(estimates, component).taps, lambda error: x + error, lambda threshold: x - threshold)
    offset = 100.0 if component == "deviation" else 0.0
    return Figure(
        x,
        [Tap(selector(component))],
        lambda error: x + (x + offset) * np.expm1(error),
        lambda threshold: _log_ratio(x + offset, threshold + offset),
    )


def sum_of_rows(x: Array, rows: Array, log: bool) -> Figure:
    """Return a figure whose values `x` are the sum of the `rows` that a selector picks, or in logs their product."""
    if not log:
        return Figure(x, [Tap(rows)], lambda error: x + error, lambda threshold: x - threshold)
    return Figure(x, [Tap(rows)], lambda error: x * np.exp(error), lambda threshold: _log_ratio(x, threshold))


def growth_unit(estimates: Estimates, component: str, percent: bool | None, by_default: bool) -> str:
    """Return the unit of a component's growth. `by_default` says whether the series' own growth is in percent."""
    if percent:
        return PERCENT
    if percent is None and by_default and component not in SWINGS:
        return PERCENT
    own = estimates.unit(component)
    if own == PERCENT or (percent is None and by_default and component != "deviation"):
        return POINTS
    return own


def growth_of(estimates: Estimates, component: str, unit: str, means: Means) -> Figure:
    """Return the growth of a component in a unit that `growth_unit` gave."""
    path = _path(estimates, component, unit)
    if unit != PERCENT:
        return _difference(path, means)
    return _rate_in_logs(path, means) if estimates.log else _rate_in_levels(path, means)


def change_between(estimates: Estimates, component: str, unit: str, before: np.ndarray, after: np.ndarray) -> Array:
    """Return the growth of a component from some dates to others, in a unit that `growth_unit` gave."""
    x = _path(estimates, component, unit).values
    return 100 * (x[after] / positive(x[before]) - 1) if unit == PERCENT else x[after] - x[before]


def taps_of_part(taps: list[Tap], estimates: Estimates, component: str) -> list[Tap]:
    """Return the taps on one series' rows, for a figure that has `taps` on a sum of such series."""
    kernel: dict[int, Array | float] = {0: sum(tap.scale for tap in taps)}
    for tap in taps:
        if tap.lag:
            kernel[tap.lag] = kernel.get(tap.lag, 0.0) - tap.scale
    return _filtered(_column(estimates, component).taps, kernel)


def _path(estimates: Estimates, component: str, unit: str) -> _Path:
    """Return the values whose rate, or difference, is the growth in that unit."""
    is_share = component in SWINGS and unit in (PERCENT, POINTS)
    return _index(estimates, component) if is_share else _column(estimates, component)


def _column(estimates: Estimates, component: str) -> _Path:
    """Return a column of the components, in its own unit."""
    x = estimates.columns[component]
    if estimates.unit(component) == PERCENT:
        return _Path(x, _index(estimates, component).taps)
    return _Path(x, [Tap(selector(component), 0, x if estimates.log else 1.0)])


def _index(estimates: Estimates, component: str) -> _Path:
    """Return a fluctuating component as an index, which is 100 where it adds nothing to its base."""
    share = estimates.in_percent(component, estimates.columns[component])
    if estimates.log:
        return _Path(100 + share, [Tap(selector(component), 0, 100 + share)])
    base = positive(estimates.base(component))
    taps = [Tap(selector(component), 0, 100 / base)]
    if np.nan_to_num(share).any():
        rows_of_base = np.sum([selector(name) for name in parts_of_base(component)], axis=0)
        taps.append(Tap(rows_of_base, 0, -share / base))
    return _Path(100 + share, taps)


def _difference(path: _Path, means: Means) -> Figure:
    """Return the change A - B."""
    change = _mean(path.values, means.later) - _mean(path.values, means.earlier)
    times = means.times
    return Figure(
        times * change,
        _filtered(path.taps, _contrast(means, 1.0, 1.0)),
        lambda error: times * (change + error),
        lambda threshold: change - threshold / times,
        times,
    )


def _rate_in_logs(path: _Path, means: Means) -> Figure:
    """Return a rate whose error is that of log(A/B). A fall to zero is -100%, and has no error."""
    later = _mean(path.values, means.later)
    earlier = positive(_mean(path.values, means.earlier))
    times = means.times
    factor = (later / earlier) ** times
    has_error = later > 0
    kernel = _contrast(means, 1 / np.where(has_error, later, np.inf), np.where(has_error, 1.0, 0.0) / earlier)
    return Figure(
        100 * (factor - 1),
        _filtered(path.taps, kernel),
        lambda error: 100 * (factor * np.exp(times * error) - 1),
        lambda threshold: _log_ratio(factor, 1 + threshold / 100) / times,
        100 * times * factor,
    )


def _rate_in_levels(path: _Path, means: Means) -> Figure:
    """Return a rate whose error is that of A/B. It needs a positive B, and to be compounded a positive A too."""
    earlier = positive(_mean(path.values, means.earlier))
    ratio = _mean(path.values, means.later) / earlier
    times = means.times
    if times != 1:
        ratio = positive(ratio)

    def rate(error: Array | float) -> Array:
        factor = ratio + error if times == 1 else np.maximum(ratio + error, 0.0) ** times
        return 100 * (factor - 1)

    def above(threshold: float) -> Array:
        factor = 1 + threshold / 100
        return ratio - (factor if times == 1 else max(factor, 0.0) ** (1 / times))

    taps = _filtered(path.taps, _contrast(means, 1 / earlier, ratio / earlier))
    return Figure(rate(0.0), taps, rate, above, 100 * times * ratio ** (times - 1))


def _log_ratio(x: Array, threshold: float) -> Array:
    """Return log(x/threshold), kept finite where either is zero or below."""
    least = np.finfo(float).tiny
    return np.log(np.maximum(x, least)) - np.log(max(threshold, least))


def _mean(x: Array, kernel: Kernel) -> Array:
    """Return Σkⱼxₜ₋ⱼ, with NaN where a lag reaches before the first date."""
    return np.sum([weight * delayed(x, lag, np.nan) for lag, weight in kernel.items()], axis=0)


def _contrast(means: Means, on_later: Array | float, on_earlier: Array | float) -> Kernel:
    """Return the kernel of a multiple of the later mean less a multiple of the earlier one."""
    lags = sorted({*means.later, *means.earlier})
    return {lag: on_later * means.later.get(lag, 0.0) - on_earlier * means.earlier.get(lag, 0.0) for lag in lags}


def _filtered(taps: list[Tap], kernel: Kernel) -> list[Tap]:
    """Return the taps of Σkⱼeₜ₋ⱼ, where the error e has taps without lags.

    For e = su, that is Σwⱼuₜ₋ⱼ with wⱼ = kⱼsₜ₋ⱼ, or (Σwⱼ)uₜ - Σwⱼ(uₜ - uₜ₋ⱼ).
    """
    result = []
    for rows, _, scale in taps:
        weights = {
            lag: weight * (delayed(scale, lag, np.nan) if isinstance(scale, np.ndarray) else scale)
            for lag, weight in kernel.items()
        }
        result += [Tap(rows, lag, -weight) for lag, weight in weights.items() if lag]
        total = sum(weights.values())
        size = sum(np.abs(weight) for weight in weights.values())
        is_change = not np.any(np.abs(total) > ROUNDING * size)
        if not is_change or not result:
            result.append(Tap(rows, 0, total))
    return result
