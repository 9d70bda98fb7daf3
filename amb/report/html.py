"""The report: one HTML file with no script, which needs no network."""

import numpy as np

import amb
from amb.errors import AmbError
from amb.io.writing import check_report, write_text
from amb.pipeline.fitted import FittedSeries
from amb.realtime.revision_sources import PARTS, data_vintages
from amb.realtime.windows import first_row
from amb.report import adjustment, tables, words
from amb.report.findings import Findings
from amb.report.markup import latest_rows, render
from amb.report.plots import estimates, fan, growth, model, others
from amb.report.rounds import round_facts
from amb.report.script import script
from amb.report.svg import picture
from amb.report.units import SIGNS, unit_of_revisions
from amb.results.decomposition import Decomposition, fitted_of
from amb.results.history import History
from amb.support.checks import switch
from amb.support.notes import captured_warnings
from amb.support.types import PathLike

LATEST_ROWS = 8
# A replay decomposes the series once for each vintage, so the report's own is short, and left out if it is slow.
VINTAGES = {12: 60}
USUAL_VINTAGES = 40
# The work of a vintage and its band is its length times the square of its unknowns: the gaps, the regression effects,
# and the equivalent of so many more for the ARIMA model. The limit, for all vintages, is a few seconds' worth.
MODEL_UNKNOWNS, MOST_WORK = 40, 3e8
SLOW = "A replay of this series in real time takes a while. report(path, history=True) includes one."


def report(result: Decomposition, path: PathLike, history: bool | None = None, data: bool = False) -> None:
    check_report(path)
    with captured_warnings():  # the notes are in the page
        text = page(result, history, switch("data", data))
    write_text(text, path)


def page(result: Decomposition, history: bool | None = None, data: bool = False) -> str:
    found = Findings(result)
    replay, replayed = _replay(found, history)
    charts = {
        "cycle": fan.fan(result),
        "probability": estimates.probability(result),
        "components": estimates.components(result),
        "seasonal": model.seasonal(result),
        "growth": growth.growth(result),
        "revisions": others.history(replay) if replay else model.revisions(result),
        "residuals": model.residuals(result),
    }
    if not found.is_x11:
        charts["spectra"] = model.spectra(result)
    checks, quality_statistics, further_checks = tables.checks(found)
    return render(
        "report.html",
        found=found,
        version=amb.__version__,
        pictures={key: picture(chart, key) for key, chart in charts.items() if not chart.is_empty},
        latest=latest_rows(fitted_of(result).series, fitted_of(result).columns, found.units, LATEST_ROWS),
        growth=tables.growth(found),
        turning_points=tables.turning_points(found),
        revisions=tables.revisions(found),
        replayed=replayed,
        checks=checks,
        quality_statistics=quality_statistics,
        adjusted=adjustment.latest(found) if found.has_seasons else None,
        ratios=adjustment.by_season(found) if found.has_seasons else None,
        quality_key=adjustment.key(result.diagnostics["test"].to_list()),
        further_checks=further_checks,
        facts=found.facts | round_facts(fitted_of(result)),
        effects=tables.effects(result),
        component_models=None if found.is_x11 else tables.component_models(result),
        script=script(result, data),
        has_data=data,
        has_published=fitted_of(result).solution.published is not None,
    )


def _replay(found: Findings, wanted: bool | None) -> tuple[History | None, str]:
    """Return the cycle's latest vintages, if there are any, and what to say of them."""
    series, period = fitted_of(found.result).series, found.period or 1
    if wanted is not None and not switch("history", wanted):
        return None, ""
    if found.cycle.is_exact:
        return None, ""
    if wanted is None and period > 12:
        return None, SLOW
    try:
        first = max(first_row(series, None), series.extent.stop - VINTAGES.get(period, USUAL_VINTAGES))
        if wanted is None and _work(fitted_of(found.result), first) > MOST_WORK:
            return None, SLOW
        replay = found.result.history("cycle", series.timeline.label(first))
    except AmbError as error:
        return None, f"There is no replay in real time. {words.plain(str(error))}"
    text = (
        f"The replay below makes every automatic choice afresh at each date from {series.timeline.label(first)}, "
        "with the data up to that date."
    )
    if len(parts := replay.releases[:-1].drop_nulls("source")):
        sign = SIGNS[unit_of_revisions(replay)]
        size = {x: words.number(np.sqrt((parts[x] ** 2).to_numpy().mean())) + sign for x in PARTS}
        text = (
            f"The replay below decomposes each release since {words.plain(parts['release'][0])} as it was published. "
            f"The RMS revision of their latest cycle is {size['revision']}. Of its parts, which may offset each other, "
            f"the source's is {size['source']}, that of new data {size['new_data']}, and the model's {size['model']}."
        )
    for level, count, share in replay.coverage.iter_rows():
        text += (
            f" Of the dates that have had time to settle, the real-time {words.band_name(level, 'revision')} holds "
            f"the latest estimate at {round(share * count)} of {count}."
        )
    return replay, " ".join([text, *map(words.plain, replay.notes)])


def _work(fitted: FittedSeries, first: int) -> int:
    """Return a measure of the work of a replay from row `first`."""
    series, fit = fitted.series, fitted.solution.fit
    vintages = (
        len(data_vintages(fitted, series.timeline.label(first))) if series.releases else series.extent.stop - first
    )
    return vintages * len(fit.y) * (len(fit.gaps) + len(fit.beta) + MODEL_UNKNOWNS) ** 2
