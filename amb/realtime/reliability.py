"""How far real-time estimates could be relied on, judged by the later ones (Mohr 2005, section 4.3)."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from amb.support.types import Array

FEWEST_PAIRS = 8  # of a real-time and a final estimate


class Measure(NamedTuple):
    """A row of the table of reliability."""

    statistic: str
    value: float
    se: float | None = None
    p_value: float | None = None


def by_horizon(vintages: Array, longest: int) -> list[tuple[int, int, float, float]]:
    """Return the horizon, count, mean and RMS of the revisions of first estimates after 1, 2, ... periods.

    Row v of `vintages` is made at date v, and column t is about date t.
    """
    rows = []
    for horizon in range(1, min(longest, len(vintages) - 1) + 1):
        revisions = vintages.diagonal(-horizon) - vintages.diagonal()[:-horizon]
        revisions = revisions[~np.isnan(revisions)]
        if len(revisions):
            rows.append((horizon, len(revisions), float(revisions.mean()), math.sqrt(np.mean(revisions**2))))
    return rows


def reliability(real_time: Array, final: Array, rounding: float = 0.0) -> list[Measure]:
    """Return the measures that apply to two estimates of something that swings about zero.

    There are none if either estimate varies by no more than `rounding`.
    """
    both = ~np.isnan(real_time + final)
    real_time = real_time[both]
    final = final[both]
    if len(final) < FEWEST_PAIRS or min(real_time.std(), final.std()) <= rounding:
        return []
    unit = float(final.std())
    real_time = real_time / unit
    final = final / unit
    return [
        Measure("noise_to_signal", math.sqrt(np.mean((final - real_time) ** 2))),
        Measure("correlation", float(np.corrcoef(real_time, final)[0, 1])),
        *_regression(real_time, final, unit),
        *signs(real_time, final),
    ]


RECORD = ("mean", "sd", "rms", "min", "max", "ar", "cor", "ns", "nsr", "opsign", "xsize")


def record(real_time: Array, final: Array) -> dict[str, float]:
    """Return the `count` and the `RECORD` of Orphanides and van Norden (2002), with NaN for what is undefined.

    The first six describe the revision, with `ar` its first autocorrelation. `cor` is that of the two estimates. `ns`
    and `nsr` are the revision's sd and RMS over the final sd. `opsign` is the share of opposite signs, and `xsize`
    that of revisions larger than the final estimate.
    """
    revision = final - real_time
    both = ~np.isnan(revision)
    if np.count_nonzero(both) < 2:
        return {"count": int(both.sum()), **dict.fromkeys(RECORD, math.nan)}
    real_time = real_time[both]
    final = final[both]
    known = revision[both]
    sd = known.std(ddof=1)
    rms = math.sqrt(np.mean(known**2))
    final_sd = final.std(ddof=1) or math.nan
    figures = {
        "mean": known.mean(),
        "sd": sd,
        "rms": rms,
        "min": known.min(),
        "max": known.max(),
        "ar": correlation(revision[1:], revision[:-1]),
        "cor": correlation(real_time, final),
        "ns": sd / final_sd,
        "nsr": rms / final_sd,
        "opsign": np.mean(real_time * final < 0),
        "xsize": np.mean(np.abs(known) > np.abs(final)),
    }
    return {"count": len(known)} | {name: math.nan if x is None else float(x) for name, x in figures.items()}


def correlation(x: Array, y: Array) -> float | None:
    """Return the correlation at the dates that both have, or None if there are under three or either is constant."""
    both = ~np.isnan(x + y)
    x = x[both]
    y = y[both]
    if len(x) < 3 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return None
    return float(np.corrcoef(x / np.ptp(x), y / np.ptp(y))[0, 1])  # scaled, so that no square overflows


def signs(real_time: Array, final: Array) -> list[Measure]:
    """Return the share of wrong signs, the information I = N₊₊/N.₊ + N₋₋/N.₋ - 1, and Pearson's χ²(1).

    The test takes the dates as independent, as the paper does.
    """
    # The counts of dates: a row for each real-time sign, and a column for each final sign.
    table = np.bincount(2 * (real_time > 0) + (final > 0), minlength=4).reshape(2, 2)
    by_real_time_sign = table.sum(axis=1)
    by_final_sign = table.sum(axis=0)
    measures = [Measure("wrong_sign", float(1 - table.trace() / len(final)))]
    if by_final_sign.all():
        measures.append(Measure("information", float((table.diagonal() / by_final_sign).sum() - 1)))
    expected = np.outer(by_real_time_sign, by_final_sign) / len(final)
    if expected.all():
        chi_squared = float(((table - expected) ** 2 / expected).sum())
        measures.append(Measure("sign_test", chi_squared, p_value=float(chdtrc(1, chi_squared))))
    return measures


def _regression(real_time: Array, final: Array, unit: float) -> list[Measure]:
    """Fit real time = constant + slope·final (21), and test constant = 0 and slope = 1 with Newey-West errors.

    Regressing the difference leaves the same residuals, and makes both null values zero. The estimates come
    divided by `unit`, and the constant is scaled back.
    """
    from statsmodels.regression.linear_model import OLS

    lags = int(4 * (len(final) / 100) ** (2 / 9))  # Newey and West (1994)
    design = np.column_stack((np.ones(len(final)), final))
    fit = OLS(real_time - final, design).fit(cov_type="HAC", cov_kwds={"maxlags": lags}, use_t=True)
    constant = unit * float(fit.params[0])
    slope = 1 + float(fit.params[1])
    if np.linalg.eigvalsh(fit.cov_params())[0] < 1e-12:  # a line through all the points has no errors to test with
        return [Measure("constant", constant), Measure("slope", slope)]
    joint = fit.f_test(np.eye(2))
    return [
        Measure("constant", constant, unit * float(fit.bse[0]), float(fit.pvalues[0])),
        Measure("slope", slope, float(fit.bse[1]), float(fit.pvalues[1])),
        Measure("joint_test", float(joint.fvalue), None, float(joint.pvalue)),
    ]
