"""The text that printing a `History` or a `Comparison` shows."""

import math
from typing import Any

import numpy as np

from amb.components.units import PERCENT
from amb.realtime.methods import MODEL
from amb.realtime.revision_sources import PARTS
from amb.report import words
from amb.results.comparison import Comparison
from amb.results.decomposition import fitted_of
from amb.results.history import UNSTABLE, History, replay_of
from amb.support.wording import as_advice, count

HISTORY_TABLES = "estimates, vintages, models, revisions, coverage, reliability, sliding_spans"
COMPARISON_TABLES = "cycles, gains, correlations, turning_points, revisions, reliability"


def history_text(history: History) -> str:
    replay = replay_of(history)
    label = replay.series.timeline.label
    unit = "%" if history.unit == PERCENT else " units"
    title = (
        f"History of the {history.component}{_of(replay.series.name)}: {count(len(replay.vintages), 'vintage')}, "
        f"{label(replay.first)} to {label(replay.first + replay.count - 1)}"
    )
    lines = [*_revisions_by_horizon(history, unit), *_revisions_by_cause(history, unit)]
    for level, dates, share in history.coverage.iter_rows():
        lines.append(f"the {words.share(level)} band held the latest estimate at {share:.0%} of {dates} settled dates")
    unstable = history.sliding_spans["unstable"]
    if unstable.count():
        lines.append(
            f"{len(replay.spans)} sliding spans of {history.span_years:.3g} years differ by over {UNSTABLE:g}% at "
            f"{unstable.sum()} of {len(unstable)} dates"
        )
    lines += [f"note: {as_advice(note)}" for note in history.notes]
    lines.append(f"tables: {HISTORY_TABLES}, releases" if replay.releases else f"tables: {HISTORY_TABLES}")
    return "\n  ".join([title, *lines])


def _revisions_by_horizon(history: History, unit: str) -> list[str]:
    """Give the size of the revisions after one period, one year and three years."""
    timeline = replay_of(history).series.timeline
    step = words.period_name(timeline.period)
    lines = []
    for horizon, _, mean, rms, theoretical in history.revisions.iter_rows():
        if horizon not in (1, timeline.per_year, 3 * timeline.per_year):
            continue
        line = f"revision after {count(horizon, step)}: mean {mean:.2g}{unit}, RMS {rms:.3g}{unit}"
        if theoretical is not None:
            line += f" (the model expects {theoretical:.3g}{unit})"
        lines.append(line)
    return lines


def _revisions_by_cause(history: History, unit: str) -> list[str]:
    parts = history.releases[:-1].select(PARTS).drop_nulls()  # the last release has had no revision
    if parts.is_empty():
        return []
    total, source, new_data, model = (f"{np.sqrt((x**2).mean()):.3g}{unit}" for x in parts.to_numpy().T)
    return [f"RMS over {len(parts)} releases: {total} (source {source}, new data {new_data}, model {model})"]


def comparison_text(comparison: Comparison) -> str:
    series = fitted_of(comparison.decomposition).series
    first = series.timeline.label(series.extent.start)
    last = series.timeline.label(series.extent.stop - 1)
    unit = "percent" if comparison.unit == PERCENT else "the units of the data"
    title = f"Cycles{_of(series.name)}, {first} to {last}, in {unit}"

    cycles = comparison.cycles[series.extent].get_columns()[1:]
    with_model = dict(comparison.correlations.select("method", MODEL).iter_rows())
    rms = dict(comparison.revisions.select("method", "rms").iter_rows())
    rows = [("method", "input", "latest", "sd", "with model", "RMS revision")]
    for cycle in cycles:
        figures = (cycle[-1], cycle.std(ddof=0), with_model[cycle.name], rms.get(cycle.name))
        latest, sd, correlation, revision = map(_cell, figures)
        rows.append((cycle.name, comparison.inputs[cycle.name], latest, sd, correlation, revision))

    width = max(len(row[0]) for row in rows)
    lines = ["{:{width}}  {:8}{:>11}{:>11}{:>12}{:>14}".format(*row, width=width) for row in rows]
    lines += [f"note: {as_advice(note)}" for note in comparison.notes]
    lines.append(f"tables: {COMPARISON_TABLES}")
    return "\n  ".join([title, *lines])


def _cell(value: Any) -> str:
    return "-" if value is None or math.isnan(value) else f"{value:.3g}"


def _of(name: str | None) -> str:
    return f" of {name!r}" if words.own_name(name) else ""
