"""Forecasts, residual seasonality and outlier detection, beside the cached results of JDemetra+."""

import warnings
from collections.abc import Sequence

import numpy as np

import amb
from scripts.benchmarks._common import airline_series, show
from scripts.benchmarks._m3 import Array, Sample, competition
from scripts.benchmarks._peers import Outcome, jdemetra, remembered

QS_AT_ONE_PERCENT = -2 * np.log(0.01)  # χ²(2)
LENGTH, PLANTED_SIZE = 150, 5.0
PLANTED_SERIES, CLEAN_SERIES = 300, 1000

Outcomes = Sequence[Outcome | None]


def main() -> None:
    warnings.simplefilter("ignore", amb.AmbWarning)
    for name in ("M3", "M1", "Tourism"):
        on_competition(name)
    on_planted_outliers()


def on_competition(title: str) -> None:
    # Neither program takes less than three years.
    samples = [sample for sample in competition(title) if len(sample.train) >= 3 * sample.period]
    print(f"{title}: {len(samples):,} monthly and quarterly series")
    ours, theirs = [run_amb(sample) for sample in samples], remembered(jdemetra, samples)
    show("failures", str(ours.count(None)), f"0 (JDemetra+ {theirs.count(None)})", None not in ours)
    for name, periods in (("all", (4, 12)), ("monthly", (12,)), ("quarterly", (4,))):
        # Both are judged on the series that both can do.
        rows = [at for at, sample in enumerate(samples) if sample.period in periods and ours[at] and theirs[at]]
        chosen = [samples[at] for at in rows]
        (mase, seasonal), (peer_mase, peer_seasonal) = (
            scores(chosen, [outcomes[at] for at in rows]) for outcomes in (ours, theirs)
        )
        judged = (title, name) == ("M3", "all")
        show(
            f"geometric-mean MASE, {name}",
            f"{mase:.4f}",
            f"JDemetra+ {peer_mase:.4f}",
            mase <= peer_mase if judged else None,
        )
        show(
            f"adjusted series with QS at 1%, {name}",
            str(seasonal),
            f"JDemetra+ {peer_seasonal}",
            seasonal <= peer_seasonal if judged else None,
        )


def on_planted_outliers() -> None:
    print(f"Airline series of {LENGTH} months, with one outlier of {PLANTED_SIZE:g} sd outside the end years")
    for kind in ("AO", "LS", "TC"):
        samples, rows = planted(kind)
        rate, peer = (
            found_share([*map(run_amb, samples)], rows),
            found_share(remembered(jdemetra, samples), rows),
        )
        show(
            f"{kind} found at its date, of {len(samples)}",
            f"{rate:.1%}",
            f"90% (JDemetra+ {peer:.1%})",
            rate >= 0.9,
        )
    samples = clean()
    rate, peer = flagged_share([*map(run_amb, samples)]), flagged_share(remembered(jdemetra, samples))
    show(f"clean series flagged, of {len(samples)}", f"{rate:.1%}", f"under JDemetra+ {peer:.1%}", rate < peer)


def run_amb(sample: Sample) -> Outcome | None:
    """Run amb with everything automatic but the calendar. An exception or a missing number is a failure."""
    try:
        fit = amb.decompose(sample.train, period=sample.period, start=sample.start, calendar=False)
        components = fit.components
        forecast = fit.forecast(len(sample.test) or sample.period, level=None)["observed"].to_numpy()
    except Exception as error:
        print(f"  {sample.name} failed: {error!r}")
        return None
    # `deviation` is null by definition where the trend is not positive.
    if not np.isfinite(components.drop("date", "deviation").to_numpy()).all() or not np.isfinite(forecast).all():
        print(f"  {sample.name} failed: a component or forecast is not finite")
        return None
    dates = components["date"].to_list()
    return Outcome(
        adjusted=components["adjusted"].to_numpy(),
        trend_cycle=components["trend_cycle"].to_numpy(),
        forecast=forecast,
        outliers=[(kind, dates.index(date)) for kind, date in fit.outliers.select("kind", "date").iter_rows()],
        model=str(fit.model),
        log=bool(fit.log),
    )


def scores(samples: Sequence[Sample], outcomes: Outcomes) -> tuple[float, int]:
    """Return the geometric-mean MASE, and the number of adjusted series that are still seasonal."""
    pairs = [(sample, outcome) for sample, outcome in zip(samples, outcomes, strict=True) if outcome]
    errors = [mase(sample, outcome.forecast) for sample, outcome in pairs]
    seasonal = sum(qs(outcome.adjusted, sample.period) > QS_AT_ONE_PERCENT for sample, outcome in pairs)
    return float(np.exp(np.mean(np.log(errors)))), int(seasonal)


def mase(sample: Sample, forecast: Array) -> float:
    """Return the mean absolute error over that of the seasonal naive forecast within the sample."""
    naive = np.abs(sample.train[sample.period :] - sample.train[: -sample.period]).mean()
    return float(np.abs(sample.test - forecast).mean() / naive)


def qs(adjusted: Array, period: int) -> float:
    """Return m(m+2) Σ ρₖ²/(m-k) over the positive ρ at k = s and 2s, or 0 unless ρₛ > 0.

    It is taken on the demeaned first differences, of the logs where the series is positive.
    """
    changes = np.diff(np.log(adjusted) if adjusted.min() > 0 else adjusted)
    changes -= changes.mean()
    m, lags = len(changes), np.array([period, 2 * period])
    covariances = np.array([changes[lag:] @ changes[:-lag] for lag in lags])
    if covariances[0] <= 0:
        return 0.0
    rho = np.maximum(covariances, 0) / (changes @ changes)
    return float(m * (m + 2) * np.sum(rho**2 / (m - lags)))


def planted(kind: str) -> tuple[list[Sample], list[int]]:
    """Return series with one outlier of either sign, and its rows."""
    decay = {"AO": 0.0, "TC": 0.7, "LS": 1.0}[kind]
    rng = np.random.default_rng(list(kind.encode()))
    rows = rng.integers(12, LENGTH - 12, PLANTED_SERIES).tolist()
    samples = []
    for number, row in enumerate(rows):
        values = 1000 + airline_series(rng, LENGTH)
        values[row:] += rng.choice([-1, 1]) * PLANTED_SIZE * decay ** np.arange(LENGTH - row)
        samples.append(Sample(f"{kind} {number}", 12, values))
    return samples, rows


def clean() -> list[Sample]:
    rng = np.random.default_rng(0)
    return [Sample(f"clean {number}", 12, 1000 + airline_series(rng, LENGTH)) for number in range(CLEAN_SERIES)]


def found_share(outcomes: Outcomes, rows: list[int]) -> float:
    pairs = zip(outcomes, rows, strict=True)
    return float(np.mean([bool(outcome) and row in [at for _, at in outcome.outliers] for outcome, row in pairs]))


def flagged_share(outcomes: Outcomes) -> float:
    return float(np.mean([bool(outcome.outliers) for outcome in outcomes if outcome]))
