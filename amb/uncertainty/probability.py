"""The chance that a figure settles above a threshold. It is (1 + L)/2 if the band of level L just reaches that."""

import numpy as np
import polars as pl

from amb.components.figures import Figure, Means, growth_of, growth_unit, level_of
from amb.components.rows import selector
from amb.components.units import FACTOR, Estimates
from amb.pipeline.fitted import FittedSeries
from amb.support.checks import switch
from amb.support.types import Array, Data
from amb.uncertainty.bands import beyond_last_row, with_source
from amb.uncertainty.known_model import Spreads
from amb.uncertainty.outlook import Outlook, outlook

ABOUT_TREND = ("cycle", "deviation")
FARTHEST = 8.0  # normal quantiles: beyond it, a chance rounds to one
HALVINGS = 10  # of the interval of quantiles, before a straight line ends the search


def probability(
    fitted: FittedSeries, component: str, known_model: bool, source: bool | None, horizon: int, regressors: Data
) -> pl.DataFrame:
    """Return the table of `Decomposition.probability`: the chances of being above trend, and of rising."""
    selector(component)  # refuses an unknown name
    known_model = switch("known_model", known_model)
    source = with_source(fitted, source, known_model)
    view = outlook(fitted, beyond_last_row(fitted, horizon), regressors)

    above = np.full(len(view.columns[component]), np.nan)
    if component in ABOUT_TREND:
        above = chance_above(view, component, known_model, source)

    change = _change(view.estimates, component, None, fitted.growth_in_percent)
    if np.isnan(change.estimate[1:]).any():  # a value without a growth rate can still rise
        change = _change(view.estimates, component, percent=False, by_default=fitted.growth_in_percent)
    spreads = view.spreads(change.taps, total=False, known_model=known_model, source=source)
    rising = chance(spreads, change.above(0.0), rounding_of(change, view.rounding))
    return view.table({"above": above, "rising": rising})


def _change(estimates: Estimates, component: str, percent: bool | None, by_default: bool) -> Figure:
    """Return a component's change from one date to the next."""
    return growth_of(estimates, component, growth_unit(estimates, component, percent, by_default), Means.apart(1))


def chance_above(view: Outlook, component: str, known_model: bool, source: bool, dates: slice = slice(None)) -> Array:
    """Return the chance that the cycle, or the deviation, settles above trend."""
    figure = level_of(view.estimates, component)
    on_trend = 1.0 if view.estimates.unit(component) == FACTOR else 0.0
    spreads = view.spreads(figure.taps, total=False, known_model=known_model, source=source, dates=dates)
    return chance(spreads, figure.above(on_trend)[dates], rounding_of(figure, view.rounding)[dates])


def rounding_of(figure: Figure, in_rows: float) -> Array:
    """Return, by date, the error of a figure that rounding errors in the rows cause."""
    return np.broadcast_to(in_rows * sum(np.abs(tap.scale) for tap in figure.taps), figure.estimate.shape)


def chance(spreads: Spreads, distance: Array, rounding: Array) -> Array:
    """Return the chance that a figure settles above a threshold, from which it lies a `distance` on its error's scale.

    One that is on the threshold and has no error has no side, and gets NaN.
    """
    from scipy.special import ndtr

    distance = np.where(np.abs(distance) <= rounding, 0.0, distance)
    found = ndtr(np.sign(distance) * _quantile(spreads, np.abs(distance)))
    is_exact = spreads(0.25).half_width <= rounding
    return np.where(is_exact, np.heaviside(distance, np.nan), found)


def _quantile(spreads: Spreads, distance: Array) -> Array:
    """Return the z at which the band with tails of Φ(-z) has a half-width of `distance`, by bisection."""
    from scipy.special import ndtr

    # At each date z lies between `low` and `low + width`, where the half-widths are `at_low` and `at_high`.
    low = np.zeros(len(distance))
    width = FARTHEST
    at_low = np.zeros(len(distance))
    at_high = spreads(ndtr(-FARTHEST)).half_width
    for _ in range(HALVINGS):
        width /= 2
        at_middle = spreads(ndtr(-low - width)).half_width
        is_short = at_middle < distance
        low = np.where(is_short, low + width, low)
        at_low = np.where(is_short, at_middle, at_low)
        at_high = np.where(is_short, at_high, at_middle)
    share = (distance - at_low) / np.where(at_high > at_low, at_high - at_low, np.inf)
    return low + width * np.minimum(share, 1.0)
