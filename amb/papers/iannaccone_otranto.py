"""Iannaccone and Otranto: the continuous-time HP filter (GHP), with λ estimated, against the HP filter."""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from amb.filters.hodrick_prescott import hp_split
from amb.filters.level_slope import SmoothTrend
from amb.filters.schlicht import estimate_variances, usable
from amb.papers.simulation import smooth_trends
from amb.papers.study import Cells, Paper, Run, row_of, table, tables_in
from amb.support.types import Array

DRAWS = 4000
LEAD_IN_YEARS = 10  # inferred: how long before the sample the trend starts from zero
K = 1 / 8  # the sd of the trend's shocks


class Design(NamedTuple):
    period: int  # observations a year
    customary_lamb: int
    true_lambs: tuple[int, ...]
    years: tuple[int, ...]  # the lengths of the samples


DESIGNS = {
    "annual": Design(1, 10, true_lambs=(1, 7, 25), years=(20, 30, 40)),
    "quarterly": Design(4, 1600, true_lambs=(179, 1600, 6199), years=(10, 20, 30)),
    "monthly": Design(12, 14400, true_lambs=(14400, 129119, 501208), years=(5, 10, 20)),
}


def experiment(run: Run, design: str, years: int, lamb: float, early: int = 0, step: int = 1) -> Mapping[str, float]:
    """Average the estimates and errors over the draws. Of the `early` dates only every `step`-th is seen.

    GHP uses all that is seen, and HP only the later dates, on which both are scored.
    """
    period = DESIGNS[design].period
    n = years * period
    random = run.random("iannaccone-otranto", n, lamb, early)
    draws = run.draws(DRAWS)
    trend = K * smooth_trends(LEAD_IN_YEARS * period + n, draws, random)[:, -n:]
    series = trend + K * np.sqrt(lamb) * random.standard_normal(trend.shape)
    seen = np.concatenate((np.arange(0, early, step), np.arange(early, n)))
    times = seen.astype(np.float64)
    found = estimate_variances(series[:, seen], times=times, discrete=False)
    estimates = {
        "ghp": splines(series[:, seen], times, found.lamb)[:, early - n :],
        "hp-true": hp_split(series[:, early:], lamb)[0],
        "hp-default": hp_split(series[:, early:], DESIGNS[design].customary_lamb)[0],
    }
    results = {"ghp-sigma_c": np.sqrt(found.noise).mean(), "ghp-k": np.sqrt(found.trend).mean()}
    for name, estimate in estimates.items():
        rmse = root_mean_square(estimate - trend[:, early:])
        results[f"{name}-rmse"] = rmse.mean()
        results[f"{name}-theil"] = (rmse / root_mean_square(trend[:, early:])).mean()
    return results


def splines(series: Array, times: Array, lambs: Array) -> Array:
    """Return the trend of `filters.generalized_hp` for each row, at its own λ."""
    return np.array(
        [SmoothTrend(times, usable(lamb, times)).smooth(x).states[:, 0] for x, lamb in zip(series, lambs, strict=True)]
    )


def root_mean_square(rows: Array) -> Array:
    return np.sqrt(np.vecdot(rows, rows) / rows.shape[1])


def _place(row: str, column: str) -> tuple[str, str]:
    return row.replace("/lambda", ", λ = "), column.replace("-", " ")


@table("1", place=_place, seconds=15)
def regular(run: Run) -> Cells:
    """Mean estimates and errors of the trend, on regular series.

    The series follow the discrete HP model, and k = 0 counts as an estimate. The three printed σc for annual λ = 1
    are what a fit of the discrete model (7) gives, not (6).

    The paper does not define its Theil index. Inferred, for both tables: it is the RMSE over the root mean square of
    the true trend on the scored dates, and the trend starts from zero ten years before the sample. That is the best of
    20 definitions tried, and puts all 155 means within their tolerance. The 155 printed sds played no part in the
    choice, and 154 of them fit, against 33 if the trend starts with the sample. If the start is fitted separately for
    annual, quarterly and monthly series, it lies 8 to 11 years before the sample in each case.
    """
    cases = [(name, *case) for name, design in DESIGNS.items() for case in product(design.true_lambs, design.years)]
    for name, lamb, years in run.each(cases):
        yield from row_of(f"{name}/lambda{lamb}/{years}y", experiment(run, name, years, lamb))


@table("2", place=_place, seconds=15)
def irregular(run: Run) -> Cells:
    """Mean estimates and errors when the first t of ten years are observed only yearly, or only quarterly.

    Inferred: the monthly series also last ten years. The last λ is printed as 501218, and should be 501208.
    """
    steps = {"quarterly": 4, "monthly": 3}
    cases = [(name, lamb, t) for name in steps for lamb in DESIGNS[name].true_lambs for t in range(1, 6)]
    for name, lamb, t in run.each(cases):
        results = experiment(run, name, 10, lamb, early=t * DESIGNS[name].period, step=steps[name])
        yield from row_of(f"{name}/lambda{lamb}/t{t}", results)


PAPER = Paper(
    name="iannaccone-otranto",
    authors="Iannaccone and Otranto",
    title="signal extraction in continuous time",
    conclusions=(
        "Stands in part: the continuous-time filter, with λ estimated, beats the HP filter by up to a fifth where the "
        "customary λ is far from the true one. Where it is near, the HP filter is up to 7% better (Table 1).",
        "Stands: the continuous-time filter gains from years of sparse observations, which the HP filter must drop "
        "(Table 2).",
    ),
    tables=tables_in(globals()),
    errata=(
        "The trend of (4) is the integral of a Wiener process, not the process itself.",
        "At equal spacing the filter of (6) is the cubic smoothing spline. That is near the HP filter for large λ, "
        "but not the same.",
        "In section 3.2 the slope's entry in the transition matrix should be the gap between dates, and the AR(1) "
        "block is right only for gaps of one.",
        "The equations of section 3.3 omit the factor k of the disturbance.",
    ),
)
