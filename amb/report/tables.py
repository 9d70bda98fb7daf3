"""The tables of the report."""

from typing import NamedTuple

import numpy as np
import polars as pl

from amb.regressors.outliers import KINDS
from amb.report import words
from amb.report.checks import ADJUSTMENT_NAMES, check_name, size_of_check
from amb.report.findings import LEVEL, Findings
from amb.report.markup import NOTHING, Table, cells
from amb.results.decomposition import Decomposition, fitted_of
from amb.support.wording import count, p_value

MOST_TURNS = 6
MOST_TERMS = 60


class Checks(NamedTuple):
    """The rows of `diagnostics`, in three tables."""

    behind_verdict: Table
    of_adjustment: Table
    further: Table


def growth(found: Findings) -> Table:
    """Return the latest growth of the trend-cycle and of the adjusted series, on the period and on the year."""
    extent = found.fitted.series.extent
    spans = {found.period or 1: "year", 1: found.step}
    if found.timeline.is_daily:
        spans[int(found.timeline.seasonal_lag)] = "week"
    lags = [lag for lag in sorted(spans) if lag < extent.stop - extent.start]

    rows = []
    for component in ("trend_cycle", "adjusted"):
        for lag in lags:
            change = found.change(component, lag)
            if not np.isfinite(change.value):
                continue
            name = f"{words.capital(words.component_name(component))}, on the {spans[lag]}"
            if change.is_exact:
                rows.append((name, change.signed, NOTHING, NOTHING))
            else:
                rows.append((name, change.signed, change.band, "yes" if change.is_significant else "no"))
    header = ("Component", "Growth", words.band_name(LEVEL, found.error), "Significant")
    return Table(f"Growth to {found.date}", header, rows, text=(0, 3))


def turning_points(found: Findings) -> Table:
    timeline = found.timeline
    rows = [
        (timeline.label(timeline.locate(date)), kind, f"{chance:.0%}")
        for date, kind, chance in found.result.turning_points().tail(MOST_TURNS).iter_rows()
    ]
    header = ("Date", "Kind", "Chance that it survives revision")
    return Table("The cycle's latest turning points", header, rows, text=(0, 1))


def revisions(found: Findings) -> Table:
    """Return the size and the duration of the revision of each component that has one."""
    rows = []
    for component in ("cycle", "trend", "trend_cycle", "adjusted"):
        if component in ("cycle", "trend") and not found.has_cycle:
            continue
        revision = found.result.revisions(component)
        sd = found.units.from_model_scale(revision.sd)
        if sd:
            name = words.capital(words.component_name(component))
            size = words.with_unit(words.number(sd, sd), found.units.sign)
            rows.append((name, size, count(revision.periods(LEVEL), found.step)))
    header = ("Component", "Standard deviation", f"{words.share(LEVEL)} of the variance is gone after")
    return Table("The revision of the latest estimate, with the model taken as known", header, rows)


def checks(found: Findings) -> Checks:
    rows = {}
    for test, statistic, p, verdict in found.result.diagnostics.iter_rows():
        if p is None:
            rows[test] = (check_name(test), size_of_check(test, statistic), NOTHING, verdict)
        else:
            p_text = p_value(p).removeprefix("p ").removeprefix("= ")
            rows[test] = (check_name(test), f"{statistic:,.2f}", p_text, verdict)
    behind_verdict = [rows.pop(check.test) for check in found.quality.checks]
    of_adjustment = [rows.pop(test) for test in ADJUSTMENT_NAMES if test in rows]

    further = "Further checks: the fit out of sample"
    if any(test.startswith("variance") for test in rows):
        further += ", and the estimates' moments against theory"
    header = ("Check", "Statistic", "p-value", "Verdict")
    text = (0, 3)
    return Checks(
        Table("The checks behind the verdict", header, behind_verdict, text),
        Table("Quality statistics of the adjustment, which do not count in the verdict", header, of_adjustment, text),
        Table(further, header, list(rows.values()), text),
    )


def effects(result: Decomposition) -> Table:
    """Return the effects of the regressors and the outliers."""
    solution = fitted_of(result).solution
    names = [words.plain(term) for term in result.regression["term"]]
    names += [f"{KINDS[x.kind].title}, {x.dates(solution.timeline)}" for x in solution.design.outliers]
    estimates = pl.concat([table.select("effect", "t_value") for table in (result.regression, result.outliers)])
    sizes = map(words.number, estimates["effect"].to_numpy())
    t_values = cells(estimates["t_value"].to_numpy(), like=1.0)
    rows = list(zip(names, sizes, t_values, strict=True))
    caption = f"Regression effects, in {'logs' if result.log else 'the units of the data'}"
    if len(rows) > MOST_TERMS:
        caption += f" (the first {MOST_TERMS} of {len(rows):,})"
    return Table(caption, ("Term", "Effect", "t-value"), rows[:MOST_TERMS])


def component_models(result: Decomposition) -> Table:
    rows = []
    for component in ("trend_cycle", "trend", "cycle", "seasonal", "transitory", "irregular"):
        model = getattr(result.models, component)
        if model is not None:
            name = words.capital(words.component_name(component))
            rows.append((name, str(len(model.ar) - 1), str(len(model.ma) - 1), f"{model.variance:.3g}"))
    caption = "The components' models, with variances relative to that of the series' innovations"
    return Table(caption, ("Component", "AR order, with unit roots", "MA order", "Innovation variance"), rows)
