"""Section 5: extending the series with forecasts (HPA), and filtering the trend-cycle, which has no noise."""

from collections.abc import Iterator, Mapping
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import polars as pl

from amb.arima import Arima, evaluate, extend
from amb.diagnostics.correlations import cross_correlations
from amb.filters.hodrick_prescott import hp_split
from amb.papers.examples import quarterly_pair, seasonal_series
from amb.papers.kaiser_maravall.setting import Application, applications, lamb_of, period_of
from amb.papers.simulation import matrix_of, simulated_series
from amb.papers.study import Cells, Run, row_of, table
from amb.support.types import Array
from amb.turning.rules import PEAK, TROUGH, turning_points

LENGTH = 100  # observations in a sample
DRAWS = 5000
FORECASTS = 16  # that HPA adds at each end
THETAS = (-0.8, -0.5, -0.3, 0, 0.3, 0.5, 0.8)
# What the second block was simulated from (inferred): its AR polynomial is 1 - 0.16B + 0.35B² with -B added, where
# that should have been multiplied by 1 - B.
MODELS = {
    **{f"IMA(1 1) theta={theta}": Arima(d=1, ma=(theta,)) for theta in THETAS},
    **{f"ARIMA(2 1 1) theta={theta}": Arima(ar=(1.16, -0.35), ma=(theta,)) for theta in THETAS},
}
KINDS = {"peaks": PEAK, "troughs": TROUGH}
RUN_LENGTH = 2  # the successive rises or falls that make a turn
ROUNDED_TREND_GAIN = 1.005  # at frequency zero, in the algorithm of Appendix A.2


def both_cycles(each: Application) -> pl.DataFrame:
    """Return the dates, and the cycle of the X-11 adjusted series (x11) and of the trend-cycle (seats)."""
    return each.model_based.select(key=pl.first(), x11=each.hp_x11()["cycle"], seats="cycle").drop_nulls()


def zero_crossings(cycle: pl.Series) -> int:
    return int(np.count_nonzero(np.diff(cycle.to_numpy() > 0)))


@table("text5", "data", "lamb", examples=seasonal_series)
def crossings(run: Run) -> Cells:
    """How often the cycle crosses zero, from the X-11 adjusted series (x11) or from the trend-cycle (seats).

    The paper prints only the mean of x11 over its four series.

    The tolerance on the later copies is 0.5, the rounding of that mean.
    """
    found = {name: both_cycles(each) for name, each in run.once(applications).items()}
    if not found:
        return
    for column in ("x11", "seats"):
        counts = {name: zero_crossings(both[column]) for name, both in found.items()}
        yield from ((name, column, count) for name, count in counts.items())
        yield "mean of the series", column, float(np.mean(list(counts.values())))


def hpa_cycles(series: Array, model: Arima, lamb: float, ahead: int = 0) -> Array:
    """Return the HP cycle of each row once 16 forecasts and backcasts from the true model extend it.

    `ahead` of the cycle's forecasts are kept.
    """
    n = series.shape[1]
    extension = matrix_of(lambda x: extend(evaluate(model, x), FORECASTS, FORECASTS), n)
    _, cycle_weights = hp_split(extension, lamb)
    return series @ cycle_weights[:, FORECASTS : FORECASTS + n + ahead]


def hp_cycles(series: Array, lamb: float, ahead: int = 0) -> Array:
    """Return the plain HP cycle of each row, with `ahead` forecasts as the authors' program would make them.

    In theory they are zero. But the series and its trend go on along the same line, and the program's trend is a
    little too large, so its cycle is a little of that line with the sign turned.
    """
    trend, cycle = hp_split(series, lamb)
    level = trend[:, -1:]
    slope = np.diff(trend[:, -2:])
    line = level + slope * np.arange(1, ahead + 1)
    return np.hstack((cycle, (1 - ROUNDED_TREND_GAIN) * line))


def cycles(series: Array, model: Arima, run: Run, ahead: int = 0) -> Mapping[str, Array]:
    """Return the cycle of each row with forecasts (HPA) and without (HP)."""
    lamb = lamb_of(run, model)
    return {"HPA": hpa_cycles(series, model, lamb, ahead), "HP": hp_cycles(series, lamb, ahead)}


def _by_model(row: str, column: str) -> tuple[str, str]:
    """Place a cell in a panel for its kind of model, with a row for each θ."""
    return row.replace(" theta", "/θ"), column


@table("5.1", "lamb", "models", place=_by_model, seconds=5)
def revision_variances(run: Run) -> Cells:
    """100 times the variance of the revision, with forecasts (HPA) and without (HP).

    Inferred: this is not the variance of the latest estimate's revision, which is 29 times as large for a random walk.
    The revision here is the estimate from 200 observations, less the estimate from 100 observations and 0 to 4 further
    years. Its variance is taken across the dates 1 to 100. Also inferred: the "ARIMA(2,1,1)" series are stationary,
    with the AR polynomial 1 - 1.16B + 0.35B² and no difference. That fits all 70 cells of those series. With the stated
    model, HP's variance is about 1.6 times HPA's, not 3 times.
    """
    for row, model in run.each(list((run.models or MODELS).items())):
        length = LENGTH + 25 * period_of(model)  # the final estimate has 25 more years
        series = simulated_series(model, length, run.draws(DRAWS), run.random("5.1", row))
        final = cycles(series, model, run)
        for years in range(5):
            age = f"{years}y" if years else "concurrent"
            for name, early in cycles(series[:, : LENGTH + period_of(model) * years], model, run).items():
                revision = final[name][:, :LENGTH] - early[:, :LENGTH]
                yield row, f"{age} {name}", 100 * revision.var(axis=1, ddof=1).mean()


def marks(paths: Array) -> Array:
    """Return `PEAK`, `TROUGH` or 0 at each of the first 100 dates of each row."""
    found = np.zeros(paths.shape)
    # A level step in front lets a run that opens the series count as a turn, as the printed counts require.
    for row, path in zip(found, np.pad(paths, ((0, 0), (1, 0)), "edge"), strict=True):
        turns = turning_points(path, "kaiser-maravall", period=4)
        row[turns.at - 1] = turns.signs
    return found[:, :LENGTH]


class Counts(NamedTuple):
    """For each kind of event and each draw, its number in the first and last 8 dates, and in all."""

    at_the_ends: Mapping[str, Array]
    in_all: Mapping[str, Array]


def turning_point_counts(run: Run) -> Mapping[str, Counts]:
    """For each model, count the series' turns, and the missed and the false turns of each cycle."""
    counts = {}
    for row, model in run.each(list((run.models or MODELS).items())):
        # A turn at the last date shows only in two later values: the series' true ones, and each cycle's forecasts.
        series = simulated_series(model, LENGTH + RUN_LENGTH, run.draws(DRAWS), run.random("5.2", row))
        original = marks(series)
        filtered = {name: marks(x) for name, x in cycles(series[:, :LENGTH], model, run, RUN_LENGTH).items()}
        events = {f"original {kind}": original == sign for kind, sign in KINDS.items()}
        for (kind, sign), (name, found) in product(KINDS.items(), filtered.items()):
            events[f"missed {kind} {name}"] = (original == sign) & (found != sign)
            events[f"false {kind} {name}"] = (original != sign) & (found == sign)
        counts[row] = Counts(
            at_the_ends={name: event[:, np.r_[:8, -8:0]].sum(axis=1) for name, event in events.items()},
            in_all={name: event.sum(axis=1) for name, event in events.items()},
        )
    return counts


@table("5.2", "lamb", "models", place=_by_model, seconds=8)
def turning_points_at_the_ends(run: Run) -> Cells:
    """Mean number of turning points in the first and last 8 observations.

    A peak is the last date before two successive falls, peaks and troughs alternate, and a turn of the cycle counts as
    a match only if the series turns on the same date. Three things are inferred, for Tables 5.2 to 5.4. The models are
    those inferred for Table 5.1. Turns at the last two dates are found with two more true values of the series, and
    with two forecasts of each cycle. And the forecasts of the plain HP cycle, which are zero in theory, are -0.005
    times the forecasts of the trend. That is what the algorithm of Appendix A.2 gives with its rounded coefficients.

    The evidence: over 30,000 draws, all but one of the 308 cells lie within the rounding of print and three standard
    errors, and that one within 3.3. Thirteen designs were tried, none with a continuous parameter, and no cell was held
    out. In the third inference, only the sign of the forecasts matters. By the tolerances of that search, 5 cells
    failed with the negative sign, 33 with a random sign, 81 with a positive sign, and 119 with forecasts of zero.

    HPA misses fewer turns in every model, but does not find fewer false ones in all. In the second model it finds more
    with θ = -0.8, as the paper also prints, and as many with θ = -0.5.
    """
    for row, counts in run.once(turning_point_counts).items():
        yield from row_of(row, {name: x.mean() for name, x in counts.at_the_ends.items()})


def _which_is_better(run: Run, error: str) -> Cells:
    """Yield the shares of series in which HPA has fewer "missed" or "false" turns than HP, as many, or more."""
    for (row, counts), kind in product(run.once(turning_point_counts).items(), KINDS):
        better = np.sign(counts.in_all[f"{error} {kind} HP"] - counts.in_all[f"{error} {kind} HPA"])
        yield from row_of(row, {f"{kind} F{sign}": (better == sign).mean() for sign in (1, 0, -1)})


@table("5.3", "lamb", "models", place=_by_model, seconds=1)
def captured(run: Run) -> Cells:
    """The share of series in which HPA captures more turning points than HP (F1), as many (F0), or fewer (F-1)."""
    return _which_is_better(run, "missed")


@table("5.4", "lamb", "models", place=_by_model, seconds=1)
def spurious(run: Run) -> Cells:
    """The share of series in which HPA finds fewer false turning points than HP (F1), as many (F0), or more (F-1)."""
    return _which_is_better(run, "false")


def _pairs(found: Mapping[str, Application]) -> Iterator[tuple[str, pl.DataFrame]]:
    """Yield the cycles of each pair of series on their common dates. A series alone is paired with itself."""
    pairs = list(combinations(found, 2)) or [(name, name) for name in found]
    for a, b in pairs:
        x = both_cycles(found[a])
        y = both_cycles(found[b])
        comparable = found[a].period == found[b].period and x["key"].dtype == y["key"].dtype
        # A pair that cannot be compared has no rows, so that it does not stop the other pairs.
        both = x.join(y, "key", maintain_order="left") if comparable else x.clear()
        yield f"{a}-{b}", both


@table("5.5", "data", "lamb", examples=quarterly_pair)
def comovements(run: Run) -> Cells:
    """Cross-correlations of cycles, from the X-11 adjusted series (x11) or from the trend-cycle (seats).

    At lag k the first series is taken k periods after the second. The paper prints only significant values, and
    amb gives them all, for each pair with the same frequency and a dozen common dates.

    The tolerance on the later copies is 0.03, about a third of the sampling error 1/√104 of a correlation.
    """
    for pair, both in _pairs(run.once(applications)):
        found = {name: np.full(9, np.nan) for name in ("x11", "seats")}
        if len(both) >= 12:
            for name in found:
                found[name], _ = cross_correlations(both[name].to_numpy(), both[f"{name}_right"].to_numpy(), 4)
        for lag, name in product(range(-4, 5), found):
            yield f"lag={lag}", f"{pair} {name}", found[name][4 + lag]
