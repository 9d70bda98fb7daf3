"""Checks of the figures themselves. A model can fit well while its components are absurd."""

import numpy as np

from amb.components.rows import IRREGULAR
from amb.diagnostics.check import Check, by_size
from amb.identify.fits import is_exact
from amb.identify.seasonality import moves_in_steps
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.slips import slip_sentence
from amb.pipeline.swings import largest_swing
from amb.pipeline.totals import whole_years
from amb.support.types import Array

FIGURE_CHECKS = (
    "slip_share",
    "cumulation",
    "negative_share",
    "trend_distance",
    "cycle_size",
    "annual_level",
    "irregular_spike",
    "irregular_swing",
)
IN_STANDARD_ERRORS = ("irregular_spike", "irregular_swing")  # the other statistics are shares

# The sizes above which each check is uncertain, bad and severe.
CUMULATION_LIMITS = (0.8, 0.8)
NEGATIVE_LIMITS = (0.0, 0.01, 0.05)
DISTANCE_LIMITS = (0.1, 0.25, 0.5)
CYCLE_LIMITS = (0.6, 1.0, 2.0)
LEVEL_LIMITS = (0.03, 0.06, 0.12)
SPIKE_LIMITS = (7.0, 10.0, 20.0)
SWING_LIMITS = (4.0, 5.0, 7.0)

NEGLIGIBLE = 0.01  # share of the mean by which a figure may be negative, as a rate near zero can be
FEWEST_YEARS = 2  # whole ones, in which values can be seen to restart


def figure_checks(fitted: FittedSeries) -> list[Check]:
    """Return those of the `FIGURE_CHECKS` that apply."""
    columns = {name: column[fitted.series.extent] for name, column in fitted.columns.items()}
    checks = [
        _slips(fitted),
        _cumulation(fitted),
        _sign(fitted, columns),
        _trend_distance(fitted, columns),
        _cycle_size(fitted, columns),
        _annual_level(fitted, columns),
        *_irregular(fitted),
    ]
    return [check for check in checks if check is not None]


def _label(fitted: FittedSeries, at: int | np.integer) -> str:
    return fitted.series.timeline.label(fitted.series.extent.start + int(at))


def _slips(fitted: FittedSeries) -> Check | None:
    """Return the share of values that are likely errors of typing or of units, if there are any."""
    slips = fitted.round.slips
    if not slips:
        return None
    return Check("slip_share", len(slips) / len(fitted.solution.y), None, "bad", slip_sentence(slips, fitted.series))


def _cumulation(fitted: FittedSeries) -> Check | None:
    """Return the share of years in which the values rise at every date, if they look like year-to-date totals.

    Some seasonal patterns rise through the year too. Totals differ in that their increments are less seasonal
    than they are themselves.
    """
    timeline = fitted.series.timeline
    data = fitted.solution.data
    period = timeline.per_year
    if timeline.is_frequent or period < 3 or len(data) <= (FEWEST_YEARS + 1) * period:
        return None
    falls = np.flatnonzero(data[1:] < data[:-1]) + 1
    restart = int(np.bincount(falls % period, minlength=period).argmax())  # the season with the most falls
    count = (len(data) - restart) // period
    years = data[restart : restart + count * period].reshape(count, period)
    years = years[~np.isnan(years).any(axis=1) & (years[:, -1] > 0)]
    if len(years) < FEWEST_YEARS:
        return None

    shares = years / years[:, -1:]
    increments = shares.copy()
    increments[:, 1:] -= shares[:, :-1]
    rising_years = np.count_nonzero((increments >= 0).all(axis=1))
    if not rising_years or _seasonal_spread(increments) >= _seasonal_spread(shares):
        return Check("cumulation", 0.0, None, "good")
    finding = (
        f"The values restart each {_season_name(fitted, restart)} and look cumulative. Take differences within each "
        "year, and decompose those."
    )
    return by_size("cumulation", rising_years / len(years), CUMULATION_LIMITS, finding)


def _seasonal_spread(years: Array) -> float:
    """Return the coefficient of variation of the seasons' means."""
    means = years.mean(axis=0)
    return float(means.std() / np.abs(means).mean())


def _season_name(fitted: FittedSeries, at: int) -> str:
    """Name the season of a date, to follow the words "restart each"."""
    timeline = fitted.series.timeline
    if timeline.unit != "month":
        return f"year, as at {_label(fitted, at)},"
    return f"{timeline.dates(1, fitted.series.extent.start + at)[0].item():%B}"


def _sign(fitted: FittedSeries, columns: dict[str, Array]) -> Check | None:
    """Return the share of dates with a negative adjusted value or trend, in a series that is never negative."""
    data = fitted.solution.data
    if (data < 0).any():
        return None
    lowest = np.fmin(columns["adjusted"], columns["trend"])
    if not (lowest < 0).any():
        return Check("negative_share", 0.0, None, "good")
    floor = -NEGLIGIBLE * np.nanmean(data) - 1e-12
    is_negative = (lowest < floor) & ~np.isnan(data)
    first = int(is_negative.argmax())
    subject = "adjusted series" if columns["adjusted"][first] < floor else "trend"
    finding = f"The {subject} is negative at {_label(fitted, first)}, although no value is."
    return by_size("negative_share", is_negative.mean(), NEGATIVE_LIMITS, finding)


def _trend_distance(fitted: FittedSeries, columns: dict[str, Array]) -> Check | None:
    """Return how far the trend leaves the range of the data and the adjusted series, as a share of that range."""
    values = np.concatenate((fitted.solution.data, columns["adjusted"]))
    lowest = np.fmin.reduce(values)
    highest = np.fmax.reduce(values)
    if is_exact(fitted.solution.fit) or lowest == highest:
        return None
    distances = np.maximum(lowest - columns["trend"], columns["trend"] - highest) / (highest - lowest)
    farthest = distances.argmax()
    distance = max(distances[farthest], 0.0)
    finding = f"The trend lies outside the range of the data at {_label(fitted, farthest)}, by {distance:.0%} of it."
    return by_size("trend_distance", distance, DISTANCE_LIMITS, finding)


def _cycle_size(fitted: FittedSeries, columns: dict[str, Array]) -> Check | None:
    """Return by how much the larger of the trend-cycle and the trend exceeds the other, at the median date.

    The HP filter spreads a level shift over years on either side. After a shift by a factor of 100 that leaves the
    trend far from all the data.
    """
    if not fitted.solution.log:
        return None
    cycle = columns["cycle"][columns["cycle"] > 0]
    size = _quantile(np.fmax(cycle, 1 / cycle), 0.5) - 1
    finding = (
        f"At half of the dates the trend and the trend-cycle differ by a factor of {1 + size:.1f} or more, which no "
        f"business cycle explains. {_advice_on_break(fitted)}"
    )
    return by_size("cycle_size", size, CYCLE_LIMITS, finding)


def _advice_on_break(fitted: FittedSeries) -> str:
    """Name the largest level shift as a likely break. Only the user can tell that from a change of units."""
    solution = fitted.solution
    places = solution.design.outlier_places()
    shifts = {x.row: abs(solution.fit.beta[place]) for x, place in places.items() if x.kind == "LS"}
    if not shifts:
        return "If the series has a break, decompose the dates after it."
    date = solution.timeline.label(max(shifts, key=shifts.__getitem__))
    return f"If the level shift at {date} is real and no change of units, add that date to breaks=."


def _annual_level(fitted: FittedSeries, columns: dict[str, Array]) -> Check | None:
    """Return the gap between the annual totals with and without the seasonal, in the median year.

    One year may differ for a good reason, such as a lockdown in the high season. A lost level shows in most.
    """
    solution = fitted.solution
    whole, year = whole_years(solution.data, solution.timeline, solution.design.first)
    with_seasonal = solution.transform.remove(solution.data, columns["calendar"])[whole]
    sizes = np.bincount(year, np.abs(with_seasonal))
    if solution.timeline.per_year == 1 or not sizes.any():
        return None
    gaps = np.bincount(year, columns["adjusted"][whole] - with_seasonal)[sizes > 0] / sizes[sizes > 0]
    gap = _quantile(gaps, 0.5)
    side = "above" if gap > 0 else "below"
    finding = f"The annual totals of the adjusted series lie {abs(gap):.1%} {side} the data's, in the median year."
    return by_size("annual_level", abs(gap), LEVEL_LIMITS, finding)


def linearized_irregular(fitted: FittedSeries) -> Array:
    """Return the irregular without its regression effects, on the model's scale. Gaps are NaN."""
    solution = fitted.solution
    seen = np.where(np.isnan(solution.y), np.nan, fitted.columns["irregular"][fitted.series.extent])
    return solution.transform.forward(seen) - solution.effects(len(seen))[IRREGULAR].sum(axis=0)


def _irregular(fitted: FittedSeries) -> list[Check]:
    """Return the largest value and the largest yearly mean of the irregular, without the outliers that it holds.

    X-11 leaves its extreme values in the irregular by design, and they move no other figure, so they are no spikes.
    """
    solution = fitted.solution
    per_year = solution.timeline.per_year
    if is_exact(solution.fit) or moves_in_steps(solution.fit.y, per_year):
        return []
    irregular = linearized_irregular(fitted)
    is_seen = ~np.isnan(irregular)
    distances = np.abs(irregular - _quantile(irregular[is_seen], 0.5))
    sd = _quantile(distances[is_seen], 0.9) / 1.645  # unlike the median, this allows for some noisier years
    if sd <= 1e-6 * np.sqrt(solution.fit.sigma2):  # the model has no irregular
        return []

    scores = np.where(is_seen & ~solution.method.extremes(solution), distances / sd, 0.0)
    largest = scores.argmax()
    spike = (
        f"The irregular at {_label(fitted, largest)} is {scores[largest]:.0f} times its usual size. Check that value, "
        "or list it as an outlier."
    )
    swing = largest_swing(np.where(is_seen, irregular, 0.0), per_year)
    lasting = "The irregular stays on one side for a year or more, so the trend-cycle misses a lasting movement."
    return [
        by_size("irregular_spike", scores[largest], SPIKE_LIMITS, spike),
        by_size("irregular_swing", swing, SWING_LIMITS, lasting),
    ]


def _quantile(values: Array, share: float) -> float:
    """Return `np.quantile(values, share)`, at a tenth of its cost on a few hundred values."""
    places = np.arange(len(values))
    return float(np.interp(share * places[-1], places, np.sort(values)))
