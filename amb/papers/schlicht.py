"""Schlicht (2004): how well the HP parameter α, which is λ, is estimated from series that follow the HP model."""

from collections.abc import Mapping

import numpy as np

from amb import filters
from amb.errors import ModelError
from amb.filters.schlicht import estimate_variances
from amb.papers.examples import annual_gdp, logs_if_positive
from amb.papers.simulation import smooth_trends
from amb.papers.study import Cells, Paper, Run, row_of, table, tables_in
from amb.support.types import Array

DRAWS = 10_000


def log_estimates(run: Run, n: int, alpha: float, criterion: str = "printed-moments", scale: float = 1.0) -> Array:
    """Return log₁₀ of the α estimated from each draw, or NaN where the criterion has no interior maximum."""
    random = run.random("schlicht", n, alpha, scale)
    draws = run.draws(DRAWS)
    series = smooth_trends(n, draws, random) + np.sqrt(alpha) * random.standard_normal((draws, n))
    return np.log10(estimate_variances(np.sqrt(scale) * series, criterion).lamb)


def describe(estimates: Array) -> Mapping[str, float]:
    found = estimates[~np.isnan(estimates)]
    return {"mean": found.mean(), "median": float(np.median(found)), "sd": found.std(ddof=1)}


@table("fig1", "data", examples=annual_gdp)
def example(run: Run) -> Cells:
    """The variances and α of one series.

    The paper finds α = 28.8 for US unemployment from 1951 to 2002, in a version of the series that has not been
    identified. Positive series are taken here as 100 times their logs. "printed" maximises the paper's (114), if it
    has a maximum, and "diffuse" the exact likelihood, which is what amb.filters.hp(lamb="ml") does.
    """
    for name, series in run.data.items():
        scaled = logs_if_positive(series, 100)
        for criterion, printed in (("printed", True), ("diffuse", False)):
            try:
                found = filters.hp(scaled, "moments", printed=printed).parameters
            except ModelError:
                if not printed:
                    raise
                found = dict.fromkeys(("lamb", "noise_variance", "trend_variance"), np.nan)
            variances = {"noise-variance": found["noise_variance"], "trend-variance": found["trend_variance"]}
            yield from row_of(f"{name}/{criterion}", {"alpha": found["lamb"], **variances})


@table("fn5", seconds=2)
def by_length(run: Run) -> Cells:
    """Estimates of log₁₀ α when its true value is 1, by length of series.

    Inferred: the paper's simulations maximise the moments criterion (114) as printed, which is biased upwards.
    amb leaves out the draws in which it has no interior maximum. At T = 50 the printed mean and sd include such
    draws, at about 14.5, where the author's optimiser stopped.
    """
    for n in run.each((50, 100, 200)):
        yield from row_of(f"T{n}", describe(log_estimates(run, n, 10)))


@table("fn6", seconds=1)
def failures(run: Run) -> Cells:
    """How often the estimation fails on 20 observations.

    The paper counts the times that one optimiser did not converge. amb counts the draws in which the criterion,
    (114) or (87), has no interior maximum at all.
    """
    for name, criterion in (("moments", "printed-moments"), ("ml", "printed-ml")):
        yield "T20", f"{name}-failure-rate", np.isnan(log_estimates(run, 20, 10, criterion)).mean()


@table("fig5", seconds=1.5)
def by_scale(run: Run) -> Cells:
    """The range of the mean and sd of log₁₀ α over three scales of the variances.

    Inferred: the true α is 10. The estimator does not depend on the scale, so the range is sampling error.
    """
    results = [describe(log_estimates(run, 80, 10, scale=scale)) for scale in run.each((0.1, 1.0, 10.0))]
    for name in ("mean", "sd"):
        values = [result[name] for result in results]
        yield from row_of("T80", {f"{name}-low": min(values), f"{name}-high": max(values)})


@table("fig6", seconds=1.5)
def by_ratio(run: Run) -> Cells:
    """Estimates of log₁₀ α from 100 observations, by its true value."""
    for alpha in run.each((1, 10, 100)):
        result = describe(log_estimates(run, 100, alpha))
        yield from row_of(f"alpha{alpha}", {"mean": result["mean"], "sd": result["sd"]})


PAPER = Paper(
    name="schlicht",
    authors="Schlicht (2004)",
    title="estimating the smoothing parameter of the HP filter",
    conclusions=(
        "Stands: λ can be estimated from the series. The upward bias that the simulations show is real, but comes "
        "mostly from a slip in (109), and amb's default estimator is free of it.",
    ),
    tables=tables_in(globals()),
    errata=(
        "(87) has T + 2 where (74) and (86) lead to T - 2.",
        "(109) counts T elements in v, which has T - 2. Mended, the moments estimator is the exact maximum-likelihood "
        "estimator, and most of the reported bias goes.",
        "Neither (87) nor (114) has a global maximum: both grow without bound in α.",
        'Sections 3, 6 and 7 say "minimise" for "maximise".',
        "Smaller slips: v is defined before (2) with a square too many; (8) should say Z′Z = I; the factor in (24) and "
        "(25) is the variance of u; (53) needs I + αP′P; (50) and (73) need outer products.",
    ),
)
