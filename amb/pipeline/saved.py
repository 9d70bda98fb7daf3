"""Save a result, and open anything that amb saved."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from amb.algebra.compiled import Array
from amb.pipeline import storage
from amb.pipeline.choices.spec import spec_from_dict, spec_to_dict
from amb.pipeline.notes import Notes
from amb.pipeline.result import Decomposition
from amb.pipeline.solution import COLUMNS, Published
from amb.pipeline.solve import solve
from amb.series import Series
from amb.series.values import with_nones
from amb.series.writing import PathLike


def save(result: Decomposition, path: PathLike) -> None:
    storage.write(storage.dumps("decomposition", result_to_dict(result)), path)


def load(path: PathLike) -> Any:
    """Open a saved `Decomposition`, `Batch` or `Spec`, or the specs of a batch by name."""
    from amb.pipeline.batch.many import READERS

    return storage.read(path, {"decomposition": result_from_dict, "spec": spec_from_dict, **READERS})


def result_to_dict(result: Decomposition) -> dict[str, Any]:
    """Return plain values. The components are stored, so that published figures outlive a change of method."""
    published, previous = result._solution.published, result._previous
    return {
        "series": result._solution.series.to_dict(),
        "spec": spec_to_dict(result.spec),
        "notes": list(result.notes),
        "components": _listed(result._columns),
        "published": published and {"first": published.first, "effects": list(map(with_nones, published.effects))},
        "previous": previous and {"first": previous[0], "components": _listed(previous[1])},
        "estimated": result._asked.model is None,
    }


def result_from_dict(saved: Mapping[str, Any]) -> Decomposition:
    series, spec = Series.from_dict(saved["series"]), spec_from_dict(saved["spec"])
    solution = solve(series, spec, Notes())
    if (published := saved["published"]) is not None:
        effects = np.array(published["effects"], dtype=np.float64).reshape(2, -1)
        solution = replace(solution, published=Published(published["first"], effects))
    previous = saved["previous"] and (saved["previous"]["first"], _arrays(saved["previous"]["components"]))
    asked = replace(spec, model=None) if saved["estimated"] else spec
    return Decomposition(tuple(saved["notes"]), solution, asked, _arrays(saved["components"]), previous)


def _listed(columns: Mapping[str, Array]) -> dict[str, list[float | None]]:
    return {name: with_nones(values) for name, values in columns.items()}


def _arrays(columns: Mapping[str, Any]) -> dict[str, Array]:
    return {name: np.array(columns[name], dtype=np.float64) for name in COLUMNS}
