"""The figures that get a band: a component, or its growth. Each says how its error follows from the rows'."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from amb.components.rows import selector
from amb.extraction.errors import Tap, delayed
from amb.names import Array


class Figure(NamedTuple):
    """An estimate whose error is the sum of `taps` on the rows, on a scale where that error is symmetric.

    `moved` gives the figure after an error of some size, and `slope` the sd reported for one unit of error.
    """

    estimate: Array
    taps: list[Tap]
    moved: Callable[[Array], Array]
    slope: Array | float = 1.0


def level_of(columns: Mapping[str, Array], component: str, log: bool) -> Figure:
    taps, x = [Tap(selector(component))], columns[component]
    if not log:
        return Figure(x, _in_own_units(columns, component, log), lambda error: x + error)
    base = x + 100 if component == "deviation" else x
    return Figure(x, taps, lambda error: x + base * np.expm1(error))


def growth_of(columns: Mapping[str, Array], component: str, log: bool, lag: int, percent: bool, times: float) -> Figure:
    """Return the change over `lag` dates, repeated or compounded `times`. A rate needs a positive base."""
    x = columns[component]
    before, taps = delayed(x, lag, np.nan), _in_own_units(columns, component, log)
    if not percent:
        change = x - before
        return Figure(times * change, _less_earlier(taps, lag, 1.0), lambda error: times * (change + error), times)

    before = np.where(before > 0, before, np.nan)
    ratio = x / before
    if log and component != "deviation":
        factor = ratio**times
        taps = [Tap(selector(component), lag)]
        return Figure(
            100 * (factor - 1), taps, lambda error: 100 * (factor * np.exp(times * error) - 1), 100 * times * factor
        )

    if times != 1:
        ratio = np.where(ratio > 0, ratio, np.nan)

    def rate(error: Array | float) -> Array:
        return 100 * ((ratio + error if times == 1 else np.maximum(ratio + error, 0.0) ** times) - 1)

    taps = [Tap(tap.selector, tap.lag, tap.scale / before) for tap in _less_earlier(taps, lag, ratio)]
    return Figure(rate(0.0), taps, rate, 100 * times * ratio ** (times - 1))


def taps_of_part(taps: list[Tap], columns: Mapping[str, Array], component: str, log: bool) -> list[Tap]:
    """Return the taps on one series' rows, for a figure that has `taps` on a sum of such series."""
    own = _in_own_units(columns, component, log)
    return [
        Tap(inner.selector, inner.lag, outer.scale * inner.scale)
        for outer in taps
        for inner in (_less_earlier(own, outer.lag, 1.0) if outer.lag else own)
    ]


def _in_own_units(columns: Mapping[str, Array], component: str, log: bool) -> list[Tap]:
    """Return the first-order error of a column in the units of the components."""
    own, x = selector(component), columns[component]
    if log:
        return [Tap(own, 0, x + 100 if component == "deviation" else x)]
    if component != "deviation":
        return [Tap(own)]
    trend = np.where(columns["trend"] > 0, columns["trend"], np.nan)
    return [Tap(own, 0, 100 / trend), Tap(selector("trend"), 0, -x / trend)]


def _less_earlier(taps: list[Tap], lag: int, ratio: Array | float) -> list[Tap]:
    """Return the taps of eₜ - ratio·eₜ₋ₗ, by aₜuₜ - bₜuₜ₋ₗ = bₜ(uₜ - uₜ₋ₗ) + (aₜ - bₜ)uₜ."""
    result = []
    for own, _, scale in taps:
        earlier = ratio * (delayed(scale, lag, np.nan) if isinstance(scale, np.ndarray) else scale)
        result.append(Tap(own, lag, earlier))
        if np.any(scale != earlier):
            result.append(Tap(own, 0, scale - earlier))
    return result
