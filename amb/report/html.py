"""The report: one HTML file with no script, which needs no network."""

from typing import NamedTuple

import numpy as np

import amb
from amb.errors import AmbError
from amb.io.writing import check_report, write_text
from amb.pipeline.fitted import FittedSeries
from amb.realtime.revision_sources import PARTS, data_vintages
from amb.realtime.windows import first_row
from amb.report import adjustment, tables, words
from amb.report.facts import facts
from amb.report.findings import Findings
from amb.report.markup import latest_rows, render
from amb.report.narrative import narrative, settling
from amb.report.plots import estimates, fan, growth, model, others
from amb.report.plots.chart import Chart
from amb.report.rounds import round_facts
from amb.report.script import script
from amb.report.svg import picture
from amb.report.units import SIGNS, unit_of_revisions
from amb.results.decomposition import Decomposition
from amb.results.history import History
from amb.support.checks import switch
from amb.support.notes import captured_warnings
from amb.support.types import PathLike
from amb.support.wording import as_advice

LATEST_ROWS = 8
# A replay decomposes the series once for each vintage, so the report's own is short, and left out if it is slow.
VINTAGES = {12: 60}
USUAL_VINTAGES = 40
# The work of a vintage and its band is its length times the square of its unknowns: the gaps, the regression effects,
# and the equivalent of so many more for the ARIMA model. The limit, for all vintages, is a few seconds' worth.
MODEL_UNKNOWNS = 40
MOST_WORK = 3e8
SLOW = "A replay of this series in real time was left out, since it is slow. `report(path, history=True)` shows it."


def report(result: Decomposition, path: PathLike, history: bool | None = None, data: bool = False) -> None:
    check_report(path)
    with captured_warnings():  # the notes are in the page
        text = page(result, history, switch("data", data))
    write_text(text, path)


def page(result: Decomposition, history: bool | None = None, data: bool = False) -> str:
    found = Findings(result)
    fitted = found.fitted
    replay = _replay(found, history)
    charts = _charts(found, replay.history)
    checks = tables.checks(found)
    return render(
        "report.html",
        found=found,
        story=narrative(found),
        settling=settling(found),
        version=amb.__version__,
        pictures={key: picture(chart, key) for key, chart in charts.items() if not chart.is_empty},
        latest=latest_rows(fitted.series, fitted.columns, found.units, LATEST_ROWS),
        growth=tables.growth(found),
        turning_points=tables.turning_points(found) if found.has_cycle else None,
        revisions=tables.revisions(found),
        replayed=replay.text,
        checks=checks,
        adjusted=adjustment.latest(found) if found.has_seasons else None,
        ratios=adjustment.by_season(found) if found.has_seasons else None,
        quality_key=adjustment.key(result.diagnostics["test"].to_list()),
        facts=facts(found) | round_facts(fitted),
        effects=tables.effects(result),
        component_models=None if found.is_x11 else tables.component_models(result),
        script=script(result, data),
        has_data=data,
        has_published=fitted.solution.published is not None,
    )


def _charts(found: Findings, history: History | None) -> dict[str, Chart]:
    """Return the charts under the keys by which the template places them."""
    result = found.result
    charts = {
        "components": estimates.components(result),
        "seasonal": model.seasonal(result),
        "growth": growth.growth(result),
        "residuals": model.residuals(result),
    }
    if found.leads_with_adjusted:
        charts["lead"] = fan.fan(result, component="adjusted", horizon=0)
    if found.has_cycle:
        charts["cycle" if found.leads_with_adjusted else "lead"] = fan.fan(result)
        charts["probability"] = estimates.probability(result)
    if history is not None:
        charts["revisions"] = others.history(history)
    else:
        charts["revisions"] = model.revisions(result, component="cycle" if found.has_cycle else "adjusted")
    if not found.is_x11:
        charts["spectra"] = model.spectra(result)
    return charts


class Replayed(NamedTuple):
    """The latest vintages of the cycle, if there are any, and what the report says of them."""

    history: History | None
    text: str


def _replay(found: Findings, wanted: bool | None) -> Replayed:
    """Replay the latest years, if that is `wanted`. None leaves it out where it would be slow."""
    series = found.fitted.series
    period = found.period or 1
    if wanted is not None and not switch("history", wanted):
        return Replayed(None, "")
    if found.cycle.is_exact:
        return Replayed(None, "")
    if wanted is None and period > 12:
        return Replayed(None, as_advice(SLOW))
    try:
        first = max(first_row(series, None), series.extent.stop - VINTAGES.get(period, USUAL_VINTAGES))
        if wanted is None and _work(found.fitted, first) > MOST_WORK:
            return Replayed(None, as_advice(SLOW))
        start = series.timeline.label(first)
        history = found.result.history("cycle", start)
    except AmbError as error:
        return Replayed(None, f"There is no replay in real time. {words.plain(as_advice(str(error)))}")
    notes = (words.plain(as_advice(note)) for note in history.notes)
    return Replayed(history, words.sentences(_describe(history, start), _coverage(history), *notes))


def _describe(history: History, start: str) -> str:
    """Say what was replayed. For true releases, also split the revision by its cause."""
    releases = history.releases[:-1].drop_nulls("source")  # the last release has had no revision
    if releases.is_empty():
        return (
            f"The replay below shows what would have been said at each date from {start}. It uses only the data up "
            "to that date, and makes every automatic choice again."
        )
    sign = SIGNS[unit_of_revisions(history)]
    rms = {part: words.number(np.sqrt((releases[part] ** 2).to_numpy().mean())) + sign for part in PARTS}
    return (
        f"The replay below decomposes each release since {words.plain(releases['release'][0])} as it was published. "
        f"Their latest cycle was later revised by {rms['revision']} (root mean square). Revised data account for "
        f"{rms['source']}, new data for {rms['new_data']}, and changes in the model for {rms['model']}. These parts "
        "may offset each other."
    )


def _coverage(history: History) -> str:
    if history.coverage.is_empty():
        return ""
    level, dates, share = history.coverage.row(0)
    return (
        f"The {words.band_name(level, 'revision')} given at the time holds today's estimate at {round(share * dates)} "
        f"of the {dates} dates that have had time to settle."
    )


def _work(fitted: FittedSeries, first: int) -> int:
    """Return a measure of the work of a replay from row `first`."""
    series = fitted.series
    fit = fitted.solution.fit
    vintages = series.extent.stop - first
    if series.releases:
        vintages = len(data_vintages(fitted, series.timeline.label(first)))
    unknowns = len(fit.gaps) + len(fit.beta) + MODEL_UNKNOWNS
    return vintages * len(fit.y) * unknowns**2
