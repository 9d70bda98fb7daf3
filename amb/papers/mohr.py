"""Mohr (2005): how well the trend-cycle filter (TC) forecasts, and how reliable it is in real time.

amb does not have the paper's data, so its tables are computed on the caller's series, at their own frequency.
Like the paper, they filter the levels.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from amb import filters
from amb.algebra.polynomials import inverse_roots
from amb.errors import InputError
from amb.filters import FilterResult
from amb.papers.examples import annual_gdp, is_positive
from amb.papers.study import Cells, Paper, Run, printed_inputs, row_of, table, tables_in, transposed
from amb.realtime.accuracy import forecast_accuracy
from amb.realtime.reliability import FEWEST_PAIRS, reliability
from amb.series import Series
from amb.support.notes import captured_warnings
from amb.support.types import Array

SHORTEST_VINTAGE = 9


class Replay(NamedTuple):
    """What a filter said at each date, from the values up to it. All is NaN before the first vintage."""

    real_time: Array
    final: Array
    growth: Array  # to the next date, as a share of the level if the series is positive
    full_forecast: Array  # of that growth
    trend_forecast: Array


def methods(period: int, lamb: float | None) -> Mapping[str, Callable[[Series], FilterResult]]:
    """Return the paper's filters: TC(d, c) with a cycle of 8 years, HP with λ = 30 on years, and EES with 7."""
    tc = {f"tc{d}{c}": partial(filters.trend_cycle, trend_order=d, cycle_order=c) for d in (1, 2) for c in (1, 2)}
    hp = partial(filters.hp, lamb=lamb or filters.convert_lamb(30, period=1, to=period))
    return {**tc, f"hp{lamb or 30:g}": hp, "ees7": filters.exponential_smoothing}


def replay(series: Series, method: Callable[[Series], FilterResult]) -> Replay:
    """Filter ever longer stretches of the series. As in the paper, the first holds 9/34 of it."""
    x = series.values
    observed = np.flatnonzero(~np.isnan(x))
    first_length = max(round(len(observed) * 9 / 34), SHORTEST_VINTAGE)
    final = method(series).components["cycle"].to_numpy()
    real_time, full, trend = np.full((3, len(x)), np.nan)
    with captured_warnings():  # the run on the whole series has already given them
        for t in observed[first_length - 1 :].tolist():
            vintage = method(series.head(t + 1))
            latest = vintage.components.row(-1, named=True)
            forecast = vintage.forecast(1, ar_only=True).row(0, named=True)
            real_time[t] = latest["cycle"]
            trend[t] = forecast["trend"] - latest["trend"]
            full[t] = trend[t] + forecast["cycle"] - latest["cycle"]
    level = x if is_positive(series) else 1
    return Replay(real_time, final, np.append(np.diff(x), np.nan) / level, full / level, trend / level)


def replays(run: Run) -> Mapping[str, Replay]:
    """Replay each of the user's series with each of the paper's filters, under the key "series/filter"."""
    least = SHORTEST_VINTAGE + FEWEST_PAIRS
    found = {}
    for name, series in run.data.items():
        count = np.count_nonzero(~np.isnan(series.values))
        if count < least:
            raise InputError(f"Series {name!r} has {count} values, and a replay needs {least}. Use a longer series.")
        for label, method in methods(series.timeline.per_year, run.lamb).items():
            found[f"{name}/{label}"] = replay(series, method)
    return found


def regression(y: Array, x: Array) -> Mapping[str, float]:
    """Fit y = constant + slope·x, and give the p-value of constant = 0 and slope = 1 together."""
    measures = {measure.statistic: measure for measure in reliability(y, x)}
    cells: dict[str, float] = {}
    for name in ("constant", "slope"):
        if name in measures:
            cells |= {name: measures[name].value, f"{name}-se": measures[name].se or np.nan}
    joint = measures.get("joint_test")
    if joint and joint.p_value is not None:
        cells["p-value"] = joint.p_value
    if measures:
        cells["correlation"] = measures["correlation"].value
    return cells


def _by_kind(row: str, column: str) -> tuple[str, str]:
    """Place a cell in a panel for its series and kind of forecast, with a column for each filter."""
    series, _, method = row.rpartition("/")
    if not series:
        return transposed(row, column)
    kind, _, statistic = column.rpartition(" ")
    panel = f"{series} {kind}".strip()
    return f"{panel}/{statistic}", method


@table("1", "data", "lamb", examples=annual_gdp, place=_by_kind)
def forecasts(run: Run) -> Cells:
    """Growth against its forecast one step ahead, from trend and cycle (full) or from the trend alone.

    The paper's annual GDP is the AMECO release of spring 2004. Growth is the change as a share of the level, or
    the change itself if the series is not positive. Standard errors are Newey and West's. The cycle's forecast drops
    the MA terms, as the paper's does. Theil's coefficient has its usual form, RMSE/(RMS(forecast) + RMS(actual)).
    """
    for row, found in run.once(replays).items():
        kinds = {"full": found.full_forecast} if "/tc" in row else {}
        for kind, forecast in (kinds | {"trend": found.trend_forecast}).items():
            cells = {**regression(found.growth, forecast), **forecast_accuracy(found.growth, forecast)}
            yield from row_of(row, {f"{kind} {name}": value for name, value in cells.items()})


@table("2", "data", "lamb", examples=annual_gdp, place=_by_kind)
def real_time_on_final(run: Run) -> Cells:
    """Regression of the real-time cycle on the final one.

    A reliable filter has a constant of 0 and a slope of 1, which the p-value tests together. Inferred, for all
    four tables: the paper filters GDP in levels. On the US release of 2004Q2, 1970 to 2003, the slopes are then within
    0.02 of print, and on the ECB's Area-Wide Model (update 15) the euro area's are within 0.03. Three of the four US
    rows of Table 4 are exact, but Tables 1 and 5 do not match. To filter logs in Tables 2, 4 and 5, pass 100 times the
    logs as the data.
    """
    for row, found in run.once(replays).items():
        yield from row_of(row, regression(found.real_time, found.final))


@table("4", "data", "lamb", examples=annual_gdp)
def signs(run: Run) -> Cells:
    """Sign tests of the real-time cycle.

    Without the data only the arithmetic can be checked: each p-value follows from the printed χ² statistic.
    """
    if not run.data:
        for row, statistic in printed_inputs("mohr-4").iter_rows():
            yield row, "p-value", chdtrc(1, statistic)
    for row, found in run.once(replays).items():
        for measure in reliability(found.real_time, found.final):
            if measure.statistic in ("wrong_sign", "information"):
                yield row, measure.statistic.replace("_", "-"), measure.value
            elif measure.statistic == "sign_test":
                yield from row_of(row, {"statistic": measure.value, "p-value": measure.p_value})


@table("5", "data", examples=annual_gdp)
def estimated_cycles(run: Run) -> Cells:
    """The cycle's length in years, and its damping ρ, estimated by iteration.

    Without the data only the arithmetic can be checked: the length and the damping follow from the roots of the printed
    polynomial 1 - w₁B + w₂B². For the US TC(1,2) they give a length of 14.3, so either the printed 14.0 or one of the
    coefficients w is a misprint. On data, amb iterates until the estimates no longer change, since the paper's rule
    often stops too early.
    """
    if not run.data:
        for row, w1, w2 in printed_inputs("mohr-5").iter_rows():
            root = inverse_roots(np.array([1, -w1, w2]))[0]
            yield from row_of(row, {"cycle-length": 2 * np.pi / abs(np.angle(root)), "rho": abs(root)})
    for name, series in run.data.items():
        for order in (1, 2):
            with captured_warnings():  # the table says whether it converged
                found = filters.trend_cycle(series, trend_order=order, estimate=True).parameters
            length = found["cycle_length"]
            rho = found["damping"]
            cells = {"cycle-length": length / series.timeline.per_year, "rho": rho}
            cells |= {"w1": 2 * rho * np.cos(2 * np.pi / length), "w2": rho**2}
            yield from row_of(f"{name}/tc{order}2", cells | {key: found[key] for key in ("iterations", "converged")})


PAPER = Paper(
    name="mohr",
    authors="Mohr (2005)",
    title="the trend-cycle filter",
    conclusions=(
        "Not checked: that the trend-cycle filter is more reliable in real time than the HP filter. The paper's data "
        "are not at hand, though later copies give nearly the slopes of Table 2.",
    ),
    tables=tables_in(globals()),
    errata=(
        "The penalty of (1) should start at t = 3. The drift term of (7) lacks λ. In (13), Eb stands for Ub.",
        "In section 4.1 the HP forecast should be made of trend values. In section 4.2 the cycle's forecast needs a "
        "minus sign, if its coefficients are those of the matrix A.",
        "Appending the TC forecast changes no estimate only if it keeps the MA terms, which section 4.2 drops.",
        "In a finite sample a trend of order d passes polynomials of degree d - 1, not 2d - 1. Only damped waves, not "
        "steady ones, go wholly to the cycle.",
        "(C.3) and (C.5) have A′A for A′(BB′)⁻¹A, and with d = 1 their W must also remove the drift.",
        "Footnote 35 should end in the TC matrix. The numerator of b in footnote 37 is x(N) - x(τ) + x(τ - 1) - x(1).",
        "The penalty matrices are singular, although Annex B says otherwise and section 3.3 inverts one.",
    ),
)
