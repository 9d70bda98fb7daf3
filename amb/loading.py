"""`amb.load`: open anything that amb saved."""

from typing import Any

from amb.batch.many import Batch
from amb.results.decomposition import Decomposition
from amb.spec.spec import Spec
from amb.storage import files
from amb.storage.batch import batch_from_dict
from amb.storage.result import result_from_dict
from amb.storage.spec import spec_from_dict
from amb.support.types import PathLike


def load(path: PathLike) -> Any:
    """Open a saved result, batch or spec.

    A file of any earlier release of amb opens too. A result keeps its components exactly as they were saved. Its
    bands, forecasts and diagnostics are computed from the saved model when you ask for them.

    Parameters
    ----------
    path : str or path
        A JSON file that was written by a ``save`` method or by the command line.

    Returns
    -------
    Decomposition, Batch, Spec or dict
        What was saved. The specs of a batch come as a dict from each series' name to its ``Spec``.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged, or was saved by a later release of amb.

    Examples
    --------
    >>> fit = amb.decompose(amb.datasets.load("uk_gas"))
    >>> fit.save("gas.json")
    >>> amb.load("gas.json").components.equals(fit.components)
    True
    """
    return files.read(path, READERS)


def from_json(text: str, source: str) -> Any:
    """Open the text of a saved file. `source` names it in error messages."""
    return files.loads(text, READERS, source)


def _decomposition(saved: Any) -> Decomposition:
    return Decomposition(result_from_dict(saved))


def _batch(saved: Any) -> Batch:
    batch = Batch(batch_from_dict(saved))
    _ = batch.summary  # a row that does not fit the table is damage, and is reported now
    return batch


def _specs(saved: Any) -> dict[str, Spec]:
    return {name: spec_from_dict(spec) for name, spec in saved.items()}


READERS: files.Readers = {"decomposition": _decomposition, "spec": spec_from_dict, "batch": _batch, "specs": _specs}
