"""What an update changed in a series, in words, for the batch's summary and report."""

from typing import Any

import numpy as np

from amb.arima.model import orders_label
from amb.pipeline.fitted import FittedSeries, Previous
from amb.pipeline.round import Remark
from amb.results.tables import residuals
from amb.support.wording import listed

SURPRISE = 3.5  # a new value's one-step forecast error, in innovation sds, that is flagged
MOST_NAMED = 4  # outliers in one phrase


def news(old: FittedSeries, new: FittedSeries) -> dict[str, Any]:
    """Return what an update adds to a series' row of the summary.

    `changed` has a phrase for each choice that differs. `remarks` has what is unusual in the new data, each in a few
    words and as a sentence, and `flag` has those words.
    """
    remarks = list(new.round.remarks)
    if not new.round.slips:  # a likely typing error has its own remark, and explains any surprise
        remarks += _new_zero(old, new) or _new_outlier(old, new) or _largest_surprise(old, new)
    return {
        "changed": _changed_choices(old, new) + _changed_outliers(old, new),
        "remarks": [list(remark) for remark in remarks],
        "flag": "; ".join(remark.flag for remark in remarks) or None,
    }


def _changed_choices(old: FittedSeries, new: FittedSeries) -> list[str]:
    before = _choices(old)
    after = _choices(new)
    return [f"{name}: {before[name]} → {after[name]}" for name in before if before[name] != after[name]]


def _choices(fitted: FittedSeries) -> dict[str, str]:
    solution = fitted.solution
    return {
        "scale": solution.transform.name,
        "model": orders_label(solution.fit.model),
        "calendar": ", ".join(map(str, solution.design.calendar)) or "none",
    }


def _changed_outliers(old: FittedSeries, new: FittedSeries) -> list[str]:
    before = _outlier_labels(old)
    after = _outlier_labels(new)
    added = [label for label in after if label not in before]
    dropped = [label for label in before if label not in after]
    phrases = []
    if added:
        phrases.append(f"added {listed(added, MOST_NAMED)}")
    if dropped:
        phrases.append(f"dropped {listed(dropped, MOST_NAMED)}")
    return phrases


def _outlier_labels(fitted: FittedSeries) -> list[str]:
    return [outlier.label(fitted.series.timeline) for outlier in fitted.solution.design.outliers]


def _new_zero(old: FittedSeries, new: FittedSeries) -> list[Remark]:
    """Name the new dates at which a series in logs falls to zero, unless that is its closed season.

    The model takes such a zero for a closure, so it is no outlier and no surprise. Yet it is often a value that was
    not reported.
    """
    if not new.solution.log:
        return []
    is_zero = new.columns["adjusted"] == 0
    falls = 1 + np.flatnonzero(is_zero[1:] & ~is_zero[:-1])
    new_falls = falls[falls >= _first_new_row(old, new)]
    if not len(new_falls):
        return []
    dates = new.series.timeline.describe(new_falls)
    return [Remark("new zero", f"The series falls to zero at {dates}, and so does the adjusted series.")]


def _new_outlier(old: FittedSeries, new: FittedSeries) -> list[Remark]:
    """Name the latest outlier that was detected at a new or a revised date, if there is one."""
    first_new_row = _first_new_row(old, new)
    known_rows = {outlier.row + _previous(new).first for outlier in old.solution.design.outliers}
    found = [
        outlier
        for outlier in new.detected
        if outlier.row >= first_new_row or (outlier.row not in known_rows and _was_revised(new, outlier.row))
    ]
    if not found:
        return []
    return [Remark("new outlier", f"The new data hold an outlier, {found[-1].label(new.series.timeline)}.")]


def _largest_surprise(old: FittedSeries, new: FittedSeries) -> list[Remark]:
    """Name the new value that is furthest from its forecast, if that is more than `SURPRISE` away."""
    first_new_row = _first_new_row(old, new)
    errors = np.nan_to_num(residuals(new.solution)["residual"].to_numpy()[first_new_row:])
    is_same_scale = old.solution.log and new.solution.log  # in levels, the data may have a new base
    sigma = np.sqrt(old.solution.fit.sigma2 if is_same_scale else new.solution.fit.sigma2)
    if not sigma or np.abs(errors).max(initial=0.0) <= SURPRISE * sigma:
        return []
    largest = int(np.abs(errors).argmax())
    date = new.series.timeline.label(first_new_row + largest)
    side = "above" if errors[largest] > 0 else "below"
    sentence = f"The value for {date} is {abs(errors[largest]) / sigma:.1f} sd {side} its forecast."
    return [Remark("odd new value", sentence)]


def _first_new_row(old: FittedSeries, new: FittedSeries) -> int:
    return _previous(new).first + old.series.extent.stop


def _was_revised(new: FittedSeries, row: int) -> bool:
    earlier = _previous(new).columns["observed"]
    earlier_row = row - _previous(new).first
    if not 0 <= earlier_row < len(earlier):
        return True
    return earlier[earlier_row] != new.columns["observed"][row]


def _previous(new: FittedSeries) -> Previous:
    assert new.previous is not None
    return new.previous
