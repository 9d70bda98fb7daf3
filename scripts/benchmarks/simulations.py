"""Two cautions of the manual, measured on simulated airline series: short samples, and spectral peaks by chance."""

import warnings

import numpy as np
from scipy.signal import lfilter

import amb
from scripts.benchmarks._common import airline_series, show

SERIES = 1_000
LATER_YEARS = 9
BURN_IN = 20  # quarters
STARS = 6  # the height at which a spectral peak counts


def main() -> None:
    warnings.simplefilter("ignore", amb.AmbWarning)
    print(f"{SERIES:,} quarterly series with t(4) innovations: held by the 95% band of the latest cycle")
    for years in (7, 15):
        show(f"{years} years", f"{_coverage_with_heavy_tails(years):.1%}")
    print(f"{SERIES:,} series of 240 months with no calendar effect: a trading-day peak of {STARS} stars")
    for check, share in _false_peaks().items():
        show(check, f"{share:.1%}")


def _coverage_with_heavy_tails(years: int) -> float:
    """Return how often the band of the latest cycle holds the estimate that `LATER_YEARS` more years give."""
    rng = np.random.default_rng(0)
    polynomials = amb.Arima.airline(period=4).polynomials
    length = 4 * years
    held = []
    for _ in range(SERIES):
        innovations = rng.standard_t(4, BURN_IN + length + 4 * LATER_YEARS)
        y = 100 + lfilter(polynomials.ma, polynomials.ar, innovations)[BURN_IN:]
        y += np.resize([6, -2, -8, 4], len(y))
        band = amb.decompose(y[:length], period=4, log=False).bands("cycle").row(-1, named=True)
        final = amb.decompose(y, period=4, log=False).components["cycle"][length - 1]
        held.append(band["lower"] <= final <= band["upper"])
    return float(np.mean(held))


def _false_peaks() -> dict[str, float]:
    """Return the share of the series in which each trading-day peak counts."""
    rng = np.random.default_rng(0)
    heights: dict[str, list[float]] = {"adjusted_trading_day_peak": [], "irregular_trading_day_peak": []}
    for _ in range(SERIES):
        checks = amb.decompose(1000 + airline_series(rng, 240), period=12, start="2000-01").diagnostics
        for check, values in heights.items():
            values.append(checks.filter(test=check)["statistic"].item())
    return {check: float(np.mean(np.array(values) >= STARS)) for check, values in heights.items()}
