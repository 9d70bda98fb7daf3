"""The outliers and the values of regressors that the user adds in an update. They become the user's own choices."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from amb.errors import InputError
from amb.pipeline.validate import YEARS_AHEAD, refuse_last_shift
from amb.regressors.outliers import AUTOMATIC, Outlier, is_automatic, parse_events
from amb.regressors.own import StoredRegressor, extended, further_values
from amb.series import Series
from amb.spec.spec import Spec, derived, is_derived, own_choices


class OutlierOption(NamedTuple):
    """The `outliers=` of an update, taken apart.

    `listed` are the outliers to add. `searches` are texts such as "auto", which ask for a search of the last year.
    `keeps_list` is true for `outliers=False`, which forbids any search.
    """

    listed: tuple[str, ...]
    searches: tuple[str, ...]
    keeps_list: bool

    @classmethod
    def of(cls, outliers: Any) -> "OutlierOption":
        texts = Spec(outliers=outliers).outliers or ()
        return cls(
            listed=tuple(text for text in texts if not is_automatic(text)),
            searches=tuple(filter(is_automatic, texts)),
            keeps_list=outliers is False or outliers is np.False_,
        )


def with_additions(spec: Spec, series: Series, outliers: Sequence[str], regressors: Sequence[StoredRegressor]) -> Spec:
    """Return a spec with more listed outliers, and with the newer values laid over those of its regressors."""
    own = own_choices(spec)
    changes: dict[str, Any] = {}
    if outliers:
        own = replace(own, outliers=with_listed(own.outliers, outliers))
        changes["outliers"] = with_listed(spec.outliers, outliers)
    if regressors:
        own = replace(own, regressors=extended(own.regressors or (), regressors, series.timeline))
        changes["regressors"] = extended(spec.regressors or (), regressors, series.timeline)
    return derived(spec, own, **changes) if is_derived(spec) else own


def with_listed(outliers: Sequence[str] | None, more: Sequence[str]) -> tuple[str, ...]:
    """Return the `outliers` of a spec with some more. A search that was on stays on."""
    present = [AUTOMATIC] if outliers is None else outliers
    return tuple(dict.fromkeys([*present, *more]))


def checked_events(outliers: Sequence[str], series: Series) -> set[Outlier]:
    """Return the outliers that some texts list, once it is known that they suit the series."""
    found = events_in_reach(outliers, series)
    for text, events in found.items():
        refuse_last_shift(text, events, series)
    return set().union(*found.values())


def events_in_reach(outliers: Sequence[str], series: Series) -> dict[str, list[Outlier]]:
    """Return the outliers by the text that lists them. Each must lie in the series, or not far ahead of it."""
    allowed_rows = range(series.extent.start, series.extent.stop + YEARS_AHEAD * series.timeline.per_year)
    found = parse_events(outliers, (), series.timeline)
    for text, events in found.items():
        if all(event.row not in allowed_rows for event in events):
            raise InputError(f"{text!r} lies outside the series. Correct its date, or leave it out.")
    return found


def newer_regressors(table: Any, spec: Spec, series: Series) -> tuple[StoredRegressor, ...]:
    """Read the further values of a spec's regressors, and give them the dates of the series if they have none."""
    if table is None:
        return ()
    newer = further_values(table, [x.name for x in own_choices(spec).regressors or ()])
    for regressor in newer:
        if regressor.start is None and len(regressor.array) < series.extent.stop:
            raise InputError(
                f"The regressor {regressor.name!r} has no dates, and covers {len(regressor.array):,} of the "
                f"{series.extent.stop:,} rows of data. Give it dates, or a value for every row."
            )
    return tuple(regressor.dated_by(series.timeline) for regressor in newer)
