"""The outliers of an update: which dates are searched, and which earlier findings are judged again.

An outlier at the last date can only be an AO. Later values show whether it passes or lasts, so the latest detected
outliers are taken off the list and sought again. So are those at dates that were revised.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from amb.identify.outliers import find_outliers
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.fixed import fixed_by_label
from amb.pipeline.solution import Published
from amb.pipeline.solve import run_unscreened
from amb.realtime.overlap import Overlap
from amb.regressors.outliers import Outlier, parse_events
from amb.regressors.search import Search, searched_rows
from amb.series import Series, Timeline
from amb.spec.spec import Spec, given_events, own_choices

OPEN_DATES = (2, 13)  # the fewest and the most dates in the half year for which an outlier's kind stays open


def rows_to_search(overlap: Overlap, revised: Collection[int]) -> set[int]:
    """Return the new and the revised rows, and the last old ones, on which the new values throw light."""
    rows = {*overlap.added.tolist(), *revised}
    end = overlap.old_rows.stop
    if overlap.series.extent.stop > end:
        rows.update(range(end - _open_dates(overlap.series.timeline), end))
    return rows


def run_searching(
    series: Series,
    spec: Spec,
    search: Search,
    rows: set[int],
    further: range,
    treated: Collection[Outlier],
    published: Published | None,
) -> FittedSeries:
    """Run a spec that lists its outliers, with a search at these `rows` and some `further` ones.

    Earlier findings at the `rows` are judged again. Those `treated` stay in any case.
    """
    timeline, extent = series.timeline, series.extent
    allowed = searched_rows(search, timeline, range(extent.start, extent.stop))
    if not any(row in allowed for row in (*rows, *further)):
        return run_unscreened(series, spec, published=published)
    listed = parse_events(spec.outliers or (), (), timeline)
    fixed = {*treated, *given_events(own_choices(spec), timeline)}
    held = dict(fixed_by_label(spec, timeline))
    detected = {
        text: x.row
        for text, (x, *_) in listed.items()
        if x not in fixed and text not in held and x.row in allowed and x.kind in (search.kinds or (x.kind,))
    }
    rows = _with_episodes(rows, detected.values(), timeline)
    kept = [text for text in listed if detected.get(text) not in rows]
    rows.update(further)
    searching = replace(spec, outliers=(*kept, str(search)))
    found = run_unscreened(series, searching, outliers_from=min(rows), published=published)

    # The search ran from the first of the rows to the end. What it found at unchanged dates between is no news.
    known = given_events(replace(spec, outliers=tuple(kept)), timeline)
    new = [x for x in found.solution.design.outliers if x not in known]
    rows = _with_episodes(rows, [x.row for x in new], timeline)
    if all(x.row in rows for x in new):
        return found
    wanted = [x.label(timeline) for x in new if x.row in rows]
    return run_unscreened(series, replace(spec, outliers=(*kept, *wanted)), published=published)


def untreated_rows(fitted: FittedSeries, rows: set[int]) -> list[int]:
    """Return those of the `rows` at which a search would have found an outlier."""
    solution, design = fitted.solution, fitted.solution.design
    if not rows:
        return []
    _, searched = find_outliers(solution.fit, design, frozenset(design.outliers), False, min(rows), solution.transform)
    return sorted({x.row for x in searched.outliers if x not in design.outliers} & rows)


def _with_episodes(rows: set[int], outlier_rows: Collection[int], timeline: Timeline) -> set[int]:
    """Return the rows, and the whole of each run of outliers that reaches one of them."""
    ordered = np.unique(np.array(list(outlier_rows), dtype=np.int64))
    rows = set(rows)
    for episode in np.split(ordered, np.flatnonzero(np.diff(ordered) > _open_dates(timeline)) + 1):
        if not rows.isdisjoint(episode.tolist()):
            rows.update(range(episode[0], episode[-1] + 1))
    return rows


def _open_dates(timeline: Timeline) -> int:
    return int(np.clip(timeline.per_year // 2, *OPEN_DATES))
