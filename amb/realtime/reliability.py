"""How far real-time estimates could be relied on, judged by the later ones (Mohr 2005, section 4.3)."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from amb.support.types import Array

FEWEST_PAIRS = 8


class Measure(NamedTuple):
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
        if len(revisions := revisions[~np.isnan(revisions)]):
            rows.append((horizon, len(revisions), float(revisions.mean()), math.sqrt(np.mean(revisions**2))))
    return rows


def reliability(real_time: Array, final: Array, rounding: float = 0.0) -> list[Measure]:
    """Return the measures that apply to two estimates of something that swings about zero."""
    both = ~np.isnan(real_time + final)
    real_time, final = real_time[both], final[both]
    if len(final) < FEWEST_PAIRS or min(real_time.std(), final.std()) <= rounding:
        return []
    real_time, final, unit = real_time / final.std(), final / final.std(), float(final.std())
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
    real_time, final, known = real_time[both], final[both], revision[both]
    sd, rms, signal = known.std(ddof=1), math.sqrt(np.mean(known**2)), final.std(ddof=1) or math.nan
    figures = (
        *(known.mean(), sd, rms, known.min(), known.max()),
        *(correlation(revision[1:], revision[:-1]), correlation(real_time, final), sd / signal, rms / signal),
        *(np.mean(real_time * final < 0), np.mean(np.abs(known) > np.abs(final))),
    )
    return {
        "count": len(known),
        **{name: math.nan if x is None else float(x) for name, x in zip(RECORD, figures, strict=True)},
    }


def correlation(x: Array, y: Array) -> float | None:
    both = ~np.isnan(x + y)
    if np.count_nonzero(both) < 3 or not (np.ptp(x[both]) and np.ptp(y[both])):
        return None
    return float(np.corrcoef(x[both] / np.ptp(x[both]), y[both] / np.ptp(y[both]))[0, 1])


def signs(real_time: Array, final: Array) -> list[Measure]:
    """Return the share of wrong signs, the information I = N₊₊/N.₊ + N₋₋/N.₋ - 1, and Pearson's χ²(1).

    The test takes the dates as independent, as the paper does.
    """
    table = np.bincount(2 * (real_time > 0) + (final > 0), minlength=4).reshape(2, 2)
    found = [Measure("wrong_sign", float(1 - table.trace() / len(final)))]
    if table.sum(axis=0).all():
        found.append(Measure("information", float((table.diagonal() / table.sum(axis=0)).sum() - 1)))
    if (expected := np.outer(table.sum(axis=1), table.sum(axis=0)) / len(final)).all():
        statistic = float(((table - expected) ** 2 / expected).sum())
        found.append(Measure("sign_test", statistic, None, float(chdtrc(1, statistic))))
    return found


def _regression(real_time: Array, final: Array, unit: float) -> list[Measure]:
    """Fit real time = constant + slope·final (21), and test constant = 0 and slope = 1 with Newey-West errors.

    Regressing the difference leaves the same residuals, and makes both null values zero.
    """
    from statsmodels.regression.linear_model import OLS

    lags = int(4 * (len(final) / 100) ** (2 / 9))  # Newey and West (1994)
    design = np.column_stack((np.ones(len(final)), final))
    fit = OLS(real_time - final, design).fit(cov_type="HAC", cov_kwds={"maxlags": lags}, use_t=True)
    constant, slope = unit * float(fit.params[0]), 1 + float(fit.params[1])
    if np.linalg.eigvalsh(fit.cov_params())[0] < 1e-12:  # a line through all the points has no errors to test with
        return [Measure("constant", constant), Measure("slope", slope)]
    joint = fit.f_test(np.eye(2))
    return [
        Measure("constant", constant, unit * float(fit.bse[0]), float(fit.pvalues[0])),
        Measure("slope", slope, float(fit.bse[1]), float(fit.pvalues[1])),
        Measure("joint_test", float(joint.fvalue), None, float(joint.pvalue)),
    ]
