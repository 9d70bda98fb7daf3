"""The choices of a series that fails in a round. They wait, and apply in the next round in which it has data."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from amb.errors import InputError
from amb.realtime.additions import OutlierOption, events_in_reach, newer_regressors
from amb.regressors.own import extended
from amb.series import Series
from amb.spec.spec import Spec, own_choices
from amb.storage.batch import Pending


def pending_of(policy: Mapping[str, Any], spec: Spec, series: Series) -> Pending | None:
    """Return the lasting choices among the keywords of an update that failed, for the earlier `spec` and `series`.

    One that cannot suit the series is left out, since it may be why the update failed.
    """
    outliers, regressors, revise_from = None, None, None
    with suppress(InputError):
        listed = OutlierOption.of(policy.get("outliers")).listed
        events_in_reach(listed, series)
        outliers = listed or None
    with suppress(InputError):
        names = {x.name for x in own_choices(spec).regressors or ()}
        newer = [x for x in newer_regressors(policy.get("regressors"), spec, series) if x.name in names]
        for regressor in newer:
            regressor.on(series.timeline)
        regressors = newer or None
    if policy.get("revise_from") is False:
        return Pending(Spec(outliers=outliers, regressors=regressors), False)
    if policy.get("revise_from") is not None:
        with suppress(InputError):
            revise_from = series.timeline.label(series.timeline.locate(policy["revise_from"], edge="first"))
    if outliers or regressors or revise_from:
        return Pending(Spec(outliers=outliers, regressors=regressors), revise_from)
    return None


def with_pending(policy: Mapping[str, Any], pending: Pending, spec: Spec, series: Series) -> dict[str, Any]:
    """Return the keywords of an update with the choices that were waiting. Those given now come on top."""
    merged = {"revise_from": pending.revise_from} | dict(policy)
    option = OutlierOption.of(policy.get("outliers"))
    if pending.spec.outliers and not option.keeps_list:
        merged["outliers"] = (*pending.spec.outliers, *option.listed, *option.searches)
    if pending.spec.regressors:
        newer = newer_regressors(policy.get("regressors"), spec, series)
        merged["regressors"] = extended(pending.spec.regressors, newer, series.timeline)
    return merged
