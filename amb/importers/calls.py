"""`amb.import_x13` and `amb.import_jdemetra`."""

import os
from collections import defaultdict

from amb.batch.many import Batch, batch_of
from amb.errors import InputError
from amb.importers.files import as_path, within
from amb.importers.jdemetra.files import read_workspace
from amb.importers.settle import Found
from amb.importers.x13.files import read_data_metafile, read_metafile, read_spec
from amb.names import Data, PathLike
from amb.notes import Alert, warn
from amb.results.decompose import decompose
from amb.results.decomposition import Decomposition
from amb.series import Series
from amb.spec.spec import Spec
from amb.wording import listing

MOST_WARNINGS = 20  # of one batch; the rest stay in the notes of their series


def import_x13(path: PathLike, data: Data = None) -> Decomposition | Batch:
    """Run a spec file of X-13ARIMA-SEATS, or each that a metafile (.mta) lists, with that program's conventions.

    data   a series in place of the file's own; for a metafile, a table or mapping by the names of its spec files;
           or a data metafile (.dta), to each of whose files the spec is applied
    """
    path = as_path(path)
    if not path.suffix and not os.path.lexists(path) and path.name:  # as X-13 takes it
        path = path.with_suffix(".spc")
    if path.suffix.lower() == ".mta":
        return _batch(read_metafile(path, data))
    if isinstance(data, str | os.PathLike) and as_path(data).suffix.lower() == ".dta":
        return _batch(read_data_metafile(path, as_path(data)))
    series, spec = read_spec(path, data)
    with within(f"In '{path}'"):
        return decompose(series, spec=spec)


def import_jdemetra(path: PathLike) -> Batch:
    """Run the items of a JDemetra+ workspace, or of one of its SAProcessing files, with that program's conventions.

    An item that has been run keeps the model and the outliers found then, until `update(refit="all")`.
    """
    return _batch(read_workspace(as_path(path)))


def apart(found: Found) -> tuple[dict[str, Series | InputError], dict[str, Spec]]:
    """Return the series, or the errors in their places, and the specs."""
    series = {name: x if isinstance(x, InputError) else x.series for name, x in found.items()}
    return series, {name: x.spec for name, x in found.items() if not isinstance(x, InputError)}


def warn_by_cause(found: Found) -> None:
    """Warn once of each option that is not honoured, with the series that have it."""
    names = defaultdict[str, list[str]](list)
    for name, item in found.items():
        for note in () if isinstance(item, InputError) else item.series.notes:
            if isinstance(note, Alert):
                names[note].append(name)
    warn(*[f"{listing(series, 3)}: {note}" for note, series in names.items()][:MOST_WARNINGS])


def _batch(found: Found) -> Batch:
    series, specs = apart(found)
    warn_by_cause(found)
    return batch_of(series, {"spec": specs})
