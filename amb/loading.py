"""`amb.load`: open anything that amb saved."""

from typing import Any

from amb.batch.many import Batch
from amb.results.decomposition import Decomposition
from amb.storage import files
from amb.storage.batch import batch_from_dict
from amb.storage.result import result_from_dict
from amb.storage.spec import spec_from_dict
from amb.support.types import PathLike


def _batch(saved: Any) -> Batch:
    batch = Batch(batch_from_dict(saved))
    _ = batch.summary  # a row that does not fit the table is damage, and is reported now
    return batch


READERS: files.Readers = {
    "decomposition": lambda saved: Decomposition(result_from_dict(saved)),
    "spec": spec_from_dict,
    "batch": _batch,
    "specs": lambda saved: {name: spec_from_dict(spec) for name, spec in saved.items()},
}


def load(path: PathLike) -> Any:
    """Open a saved `Decomposition`, `Batch` or `Spec`, or the specs of a batch by name."""
    return files.read(path, READERS)
