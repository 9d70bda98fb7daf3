"""What an update changed in a series, in words, for the batch's table and report."""

from typing import Any

import numpy as np

from amb.arima.model import orders_label
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.round import Remark
from amb.results.tables import residuals
from amb.support.wording import listed

SURPRISE = 3.5  # a new value's one-step error, in innovation sds, that is worth a look
MOST_NAMED = 4


def news(old: FittedSeries, new: FittedSeries) -> dict[str, Any]:
    """Return what an update adds to a series' row.

    `changed` has a phrase for each choice that differs. `remarks` has what is odd in the new data, each in a few words
    and as a sentence, and `flag` has those words.
    """
    before, after = _choices(old), _choices(new)
    changed = [f"{name}: {before[name]} → {after[name]}" for name in before if before[name] != after[name]]
    were, are = ([x.label(fit.series.timeline) for x in fit.solution.design.outliers] for fit in (old, new))
    for verb, these, others in (("added", are, were), ("dropped", were, are)):
        if only := [label for label in these if label not in others]:
            changed.append(f"{verb} {listed(only, MOST_NAMED)}")
    remarks = [*new.round.remarks, *([] if new.round.slips else _surprises(old, new))]
    flag = "; ".join(remark.flag for remark in remarks)
    return {"changed": changed, "remarks": list(map(list, remarks)), "flag": flag or None}


def _choices(fitted: FittedSeries) -> dict[str, str]:
    solution = fitted.solution
    return {
        "scale": solution.transform.name,
        "model": orders_label(solution.fit.model),
        "calendar": ", ".join(map(str, solution.design.calendar)) or "none",
    }


def _surprises(old: FittedSeries, new: FittedSeries) -> list[Remark]:
    """Name the latest outlier at a new or a revised date, or else the new value that is furthest from its forecast."""
    assert new.previous is not None
    shift, timeline = new.previous.first, new.series.timeline
    first = shift + old.series.extent.stop
    known = {x.row + shift for x in old.solution.design.outliers}
    found = [x for x in new.detected if x.row >= first or (x.row not in known and _was_revised(new, x.row))]
    if found:
        return [Remark("new outlier", f"The new data hold an outlier, {found[-1].label(timeline)}.")]
    errors = np.nan_to_num(residuals(new.solution)["residual"].to_numpy()[first:])
    is_same_scale = old.solution.log and new.solution.log  # in levels, the data may have a new base
    sigma = np.sqrt(old.solution.fit.sigma2 if is_same_scale else new.solution.fit.sigma2)
    if not sigma or np.abs(errors).max(initial=0.0) <= SURPRISE * sigma:
        return []
    at = int(np.abs(errors).argmax())
    side = "above" if errors[at] > 0 else "below"
    sentence = f"The value for {timeline.label(first + at)} is {abs(errors[at]) / sigma:.1f} sd {side} its forecast."
    return [Remark("odd new value", sentence)]


def _was_revised(new: FittedSeries, row: int) -> bool:
    assert new.previous is not None
    earlier, at = new.previous.columns["observed"], row - new.previous.first
    return not 0 <= at < len(earlier) or earlier[at] != new.columns["observed"][row]
