"""The tables of the report."""

import numpy as np

from amb.regressors.outliers import KINDS
from amb.report import words
from amb.report.checks import ADJUSTMENT_NAMES, check_name, size_of_check
from amb.report.findings import LEVEL, Findings
from amb.report.markup import NOTHING, Table, cells
from amb.results.decomposition import Decomposition, fitted_of
from amb.support.wording import count, p_value

MOST_TURNS = 6
MOST_TERMS = 60


def growth(found: Findings) -> Table:
    result, rows = found.result, []
    extent, period = fitted_of(result).series.extent, found.period or 1
    spans = {period: "year", 1: found.step}
    if (timeline := fitted_of(result).series.timeline).is_daily:
        spans[int(timeline.seasonal_lag)] = "week"
    for component in ("trend_cycle", "adjusted"):
        for lag in (lag for lag in sorted(spans) if lag < extent.stop - extent.start):
            change = found.change(component, lag)
            name = f"{words.capital(words.component_name(component))}, on the {spans[lag]}"
            if np.isfinite(change.value):
                band, verdict = (
                    (NOTHING,) * 2 if change.is_exact else (change.band, ("no", "yes")[change.is_significant])
                )
                rows.append((name, change.signed, band, verdict))
    header = ("Component", "Growth", words.band_name(LEVEL, found.error), "Significant")
    return Table(f"Growth to {found.date}", header, rows, (0, 3))


def turning_points(found: Findings) -> Table:
    timeline = fitted_of(found.result).series.timeline
    rows = [
        (timeline.label(timeline.locate(when)), kind, f"{chance:.0%}")
        for when, kind, chance in found.result.turning_points().tail(MOST_TURNS).iter_rows()
    ]
    return Table(
        "The cycle's latest turning points", ("Date", "Kind", "Chance that it survives revision"), rows, (0, 1)
    )


def revisions(found: Findings) -> Table:
    result, rows = found.result, []
    for component in ("cycle", "trend", "trend_cycle", "adjusted"):
        revision = result.revisions(component)
        if sd := found.units.from_model_scale(revision.sd):
            name = words.capital(words.component_name(component))
            rows.append((name, words.number(sd, sd) + found.units.sign, count(revision.periods(LEVEL), found.step)))
    header = ("Component", "Standard deviation", f"{words.share(LEVEL)} of the variance gone in")
    return Table("The revision of the latest estimate, with the model taken as known", header, rows)


def checks(found: Findings) -> tuple[Table, Table, Table]:
    """Return the checks behind the verdict, the quality statistics of the adjustment, and the further checks."""
    rows = {}
    for test, statistic, p, verdict in found.result.diagnostics.iter_rows():
        if p is None:
            figures = (size_of_check(test, statistic), NOTHING)
        else:
            figures = (f"{statistic:,.2f}", p_value(p)[2:].lstrip("= "))
        rows[test] = (check_name(test), *figures, verdict)
    judged = [rows.pop(check.test) for check in found.quality.checks]
    adjustment = [rows.pop(test) for test in ADJUSTMENT_NAMES if test in rows]
    header = ("Check", "Statistic", "p-value", "Verdict")
    further = "Further checks: the fit out of sample"
    if any(test.startswith("variance") for test in rows):
        further += ", and the estimates' moments against theory"
    return (
        Table("The checks behind the verdict", header, judged, (0, 3)),
        Table("Quality statistics of the adjustment, which do not count in the verdict", header, adjustment, (0, 3)),
        Table(further, header, list(rows.values()), (0, 3)),
    )


def effects(result: Decomposition) -> Table:
    timeline = fitted_of(result).series.timeline
    names = [words.plain(term) for term in result.regression["term"]]
    names += [f"{KINDS[x.kind].title}, {x.dates(timeline)}" for x in fitted_of(result).solution.design.outliers]
    effect, t = (
        np.concatenate([table[column].to_numpy() for table in (result.regression, result.outliers)])
        for column in ("effect", "t_value")
    )
    rows = list(zip(names, map(words.number, effect), cells(t, 1.0), strict=True))
    caption = f"Regression effects, in {'logs' if result.log else 'the units of the data'}"
    if len(rows) > MOST_TERMS:
        caption += f" (the first {MOST_TERMS} of {len(rows):,})"
    return Table(caption, ("Term", "Effect", "t-value"), rows[:MOST_TERMS])


def component_models(result: Decomposition) -> Table:
    rows = [
        (
            words.capital(words.component_name(name)),
            str(len(part.ar) - 1),
            str(len(part.ma) - 1),
            f"{part.variance:.3g}",
        )
        for name in ("trend_cycle", "trend", "cycle", "seasonal", "transitory", "irregular")
        if (part := getattr(result.models, name)) is not None
    ]
    caption = "The components' models, with variances relative to the series' own"
    return Table(caption, ("Component", "AR order, with unit roots", "MA order", "Innovation variance"), rows)
