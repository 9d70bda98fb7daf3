"""The choices of a series that fails in a round. They wait, and apply in the next round in which it has data."""

from collections.abc import Mapping
from typing import Any, Literal

from amb.errors import InputError
from amb.realtime.additions import OutlierOption, events_in_reach, newer_regressors
from amb.regressors.own import StoredRegressor, extended
from amb.series import Series
from amb.spec.spec import Spec, own_choices
from amb.storage.batch import Pending


def pending_of(policy: Mapping[str, Any], spec: Spec, series: Series) -> Pending | None:
    """Return the lasting choices among the keywords of an update that failed, for the earlier `spec` and `series`.

    One that cannot suit the series is left out, since it may be why the update failed.
    """
    outliers = _valid_outliers(policy.get("outliers"), series)
    regressors = _valid_regressors(policy.get("regressors"), spec, series)
    revise_from = _valid_revise_from(policy.get("revise_from"), series)
    if outliers is None and regressors is None and revise_from is None:
        return None
    return Pending(Spec(outliers=outliers, regressors=regressors), revise_from)


def _valid_outliers(given: Any, series: Series) -> tuple[str, ...] | None:
    try:
        listed = OutlierOption.of(given).listed
        events_in_reach(listed, series)
    except InputError:
        return None
    return listed or None


def _valid_regressors(given: Any, spec: Spec, series: Series) -> list[StoredRegressor] | None:
    """Return the newer values of the regressors that the spec has already."""
    names = {regressor.name for regressor in own_choices(spec).regressors or ()}
    try:
        newer = [regressor for regressor in newer_regressors(given, spec, series) if regressor.name in names]
        for regressor in newer:
            regressor.on(series.timeline)  # refuses dates of another frequency
    except InputError:
        return None
    return newer or None


def _valid_revise_from(given: Any, series: Series) -> str | Literal[False] | None:
    if given is None or given is False:
        return given
    try:
        return series.timeline.label(series.timeline.locate(given, edge="first"))
    except InputError:
        return None


def with_pending(policy: Mapping[str, Any], pending: Pending, spec: Spec, series: Series) -> dict[str, Any]:
    """Return the keywords of an update with the choices that were waiting. Those given now take precedence."""
    merged = {"revise_from": pending.revise_from} | dict(policy)
    option = OutlierOption.of(policy.get("outliers"))
    if pending.spec.outliers and not option.keeps_list:
        merged["outliers"] = (*pending.spec.outliers, *option.listed, *option.searches)
    if pending.spec.regressors:
        newer = newer_regressors(policy.get("regressors"), spec, series)
        merged["regressors"] = extended(pending.spec.regressors, newer, series.timeline)
    return merged
