"""What an update changed in a series, in words, for the batch's report."""

from typing import Any

import numpy as np

from amb.arima.model import orders_label
from amb.pipeline.fitted import FittedSeries
from amb.results.tables import residuals
from amb.wording import listed

SURPRISE = 3.5  # a new value's one-step error, in innovation sds, that is worth a look
MOST_NAMED = 4


def news(old: FittedSeries, new: FittedSeries) -> dict[str, Any]:
    """Return `changed`, a phrase for each choice that differs, and `surprise`, a sentence on an odd new value."""
    before, after = _choices(old), _choices(new)
    changed = [f"{name}: {before[name]} → {after[name]}" for name in before if before[name] != after[name]]
    were, are = ([x.label(fit.series.timeline) for x in fit.solution.design.outliers] for fit in (old, new))
    for verb, these, others in (("added", are, were), ("dropped", were, are)):
        if only := [label for label in these if label not in others]:
            changed.append(f"{verb} {listed(only, MOST_NAMED)}")
    return {"changed": changed, "surprise": _surprise(old, new)}


def _choices(fitted: FittedSeries) -> dict[str, str]:
    solution = fitted.solution
    return {
        "scale": solution.transform.name,
        "model": orders_label(solution.fit.model),
        "calendar": ", ".join(map(str, solution.design.calendar)) or "none",
    }


def _surprise(old: FittedSeries, new: FittedSeries) -> str | None:
    assert new.previous is not None
    first, label = new.previous.first + old.series.extent.stop, new.series.timeline.label
    if found := [x for x in new.detected if x.row >= first]:
        return f"The new data hold an outlier, {found[-1].label(new.series.timeline)}."
    errors = np.nan_to_num(residuals(new.solution)["residual"].to_numpy()[first:])
    sigma = np.sqrt(old.solution.fit.sigma2 if old.solution.log == new.solution.log else new.solution.fit.sigma2)
    if not sigma or np.abs(errors).max(initial=0.0) <= SURPRISE * sigma:
        return None
    at = int(np.abs(errors).argmax())
    side = "above" if errors[at] > 0 else "below"
    return f"The value for {label(first + at)} is {abs(errors[at]) / sigma:.1f} sd {side} its forecast."
