"""amb's X-11 beside a record of X-13's. `scripts/benchmarks/_x11.py` makes the records."""

import numpy as np

from amb.x11.modes import MODES, Span
from amb.x11.options import X11
from amb.x11.passes import next_factors, x11
from amb.x11.quality import Effects, quality, seasonality_of


def tables_for(record):
    options, period = X11(**record["options"]), record["period"]
    first = (record["first"] - options.backcasts) % period
    span = Span(period, first, len(record["b1"]), options.backcasts, options.forecasts)
    return x11(np.array(record["b1"]), span, MODES[options.mode], options)


def effects_in(record, tables):
    b1 = np.array(record["b1"])[tables.span.observed]
    neutral, combine = (0.0, np.add) if tables.mode.name == "additive" else (1.0, np.multiply)
    effect = {name: np.full(len(b1), neutral) for name in ("td", "ao", "ls", "tc")}
    effect |= {name: np.array(values) for name, values in record.get("effects", {}).items()}
    series = np.array(record.get("series", b1))
    return Effects(effect["td"], combine(effect["ao"], effect["tc"]), effect["ls"], series)


def largest_gap(record, tables):
    """Return the largest relative gap in D10, with its projection, in D11 and in D12."""
    observed, combine = tables.span.observed, np.add if tables.mode.name == "additive" else np.multiply
    effects = effects_in(record, tables)
    pairs = [
        (np.append(tables.seasonal, next_factors(tables))[: len(record["d10"])], record["d10"]),
        (combine(tables.adjusted[observed], combine(effects.passing, effects.lasting)), record["d11"]),
        (combine(tables.trend_cycle[observed], effects.lasting), record["d12"]),
    ]
    if tables.mode.name == "additive":
        return max(np.abs(ours - theirs).max() / np.abs(theirs).max() for ours, theirs in pairs)
    return max(np.abs(ours / theirs - 1).max() for ours, theirs in pairs)


def statistics_that_differ(record, tables):
    """Return ours and X-13's where they differ in X-13's printed digits, or where only one has a statistic."""
    ours = quality(tables, effects_in(record, tables))
    tests = seasonality_of(tables)
    ours |= {name: test.value for name, test in tests._asdict().items()}
    theirs = record["statistics"]
    differing = {name: (ours.get(name), theirs.get(name)) for name in ours.keys() ^ theirs.keys()}
    for name in ours.keys() & theirs.keys():
        last_digit = 10.0 ** -len(theirs[name].partition(".")[2])
        if not abs(ours[name] - float(theirs[name])) <= 0.500001 * last_digit:
            differing[name] = (ours[name], theirs[name])
    if tests.is_identifiable != record["identifiable"]:
        differing["identifiable"] = (tests.is_identifiable, record["identifiable"])
    return differing
