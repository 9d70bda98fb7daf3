"""Weeks and days: against JDemetra+'s fractional airline model, statsmodels' MSTL and a published adjustment.

It reads the folder `frequent` under the one that AMB_DATA names. docs/frequent-reference.md says what the files hold.
"""

import datetime
import itertools
import os
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

import amb
from amb.support.types import Array
from scripts.benchmarks._common import pin_to_one_core, seconds, show

# The file, its country, and the first and last year.
WEEKLY = [
    ("us-claims-weekly", "US", 1995, 2019),
    ("us-gasoline-weekly", "US", 1991, 2017),
    ("us-m2-weekly", "US", 1995, 2019),
    ("fr-electricity-weekly", "FR", 2012, 2023),
]
DAILY = [
    ("fr-births-daily", "FR", 2015, 2024),
    ("fr-electricity-daily", "FR", 2014, 2023),
    ("de-electricity-daily", "DE", 2015, 2020),
    ("de-currency-weekdays", "DE", 2011, 2020),
]
SHORT_LENGTHS, SHORT_WINDOWS = (90, 180, 365, 600, 700), 6
PLANTED_RISE = 0.3  # in logs, over the whole series
# JDemetra+'s θ and Θ, in 1 - θB and 1 - ΘBˢ, and its log-likelihood.
JDEMETRA = {
    "claims": (0.6938387668652382, 0.4502977388153663, 1647.403318),
    "gasoline": (0.8881694086407461, 0.8743629885246694, 2824.634049),
}


class Replay(NamedTuple):
    """The RMS revision of the logs, and whether each band held."""

    revision: float
    held: list[bool]


def read(name: str, first: int = 1900, last: int = 2100) -> pl.DataFrame:
    table = pl.read_csv(Path(os.environ["AMB_DATA"], "frequent", f"{name}.csv"), try_parse_dates=True)
    return table.filter(pl.col("date").dt.year().is_between(first, last))


def lags_of(data: pl.DataFrame) -> tuple[int, ...]:
    """Return the values in a week and in a year, or in a year alone."""
    weekdays = data["date"].dt.weekday().n_unique()
    return {1: (52,), 5: (5, 261), 7: (7, 365)}[weekdays]


def mstl(data: pl.DataFrame) -> Array:
    """Return the adjusted logs of MSTL with its defaults. It takes no gaps, so they are bridged."""
    from statsmodels.tsa.seasonal import MSTL

    x = data["value"].log().interpolate().fill_null(strategy="forward").to_numpy()
    found = MSTL(x, periods=lags_of(data)).fit()
    return np.asarray(found.trend + found.resid)


def windows(data: pl.DataFrame) -> list[slice]:
    """Return the last 4 weeks or 14 days at each origin. They run from half the sample to a year before its end."""
    lags, n = lags_of(data), len(data)
    origins, width = (20, 4) if len(lags) == 1 else (7, 2 * lags[0])
    ends = np.linspace(n // 2, n - lags[-1], origins).astype(int).tolist()
    return [slice(end - width, end) for end in ends]


def replay_mstl(data: pl.DataFrame) -> float:
    final = mstl(data)
    return _rms([final[rows] - mstl(data[: rows.stop])[rows] for rows in windows(data)])


def replay_amb(data: pl.DataFrame, country: str, final: Array) -> Replay:
    revisions, held = [], []
    for rows in windows(data):
        band = amb.decompose(data[: rows.stop], calendar=country).bands("adjusted")[rows]
        estimate, lower, upper = (band[name].to_numpy() for name in ("estimate", "lower", "upper"))
        seen = data["value"][rows].is_not_null().to_numpy()
        revisions.append(np.log(final[rows] / estimate)[seen])
        held += ((lower <= final[rows]) & (final[rows] <= upper))[seen].tolist()
    return Replay(_rms(revisions), held)


def autocorrelations(adjusted: Array, lags: tuple[int, ...]) -> list[float]:
    """Return those of the changes at a week and at a year, in absolute value. A year lies between two lags."""
    x = np.diff(np.log(adjusted))
    x -= x.mean()
    return [abs(float(x[lag:] @ x[:-lag] / (x @ x))) for lag in (*lags, lags[-1] - 1, lags[-1] + 1)]


def against_jdemetra() -> None:
    print("With JDemetra+'s coefficients")
    for name, (theta, seasonal_theta, loglik) in JDEMETRA.items():
        peer, model = read(f"jdemetra-{name}"), amb.Arima.airline(-theta, -seasonal_theta)
        fit = amb.decompose(peer[:, :2], model=model, log=False, outliers=False, calendar=False)
        apart = float(np.ptp((fit.components["seasonal"] - peer[:, 2]).to_numpy())) / fit.sigma
        show(f"{name}: seasonal, but for a constant", f"{apart:.0e} σ", "1e-6 σ", apart <= 1e-6)
        show(f"{name}: log-likelihood", f"{abs(fit.loglik - loglik):.0e}", "1e-5", abs(fit.loglik - loglik) <= 1e-5)


def replays() -> None:
    print("Replayed with the country's calendar: RMS revision in percent (MSTL's), and the 95% band's coverage")
    ratios, held, largest = [], [], 0.0
    for name, country, first, last in WEEKLY + DAILY:
        data = read(name, first, last)
        final = amb.decompose(data, calendar=country).components["adjusted"].to_numpy()
        ours, theirs = replay_amb(data, country, final), replay_mstl(data)
        ratios.append(ours.revision / theirs)
        held += ours.held
        largest = max(largest, *autocorrelations(final, lags_of(data)))
        show(name, f"{100 * ours.revision:.2f} ({100 * theirs:.2f})", f"{np.mean(ours.held):.0%}")
    for what, chosen in (("weekly", ratios[: len(WEEKLY)]), ("daily", ratios[len(WEEKLY) :]), ("all", ratios)):
        ratio = float(np.exp(np.mean(np.log(chosen))))
        show(f"revisions over MSTL's, {what}", f"{ratio:.2f}", "0.5", ratio <= 0.5)
    show("largest autocorrelation at a week or a year", f"{largest:.2f}", "0.2", largest <= 0.2)
    show("95% bands hold", f"{np.mean(held):.1%}", "90%", bool(np.mean(held) >= 0.9))


def against_published() -> None:
    print("US claims against the published adjustment: sd of the log ratio")
    published = read("us-claims-weekly-published")
    for first, last, since, target in ((1995, 2019, "1995-01-01", 2.3), (2005, 2024, "2021-07-01", 4.3)):
        both = amb.decompose(read("us-claims-weekly", first, last), calendar="US").components.join(published, "date")
        both = both.filter(pl.col("date") >= datetime.date.fromisoformat(since))
        apart = 100 * float(np.std(np.log(both["adjusted"] / both["value"]).to_numpy()))
        show(f"fitted on {first} to {last}, from {since[:7]}", f"{apart:.2f}%", f"{target}%", apart <= target)


def short_trends() -> None:
    print("The trend of 90 to 700 days")
    beyond, slips = [], []
    for name, country, first, last in DAILY:
        data = read(name, first, last)
        for length in SHORT_LENGTHS:
            for start in np.linspace(0, len(data) - length, SHORT_WINDOWS).astype(int).tolist():
                found = amb.decompose(data[start : start + length], calendar=country).components
                values, trend = (found[column].drop_nulls().to_numpy() for column in ("observed", "trend"))
                beyond.append(max(trend.max() - values.max(), values.min() - trend.min(), 0.0) / np.ptp(values))
    show(f"beyond the data's range, at most, in {len(beyond)} windows", f"{max(beyond):.1%}", "10%", max(beyond) <= 0.1)

    for length, seed in itertools.product(SHORT_LENGTHS, range(SHORT_WINDOWS)):
        t, shocks = np.arange(length), np.random.default_rng(seed).standard_normal((2, length))
        slope = (-1) ** seed * PLANTED_RISE / length
        x = slope * t - 0.2 * (t % 7 > 4) + 0.02 * shocks[0] + 0.0005 * shocks[1].cumsum()
        trend = amb.decompose(100 * np.exp(x), start="2020-01-06", period=365).components["trend"].to_numpy()
        slips.append(abs(np.diff(np.log(trend)).mean() / slope - 1))
    show(f"error of a planted slope, at most, in {len(slips)} series", f"{max(slips):.1%}", "20%", max(slips) <= 0.2)


def speed() -> None:
    print("Time to the components, with the calendar")

    def run(data: pl.DataFrame, country: str) -> Callable[[], object]:
        return lambda: amb.decompose(data, calendar=country).components

    for what, (name, country, first, last), most in (
        ("25 years of weeks", WEEKLY[0], 2),
        ("ten years of days", DAILY[0], 1),
    ):
        data = read(name, first, last)
        ours, theirs = seconds(run(data, country), 5), seconds(partial(mstl, data), 3)
        show(f"{what} (MSTL: {theirs:.3f} s)", f"{ours:.3f} s", f"{most} × MSTL", ours <= most * theirs)
    for name, country in (("us-claims-weekly", "US"), ("fr-births-daily", "FR")):
        data = read(name, last=2019)
        long, short = run(data, country), run(data.tail(len(data) // 10), country)
        for what, ratio in (("time", seconds(long, 3) / seconds(short, 3)), ("memory", _peak(long) / _peak(short))):
            show(f"{name}, ten times the length: {what}", f"{ratio:.1f} ×", "12 ×", ratio <= 12)


def _peak(run: Callable[[], object]) -> int:
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _rms(parts: list[Array]) -> float:
    return float(np.sqrt(np.mean(np.concatenate(parts) ** 2)))


def main() -> None:
    if "AMB_DATA" not in os.environ:
        print("Skipped: AMB_DATA names no folder of data.")
        return
    warnings.simplefilter("ignore", amb.AmbWarning)
    pin_to_one_core()
    against_jdemetra()
    against_published()
    replays()
    short_trends()
    speed()
