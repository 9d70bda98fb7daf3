"""What the summary and the report say of a run of X-11."""

from itertools import groupby

from amb.pipeline.solution import Solution
from amb.pipeline.x11_method import X11Method
from amb.pipeline.x11_run import X11Run
from amb.regressors.outliers import KINDS, MONTHS
from amb.report import words
from amb.support.wording import count, listed
from amb.x11.options import filters_by_season
from amb.x11.passes import Tables
from amb.x11.quality import quality


def x11_facts(solution: Solution, verdict: str) -> dict[str, str]:
    """Return X-11's settings and choices under their labels, or nothing for another method.

    `verdict` is that of amb's own checks.
    """
    if not isinstance(solution.method, X11Method):
        return {}
    run = solution.method.run
    return {
        "Method": _method(run.tables),
        "Filters": _filters(run),
        "Extremes": _extreme_values(run),
        "Also removed": listed(f"{KINDS[kind].title.lower()}s" for kind in run.options.final),
        "Quality": _quality(run, verdict),
    }


def _method(tables: Tables) -> str:
    span = tables.span
    step = words.period_name(span.period)
    extensions = []
    if span.forecasts:
        extensions.append(f"{count(span.forecasts, step)} of forecasts")
    if span.backcasts:
        extensions.append(f"{count(span.backcasts, step)} of backcasts")
    return f"X-11, {tables.mode.name.replace('_', '-')}, with {listed(extensions) or 'no forecasts'}"


def _filters(run: X11Run) -> str:
    tables = run.tables
    seasonal = f"seasonal {_seasonal_filters(tables)}"
    if "msr" in filters_by_season(run.options, tables.span.period) and not tables.ratio_is_undecided:
        seasonal += " (chosen by the moving seasonality ratio)"
    trend = f"Henderson of {tables.filters.trend} terms"
    if run.options.henderson is None:
        trend += " (chosen by the I/C ratio)"
    return f"{seasonal}; {trend}"


def _extreme_values(run: X11Run) -> str:
    span = run.tables.span
    lower, upper = run.options.sigma_limits
    limits = f"sigma limits {lower:g} and {upper:g}"
    if run.options.sigma_by_season:
        limits += f", by {words.period_name(span.period)}"
    extremes = int((run.tables.weights[span.observed] < 1).sum())
    return f"{count(extremes, 'value')} with less than full weight ({limits})"


def _quality(run: X11Run, verdict: str) -> str:
    statistics = quality(run.tables, run.effects())
    failed = [name.upper() for name, value in statistics.items() if value >= 1 and name.startswith("m")]
    text = f"Q {statistics['q']:.2f} and M7 {statistics['m7']:.2f} (below 1 is a pass)"
    if failed:
        text += f"; {listed(failed)} {'fails' if len(failed) == 1 else 'fail'}"
    else:
        text += "; every M statistic passes"
    if verdict != "good" and statistics["q"] < 1:
        text += f". But amb's own checks look for other faults, and their verdict is {verdict}: see Checks"
    return text


def _seasonal_filters(tables: Tables) -> str:
    """Name the filter of D10, or each filter with its seasons."""
    names = tables.filters.seasonal
    if len(set(names)) == 1:
        return names[0]
    seasons = [x.title() for x in MONTHS] if len(names) == 12 else ["Q1", "Q2", "Q3", "Q4"]
    ordered = sorted(zip(names, seasons, strict=True), key=lambda pair: names.index(pair[0]))
    groups = groupby(ordered, key=lambda pair: pair[0])
    return ", ".join(f"{name} in {listed(season for _, season in group)}" for name, group in groups)
