"""Pickles. A new one holds the saved format, and names only `unpickle`.

Those of version 0.1 name its inner modules. Each that is gone is made up on demand, with today's classes where the
fields are the same. For the public classes it has stand-ins, which turn into today's by way of format 1.
"""

import sys
from dataclasses import asdict
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_GONE = ("amb.notes", "amb.filters.structural", "amb.series.labels", "amb.identify.design")
_GONE_PACKAGES = tuple(f"amb.pipeline.{name}" for name in ("result", "choices", "batch", "replay"))
_MOVED = {
    "support.notes": ("Notes",),
    "filters.mohr": ("_forecast", "_response"),
    "series.series": ("Labels",),
    "regressors.design": ("Design", "Outlier", "Regressor"),
    "regressors.own": ("StoredRegressor",),
    "storage.batch": ("Kept", "Outcome"),
    "realtime.windows": ("Vintage",),
    "results.comparison": ("Comparison",),
}


def _today(module: str) -> Any:
    """Import by name: `amb` imports this module, and must stay light."""
    return import_module(f"amb.{module}")


def unpickle(text: str) -> Any:
    return _today("storage.files").loads(text, _today("loading").READERS, "The pickle")


def _from_format_1(kind: str, content: Any) -> Any:
    return _today("loading").READERS[kind](_today("storage.migrations").migrated(kind, 1, content))


def _spec(state: dict[str, Any]) -> Any:
    saved = {name: value for name, value in state.items() if value is not None}
    saved |= {"origin": vars(saved.pop("_origin"))["saved"]} if "_origin" in saved else {}
    saved |= {"model": asdict(saved["model"])} if "model" in saved else {}
    saved |= {"regressors": list(map(vars, saved["regressors"]))} if "regressors" in saved else {}
    vars(spec := _from_format_1("spec", saved))["saved"] = saved  # for whatever holds this spec
    return spec


def _decomposition(state: dict[str, Any]) -> Any:
    old, specs = state["_solution"], _today("storage.spec")
    vars(old)["transform"] = _today("series.transform").transform_of(vars(old)["log"])
    vars(old)["method"] = _today("pipeline.method").ModelBased(vars(old)["models"])
    asked = specs.spec_from_dict(state["_asked"].saved)
    draft = _today("pipeline.fitted").FittedSeries(old, asked, _today("support.notes").Notes(state["notes"]))
    first, previous = state["_previous"] or (0, None)
    saved = {
        "series": _today("storage.series").series_to_dict(old.series),
        "spec": specs.spec_to_dict(draft.spec),
        "notes": list(state["notes"]),
        "published": old.published and old.published._asdict(),
        "previous": previous and {"first": first, "components": previous},
        "estimated": asked.model is None,
    }
    saved = _today("storage.migrations").migrated("decomposition", 1, saved)
    columns = state["_stored"] or state.get("_columns")
    if not columns:  # they were never read, so the pickle does not hold them
        solution = _today("pipeline.solve").restore(old.series, specs.spec_from_dict(saved["spec"]), old.published)
        columns = old.series.on_every_row(solution.columns())
    return _today("loading").READERS["decomposition"](saved | {"components": columns})


def _batch(state: dict[str, Any]) -> Any:
    series = list(map(_today("storage.batch").outcome_to_dict, state["_outcomes"].values()))
    return _from_format_1("batch", {"series": series, "spec": state["_common"].saved, "layout": state["_layout"]})


def _history(state: dict[str, Any]) -> Any:
    kept = ("component", "log", "level", "_series", "_first", "_vintages", "_spans", "_weights", "_wait", "_models")
    fields = {name.lstrip("_"): state[name] for name in kept} | {"notes": _today("support.notes").Notes(state["notes"])}
    return _today("results.history").history_of(_today("realtime.replay").Replay(**fields))


def _old_name(name: str) -> Any:
    converters = {"Spec": _spec, "Decomposition": _decomposition, "Batch": _batch, "History": _history}

    class StandIn:
        def __setstate__(self, state: dict[str, Any]) -> None:
            vars(self).update(vars(found := converters[name](state)))
            self.__class__ = type(found)

    for module, names in _MOVED.items():
        if name in names:
            return getattr(_today(module), name)
    if name not in converters:
        raise AttributeError(name)
    return StandIn


class _Finder:
    def find_spec(self, name: str, *_: Any) -> Any:
        if name in _GONE or name.startswith(_GONE_PACKAGES):
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = _old_name


sys.meta_path.insert(0, _Finder())  # first, since an upgrade in place can leave the old folders behind, empty
