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


def x11_facts(solution: Solution) -> dict[str, str]:
    """Return X-11's settings and choices under their labels, or nothing for another method."""
    if not isinstance(solution.method, X11Method):
        return {}
    options, tables = solution.method.run.options, solution.method.run.tables
    span, step = tables.span, words.period_name(tables.span.period)

    seasonal = f"seasonal {_seasonal_filters(tables)}"
    if "msr" in filters_by_season(options, span.period) and not tables.ratio_is_undecided:
        seasonal += " (chosen by the moving seasonality ratio)"
    trend = f"Henderson of {tables.filters.trend} terms"
    if options.henderson is None:
        trend += " (chosen by the noise)"

    lower, upper = options.sigma_limits
    weights = tables.weights[span.observed]
    limits = f"sigma limits {lower:g} and {upper:g}" + (f", by {step}" if options.sigma_by_season else "")
    extension = [
        f"{count(n, step)} of {kind}" for n, kind in ((span.forecasts, "forecasts"), (span.backcasts, "backcasts")) if n
    ]
    removed = [f"{KINDS[kind].title.lower()}s" for kind in options.final]
    return {
        "Method": f"X-11, {tables.mode.name.replace('_', '-')}, with {listed(extension) or 'no forecasts'}",
        "Filters": f"{seasonal}; {trend}",
        "Extremes": f"{count(int((weights < 1).sum()), 'value')} with less than full weight ({limits})",
        "Also removed": listed(removed),
        "Quality": _quality(solution.method.run),
    }


def _quality(run: X11Run) -> str:
    statistics = quality(run.tables, run.effects())
    failed = [name.upper() for name, value in statistics.items() if value >= 1 and name.startswith("m")]
    each = f"1 or more for {listed(failed)}" if failed else "every M is below 1"
    return f"Q {statistics['q']:.2f} and M7 {statistics['m7']:.2f}, which pass below 1; {each}"


def _seasonal_filters(tables: Tables) -> str:
    """Name the filter of D10, or each filter with its seasons."""
    names = tables.filters.seasonal
    if len(set(names)) == 1:
        return names[0]
    seasons = [x.title() for x in MONTHS] if len(names) == 12 else ["Q1", "Q2", "Q3", "Q4"]
    ordered = sorted(zip(names, seasons, strict=True), key=lambda pair: names.index(pair[0]))
    groups = groupby(ordered, key=lambda pair: pair[0])
    return ", ".join(f"{name} in {listed(season for _, season in group)}" for name, group in groups)
