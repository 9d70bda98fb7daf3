"""`print(fit.analysis)`: the tables of SEATS's listing as one page of text."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import polars as pl

from amb.components.units import DATA_UNITS
from amb.pipeline.fitted import FittedSeries
from amb.report import words
from amb.report.text import heading, joined, wrapped
from amb.report.units import LABELS
from amb.results import tables

if TYPE_CHECKING:
    from amb.results.analysis import Analysis

RATES = {
    "period": "Over the last period",
    "year_to_date": "Since last year's end",
    "annual": "Over the last year",
    "centred_annual": "Over a year, centred",
    "next_period": "Over the next period",
    "next_year": "Over the next year",
}
FLAGGED = 2.0  # standard errors


def page(analysis: "Analysis", fitted: FittedSeries) -> str:
    series = fitted.series
    name = words.plain(words.own_name(series.name) or "The series")
    date = series.timeline.label(series.extent.stop - 1)
    return joined(
        heading(f"{name}: error analysis at {date}"),
        wrapped("These errors take the model and the regression effects as known. The default bands do not."),
        _coefficients(fitted),
        _errors(analysis, series.timeline.per_year),
        _seasonality(analysis),
        _rates(analysis),
        _moments(analysis, series.timeline.per_year),
    )


def _section(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Lay out a table under its title, or return nothing if it has no rows."""
    from tabulate import tabulate

    cells = list(rows)
    if not cells:
        return ""
    align = ("left", *["right"] * (len(header) - 1))
    return f"{wrapped(title)}\n{tabulate(cells, header, 'simple', colalign=align, disable_numparse=True)}"


def _spelled(value: float | None, form: str = "z.3f") -> str:
    return "" if value is None else format(value, form)


def _name(component: str) -> str:
    return words.capital(words.component_name(component).removesuffix(" series"))


def _coefficients(fitted: FittedSeries) -> str:
    solution = fitted.solution
    figures = ("effect", "se", "t_value")
    labels = pl.Series("term", [x.label(solution.timeline) for x in solution.design.outliers], dtype=pl.String)
    terms = [
        *tables.coefficients(fitted).rows(),
        *tables.regression(solution).select("term", *figures).rows(),
        *tables.outliers(solution).with_columns(labels).select("term", *figures).rows(),
    ]
    rows = [
        (words.plain(term), _spelled(estimate, "z.4g"), _spelled(se, ".3g"), _spelled(t_value, "z.1f"))
        for term, estimate, se, t_value in terms
    ]
    aic, bic = tables.criteria(fitted)
    title = f"Coefficients, in {'logs' if fitted.log else 'levels'}. AIC {aic:,.1f}, BIC {bic:,.1f}"
    return _section(title, ("", "Estimate", "SE", "t"), rows) or title


def _errors(analysis: "Analysis", year: int) -> str:
    def row(label: str, column: str, later: int, form: str = "z.4f") -> list[str]:
        return [label, *(_spelled(x, form) for x in analysis.errors.filter(later=later)[column])]

    rows = [
        row("Final error", "final", 0),
        row("Concurrent revision", "revision", 0),
        row("Total error", "total", 0),
        row("Revision, a year ahead", "revision", -year),
        *(row(f"% gone after year {years}", "reduction", years * year, ".1f") for years in range(1, 6)),
    ]
    header = ["", *map(_name, analysis.errors.filter(later=0)["component"])]
    title = "Error variances, in units of the innovation variance, and how much of the revision's standard error goes"
    return _section(title, header, rows)


def _seasonality(analysis: "Analysis") -> str:
    if analysis.concurrent_gain is None:
        return ""
    rows = [
        [f"At {words.share(level)}", *map(str, analysis.seasonality.filter(level=level)["seasons"])]
        for level in analysis.seasonality["level"].unique(maintain_order=True)
    ]
    table = _section("Seasons with a significant effect", ("", "A past year", "Last year", "Next year"), rows)
    gain = (
        f"Concurrent adjustment makes the seasonal's revision {analysis.concurrent_gain:.0f}% smaller than factors "
        "that are projected once a year."
    )
    return f"{table}\n\n{wrapped(gain)}"


def _rates(analysis: "Analysis") -> str:
    def cell(row: dict[str, Any]) -> str:
        if row["growth"] is None:
            return ""
        error = f" ({words.number(row['revision_sd'], row['revision_sd'])})" if row["revision_sd"] else ""
        return words.number(row["growth"], row["revision_sd"]) + error

    groups = analysis.rates.partition_by("rate")
    rows = [[RATES[group["rate"][0]], *map(cell, group.iter_rows(named=True))] for group in groups]
    unit = LABELS[DATA_UNITS] if analysis.rates["unit"][0] == DATA_UNITS else "percent"
    header = ["", *map(_name, groups[0]["component"])]
    return _section(f"Growth in {unit}, with the standard error of its revision", header, rows)


def _moments(analysis: "Analysis", year: int) -> str:
    rows = []
    for row in analysis.moments.filter(pl.col("lag").is_in([0, 1, year])).iter_rows(named=True):
        if row["moment"] == "correlation":
            what = f"with {words.component_name(row['other'])}"
        elif row["moment"] == "autocorrelation":
            what = f"lag {row['lag']}"
        else:
            what = "variance"
        form = "z.3g" if row["moment"] == "variance" else "z.3f"
        is_far = row["estimate"] is not None and abs(row["estimate"] - row["estimator"]) > FLAGGED * row["se"]
        numbers = (_spelled(row[name], form) for name in ("model", "estimator", "estimate", "se"))
        rows.append([f"{_name(row['component'])}, {what}", *numbers, "*" if is_far else ""])
    title = (
        "Variances and correlations of the stationary components. A star marks an estimate that lies over two standard "
        "errors from what the model expects of it"
    )
    return _section(title, ("", "Component", "Estimator", "Estimate", "SE", ""), rows)
