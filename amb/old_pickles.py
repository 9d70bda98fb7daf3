"""The classes and functions that the pickles of earlier releases name in modules that are gone.

Where the fields are the same, today's class is used. The public classes of version 0.1 had other fields, so each
has a stand-in. It takes the old fields, and turns into today's class by way of format 1.
"""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from amb.filters import mohr
from amb.loading import READERS
from amb.pipeline.fitted import FittedSeries
from amb.pipeline.method import ModelBased
from amb.pipeline.solve import restore
from amb.realtime.replay import Replay
from amb.realtime.revision_sources import Steps
from amb.realtime.windows import Vintage
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier
from amb.regressors.own import Regressor, StoredRegressor
from amb.results.comparison import Comparison
from amb.results.history import history_of
from amb.series.series import Labels
from amb.series.transform import transform_of
from amb.storage.batch import Kept, Outcome, outcome_to_dict
from amb.storage.migrations import migrated
from amb.storage.series import series_to_dict
from amb.storage.spec import spec_from_dict, spec_to_dict
from amb.support.notes import Notes

State = dict[str, Any]  # the fields of an object, as they were pickled


def _from_format_1(kind: str, content: Any) -> Any:
    """Return today's object from what a file of format 1 would hold for this `kind` of object."""
    return READERS[kind](migrated(kind, 1, content))


def _spec(state: State) -> Any:
    """Convert a `Spec` of version 0.1. The result also keeps its content in format 1, as `in_format_1`."""
    saved = {name: value for name, value in state.items() if value is not None}
    if "_origin" in saved:
        saved["origin"] = saved.pop("_origin").in_format_1
    if "model" in saved:
        saved["model"] = asdict(saved["model"])
    if "regressors" in saved:
        saved["regressors"] = [regressor.__getstate__() for regressor in saved["regressors"]]
    spec = _from_format_1("spec", saved)
    vars(spec)["in_format_1"] = saved  # for the result or the batch that holds this spec
    return spec


def _decomposition(state: State) -> Any:
    """Convert a `Decomposition` of version 0.1. Its components are computed again only if the pickle lacks them."""
    solution = state["_solution"]
    # Pickle has built today's `Solution` from the old fields, so the two that it lacks are added in place.
    old_fields: State = solution.__dict__
    old_fields["transform"] = transform_of(old_fields["log"])
    old_fields["method"] = ModelBased(old_fields["models"])
    asked = spec_from_dict(state["_asked"].in_format_1)
    fitted = FittedSeries(solution, asked, Notes(state["notes"]))

    saved = {
        "series": series_to_dict(solution.series),
        "spec": spec_to_dict(fitted.spec),
        "notes": list(state["notes"]),
        "published": None,
        "previous": None,
        "estimated": asked.model is None,
    }
    if solution.published is not None:
        saved["published"] = solution.published._asdict()
    if state["_previous"] is not None:
        first, previous_columns = state["_previous"]
        saved["previous"] = {"first": first, "components": previous_columns}
    migrated_result = migrated("decomposition", 1, saved)

    columns = state["_stored"] or state.get("_columns")
    if not columns:  # they were never read, so the pickle does not hold them
        restored = restore(solution.series, spec_from_dict(migrated_result["spec"]), solution.published)
        columns = solution.series.on_every_row(restored.columns())
    return READERS["decomposition"](migrated_result | {"components": columns})


def _batch(state: State) -> Any:
    """Convert a `Batch` of version 0.1."""
    saved = {
        "series": [outcome_to_dict(outcome) for outcome in state["_outcomes"].values()],
        "spec": state["_common"].in_format_1,
        "layout": state["_layout"],
    }
    return _from_format_1("batch", saved)


def _history(state: State) -> Any:
    """Convert a `History` of version 0.1."""
    replay = Replay(
        component=state["component"],
        log=state["log"],
        level=state["level"],
        notes=Notes(state["notes"]),
        series=state["_series"],
        first=state["_first"],
        vintages=state["_vintages"],
        spans=state["_spans"],
        weights=state["_weights"],
        wait=state["_wait"],
        models=state["_models"],
    )
    return history_of(replay)


def _stand_in(convert: Callable[[State], Any]) -> type:
    """Return a class whose instance becomes the converted object as soon as pickle hands it the old fields."""

    class StandIn:
        def __setstate__(self, state: State) -> None:
            converted = convert(state)
            vars(self).update(vars(converted))
            self.__class__ = type(converted)

    return StandIn


FORMER_NAMES = {
    "Batch": _stand_in(_batch),
    "Decomposition": _stand_in(_decomposition),
    "History": _stand_in(_history),
    "Spec": _stand_in(_spec),
    "Comparison": Comparison,
    "Design": Design,
    "Kept": Kept,
    "Labels": Labels,
    "Notes": Notes,
    "Outcome": Outcome,
    "Outlier": Outlier,
    "Regressor": Regressor,
    "Steps": Steps,
    "StoredRegressor": StoredRegressor,
    "Vintage": Vintage,
    "_forecast": mohr._forecast,  # noqa: SLF001
    "_response": mohr._response,  # noqa: SLF001
}
