"""The chance that a figure settles above zero. It is (1 + L)/2 if the band of level L just reaches zero."""

import numpy as np
import polars as pl

from amb.checks import switch
from amb.components.rows import selector
from amb.inference.figures import Figure, growth_of, level_of
from amb.names import Array, Data
from amb.pipeline.fitted import FittedSeries
from amb.uncertainty.bands import beyond_last_row, with_source
from amb.uncertainty.known_model import Spreads
from amb.uncertainty.outlook import Outlook, outlook

ABOUT_TREND = ("cycle", "deviation")
FARTHEST = 8.0  # normal quantiles: beyond it, a chance rounds to one
HALVINGS = 10  # of the interval of quantiles, before a straight line ends the search
ROUNDING = 1e-11  # of the series


def probability(
    fitted: FittedSeries, component: str, known_model: bool, source: bool | None, horizon: int, regressors: Data
) -> pl.DataFrame:
    selector(component)
    options = switch("known_model", known_model), with_source(fitted, source, known_model)
    view, log = outlook(fitted, beyond_last_row(fitted, horizon), regressors), fitted.solution.log
    x = view.columns[component]
    above = chance_above(view, component, *options) if component in ABOUT_TREND else np.full(len(x), np.nan)
    in_logs = log and component != "deviation"
    change = growth_of(view.columns, component, log, 1, in_logs, 1.0)
    rising = _chance(view, change, np.log1p(change.estimate / 100) if in_logs else change.estimate, *options)
    return view.table({"above": above, "rising": rising})


def chance_above(view: Outlook, component: str, known_model: bool, source: bool, dates: slice = slice(None)) -> Array:
    """Return the chance that the cycle, or the deviation, settles above trend."""
    figure = level_of(view.columns, component, view.solution.log)
    x = figure.estimate
    if view.solution.log:
        x = np.log(x) if component == "cycle" else np.log1p(x / 100)
    return _chance(view, figure, x, known_model, source, dates)


def _chance(
    view: Outlook, figure: Figure, distance: Array, known_model: bool, source: bool, dates: slice = slice(None)
) -> Array:
    """`distance` is the figure on the scale of its error. One that is zero and has no error has no side."""
    from scipy.special import ndtr

    size = 1.0 if view.solution.log else np.fmax.reduce(np.abs(view.solution.y))
    distance = np.where(np.abs(distance) <= ROUNDING * size, 0.0, distance)[dates]
    spreads = view.spreads(figure, False, known_model, source, dates)
    chance = ndtr(np.sign(distance) * _quantile(spreads, np.abs(distance)))
    is_exact = spreads(0.25).half_width <= ROUNDING * size
    return np.where(is_exact, np.heaviside(distance, np.nan), chance)


def _quantile(spreads: Spreads, distance: Array) -> Array:
    """Return the z at which the band with tails of Φ(-z) has a half-width of `distance`, by bisection."""
    from scipy.special import ndtr

    low, width, below = np.zeros(len(distance)), FARTHEST, np.zeros(len(distance))
    above = spreads(ndtr(-FARTHEST)).half_width
    for _ in range(HALVINGS):
        width /= 2
        middle = spreads(ndtr(-low - width)).half_width
        short = middle < distance
        low, below, above = low + width * short, np.where(short, middle, below), np.where(short, above, middle)
    return low + width * np.minimum((distance - below) / np.where(above > below, above - below, np.inf), 1.0)
