"""Real series through two recessions: the cycle, the transform, calendars, and accuracy beside JDemetra+."""

import datetime
import warnings
from collections.abc import Callable

import numpy as np
import polars as pl

import amb
from scripts.benchmarks._common import show
from scripts.benchmarks._m3 import Array, Sample
from scripts.benchmarks._official import gdp_releases, oecd_gdp, official
from scripts.benchmarks._peers import WITH_CALENDAR, Outcome, jdemetra, remembered
from scripts.benchmarks.accuracy import mase

LOCKDOWN = datetime.date(2020, 4, 1)
AROUND = pl.col("date").is_between(datetime.date(2019, 10, 1), datetime.date(2022, 4, 1))
# The ratios to JDemetra+ of version 0.1, which a later one may pass by 0.03 at most.
EARLIER = {
    "MASE over the last 12 months": 0.90,
    "revision of a year's growth rates": 0.82,
    "distance from the published rates": 0.575,
}


def main() -> None:
    warnings.simplefilter("ignore", amb.AmbWarning)
    on_gdp()
    on_releases()
    on_months()
    beside_jdemetra()


def fit(sample: Sample, **choices: object) -> amb.Decomposition:
    return amb.decompose(sample.train, period=sample.period, start=sample.start, **choices)


def count(what: str, names: list[str], most: float) -> None:
    show(what, str(len(names)), f"at most {int(most)}", len(names) <= most)
    if names:
        print("      " + ", ".join(x[:40] for x in names[:8]))


def on_gdp() -> None:
    fits = {name: amb.decompose(table) for name, table in oecd_gdp().items()}
    print(f"GDP of {len(fits)} economies")

    def above(x: amb.Decomposition) -> bool:
        return x.components.filter(date=LOCKDOWN)["cycle"].item() > x.log

    def misdated(x: amb.Decomposition) -> bool:
        near = x.components.filter(AROUND)
        return near["cycle"].arg_min() != near["deviation"].arg_min()

    def open_band(x: amb.Decomposition) -> bool:
        band = x.bands("cycle")
        width = (band["upper"] / band["lower"] if x.log else band["upper"] - band["lower"]).to_numpy()
        return bool(width[20:-20].max() > width[-1])

    tests: dict[str, tuple[Callable[[amb.Decomposition], bool], int]] = {
        "above trend in 2020Q2": (above, 0),
        "trough of 2020 not the deviation's": (misdated, 4),
        "band wider inside the sample than at its end": (open_band, 2),
    }
    for what, (test, most) in tests.items():
        count(what, [name for name, x in fits.items() if test(x)], most)


def on_releases() -> None:
    fits = {sample.name: fit(sample) for sample in gdp_releases()}
    print(f"{len(fits)} releases of US and UK GDP")
    count("in levels", [name for name, x in fits.items() if not x.log], 0.02 * len(fits))
    count("with a calendar term", [name for name, x in fits.items() if x.spec.calendar], 0.02 * len(fits))


def on_months() -> None:
    series = official()
    fits = {x.name: fit(x.sample()) for x in series}
    print(f"{len(series)} monthly official series")
    count(
        "trend-cycle 10% off the data for four months", [k for k, x in fits.items() if loses_data(x)], 0.02 * len(fits)
    )
    worse = [x.name for x in series if sigma(fit(x.sample(), calendar=x.country)) > 1.03 * sigma(fits[x.name])]
    count("σ over 3% higher with the country", worse, 1)
    verdicts = amb.decompose_many({name: x.components.select("date", "observed") for name, x in fits.items()}, jobs=1)
    print(f"  {verdicts!r}")


def sigma(x: amb.Decomposition) -> float:
    return x.sigma * (float(np.exp(x.components["observed"].log().mean())) if x.log else 1.0)


def loses_data(x: amb.Decomposition) -> bool:
    ratio = (x.components["trend_cycle"] / x.components["adjusted"]).to_numpy()
    return any(np.convolve(side, np.ones(4)).max() == 4 for side in (ratio > 1.1, ratio < 1 / 1.1))


def with_calendar(sample: Sample) -> Outcome | None:
    return jdemetra(sample, WITH_CALENDAR)


def ours(sample: Sample) -> Outcome:
    found = fit(sample)
    columns = [found.components[name].to_numpy() for name in ("adjusted", "trend_cycle")]
    return Outcome(*columns, found.forecast(12, level=None)["observed"].to_numpy(), [], str(found.model), found.log)


def beside_jdemetra() -> None:
    series = [x for x in official() if (x.values > 0).all()]
    print(f"{len(series)} of them are positive and have no gap. Geometric-mean ratios to JDemetra+ (RSAfull):")
    early, whole = [x.sample(12) for x in series], [x.sample() for x in series]

    def distance(one: Array, other: Array) -> float:
        return float(np.sqrt(np.nanmean((np.diff(one) / one[:-1] - np.diff(other) / other[:-1]) ** 2)))

    def errors(before: list[Outcome | None], after: list[Outcome | None]) -> Array:
        rows = np.full((len(series), 3), np.nan)
        for row, x, sample, old, new in zip(rows, series, early, before, after, strict=True):
            if old and new:
                row[:2] = mase(sample, old.forecast), distance(old.adjusted[-13:], new.adjusted[-25:-12])
                row[2] = distance(new.adjusted, x.published) if np.isfinite(x.published).sum() > 24 else np.nan
        return rows

    peer = errors(remembered(with_calendar, early), remembered(with_calendar, whole))
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(errors([*map(ours, early)], [*map(ours, whole)]) / peer)
    for (what, earlier), column in zip(EARLIER.items(), logs.T, strict=True):
        ratio = float(np.exp(column[np.isfinite(column)].mean()))
        show(
            f"{what}, of {np.isfinite(column).sum()}",
            f"{ratio:.3f}",
            f"at most {earlier + 0.03:.3f}",
            ratio <= earlier + 0.03,
        )
