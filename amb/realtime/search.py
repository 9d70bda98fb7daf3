"""The outliers of an update: which dates are searched, and which earlier findings are judged again.

An outlier at the last date can only be an AO. Later values show whether it passes or lasts, so the latest detected
outliers are taken off the list and sought again. So are those at dates that were revised.
"""

from collections.abc import Collection, Container, Mapping, Sequence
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

# An outlier's kind can be judged again for half a year, but for at least and at most so many dates.
FEWEST_OPEN_DATES = 2
MOST_OPEN_DATES = 13


def rows_to_search(overlap: Overlap, revised: Collection[int]) -> set[int]:
    """Return the new and the revised rows, and the last old ones, whose outliers the new values may change."""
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
    timeline = series.timeline
    extent = series.extent
    allowed = searched_rows(search, timeline, range(extent.start, extent.stop))
    if not any(row in allowed for row in (*rows, *further)):
        return run_unscreened(series, spec, published=published)
    listed = parse_events(spec.outliers or (), (), timeline)
    detected = _open_to_revision(listed, spec, search, allowed, treated, timeline)
    rows = _with_episodes(rows, detected.values(), timeline)
    kept = [text for text in listed if detected.get(text) not in rows]
    rows.update(further)
    searching = replace(spec, outliers=(*kept, str(search)))
    found = run_unscreened(series, searching, outliers_from=min(rows), published=published)

    # The search ran from the first of the rows to the end. Drop what it found at unchanged dates between them.
    known = given_events(replace(spec, outliers=tuple(kept)), timeline)
    new = [x for x in found.solution.design.outliers if x not in known]
    rows = _with_episodes(rows, [x.row for x in new], timeline)
    if all(x.row in rows for x in new):
        return found
    wanted = [x.label(timeline) for x in new if x.row in rows]
    return run_unscreened(series, replace(spec, outliers=(*kept, *wanted)), published=published)


def _open_to_revision(
    listed: Mapping[str, Sequence[Outlier]],
    spec: Spec,
    search: Search,
    allowed_rows: Container[int],
    treated: Collection[Outlier],
    timeline: Timeline,
) -> dict[str, int]:
    """Return the row of each listed outlier that was detected automatically, and that this search could find again."""
    stay_listed = {*treated, *given_events(own_choices(spec), timeline)}
    fixed_effects = dict(fixed_by_label(spec, timeline))
    rows = {}
    for text, (outlier, *_) in listed.items():
        is_searched = outlier.row in allowed_rows and (not search.kinds or outlier.kind in search.kinds)
        if is_searched and outlier not in stay_listed and text not in fixed_effects:
            rows[text] = outlier.row
    return rows


def untreated_rows(fitted: FittedSeries, rows: set[int]) -> list[int]:
    """Return those of the `rows` at which a search would have found an outlier."""
    solution = fitted.solution
    design = solution.design
    if not rows:
        return []
    _, searched = find_outliers(
        solution.fit, design, frozenset(design.outliers), free=False, earliest=min(rows), transform=solution.transform
    )
    return sorted({x.row for x in searched.outliers if x not in design.outliers} & rows)


def _with_episodes(rows: set[int], outlier_rows: Collection[int], timeline: Timeline) -> set[int]:
    """Return the rows, and the whole of each run of outliers that reaches one of them."""
    ordered = np.unique(np.array(list(outlier_rows), dtype=np.int64))
    rows = set(rows)
    episode_starts = np.flatnonzero(np.diff(ordered) > _open_dates(timeline)) + 1
    for episode in np.split(ordered, episode_starts):
        if not rows.isdisjoint(episode.tolist()):
            rows.update(range(episode[0], episode[-1] + 1))
    return rows


def _open_dates(timeline: Timeline) -> int:
    return int(np.clip(timeline.per_year // 2, FEWEST_OPEN_DATES, MOST_OPEN_DATES))
