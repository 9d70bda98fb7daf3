"""What pickles call. Stored pickles name this module and its functions, so none of them may move.

`amb` imports this module at once, so it imports the rest of the package only by name, when a pickle needs it.
"""

import pickle
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# The modules that the pickles of a release name, and that amb no longer has.
_FORMER_MODULES = (
    "amb.filters.structural",
    "amb.identify.design",
    "amb.notes",
    "amb.realtime.releases",
    "amb.series.labels",
)
_FORMER_PACKAGES = ("amb.pipeline.batch", "amb.pipeline.choices", "amb.pipeline.replay", "amb.pipeline.result")


def unpickle(text: str) -> Any:
    """Rebuild a result, a batch or a spec from the JSON that its `save` writes."""
    return import_module("amb.loading").from_json(text, "The pickle")


class PickledByForm:
    """The base of a public class that has no saved file. `amb.pickle_forms` says what its pickle holds."""

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (import_module("amb.pickle_forms").dumps(self),)


def rebuild(key: str, fields: dict[str, Any]) -> Any:
    """Rebuild one object in the pickle of a `PickledByForm`."""
    return import_module("amb.pickle_forms").from_form(key, fields)


class _FormerModuleFinder:
    """An import hook that supplies each former module, with the names that `amb.old_pickles` lists."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        is_in_former_package = ".".join(name.split(".")[:3]) in _FORMER_PACKAGES
        if name in _FORMER_MODULES or is_in_former_package:
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module).update(import_module("amb.old_pickles").FORMER_NAMES)


# It comes first, since an upgrade in place can leave the old folders behind, empty.
sys.meta_path.insert(0, _FormerModuleFinder())
