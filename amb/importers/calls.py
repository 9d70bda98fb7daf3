"""`amb.import_x13` and `amb.import_jdemetra`."""

import os
from collections import defaultdict
from collections.abc import Mapping
from functools import partial

from amb.batch.many import Batch, batch_of
from amb.errors import InputError
from amb.importers.files import as_path, within
from amb.importers.jdemetra.files import read_workspace
from amb.importers.messages import JDEMETRA_OPTIONS, X13_OPTIONS, in_terms_of, respelled
from amb.importers.overrides import Ignored, overrides_of
from amb.importers.settle import Found
from amb.importers.x13.files import read_data_metafile, read_metafile, read_spec
from amb.results.decompose import decompose
from amb.results.decomposition import Decomposition
from amb.series import Series
from amb.spec.spec import Spec
from amb.support.notes import Alert, warn
from amb.support.types import Data, MethodName, PathLike
from amb.support.wording import listing
from amb.x11.options import X11

MOST_WARNINGS = 20  # of one batch; the rest stay in the notes of their series


def import_x13(
    path: PathLike, data: Data = None, *, method: MethodName | X11 | None = None, ignore: Ignored = None
) -> Decomposition | Batch:
    """Run a spec file of X-13ARIMA-SEATS, or each that a metafile lists, with that program's conventions.

    Parameters
    ----------
    path : str or path
        A spec file (.spc) or a metafile (.mta).
    data : series, table or path, optional
        A series in place of the file's own. For a metafile, a table or mapping by the names of its spec files. Or a
        data metafile (.dta), to each of whose files the spec is applied.
    method : {"model", "x11"} or X11, optional
        The method of adjustment in place of the file's. "x11" keeps any settings of X-11 that the file has.
    ignore : list of str or "all", optional
        The file's own settings that may be passed over, such as ``["x11regression", "force.rho"]``. By default, a
        setting that would move the figures and that amb cannot honour stops the import of its series.

    Returns
    -------
    Decomposition or Batch
        A batch for a metafile. In it, a series that cannot be imported fails alone.

    Examples
    --------
    >>> fit = amb.import_x13("passengers.spc", amb.datasets.load("air_passengers"))
    >>> fit.model.order, fit.model.seasonal_order
    ((0, 1, 1), (0, 1, 1))
    """
    path = as_path(path)
    overrides = overrides_of(ignore, method)
    if not path.suffix and not os.path.lexists(path) and path.name:  # as X-13 takes it
        path = path.with_suffix(".spc")
    if path.suffix.lower() == ".mta":
        return _batch(read_metafile(path, overrides, data), X13_OPTIONS)
    if isinstance(data, str | os.PathLike) and as_path(data).suffix.lower() == ".dta":
        return _batch(read_data_metafile(path, as_path(data), overrides), X13_OPTIONS)
    series, spec = read_spec(path, overrides, data)
    with within(f"In '{path}'"), in_terms_of(X13_OPTIONS):
        return decompose(series, spec=spec)


def import_jdemetra(path: PathLike, *, method: MethodName | X11 | None = None, ignore: Ignored = None) -> Batch:
    """Run the items of a JDemetra+ workspace, with that program's conventions.

    An item that has been run keeps the model and the outliers found then, until ``update(refit="all")``.

    Parameters
    ----------
    path : str or path
        A workspace of version 2.2 or 3 (.xml), or one of its SAProcessing files.
    method : {"model", "x11"} or X11, optional
        The method of adjustment in place of the file's. "x11" keeps any settings of X-11 that the file has.
    ignore : list of str or "all", optional
        The workspace's own settings that may be passed over, such as ``["benchmarking.rho"]``. By default, a setting
        that would move the figures and that amb cannot honour stops the import of its series.

    Returns
    -------
    Batch
        The items in the file's order. One that cannot be imported fails alone.

    Examples
    --------
    A workspace with one series, to be adjusted by TRAMO-SEATS:

    >>> batch = amb.import_jdemetra("passengers.xml")
    >>> batch["passengers"].model.order
    (0, 1, 1)
    """
    return _batch(read_workspace(as_path(path), overrides_of(ignore, method)), JDEMETRA_OPTIONS)


def series_and_specs(found: Found) -> tuple[dict[str, Series | InputError], dict[str, Spec]]:
    """Return the series, or the errors in their places, and the specs."""
    series = {name: x if isinstance(x, InputError) else x.series for name, x in found.items()}
    return series, {name: x.spec for name, x in found.items() if not isinstance(x, InputError)}


def warn_by_cause(found: Found) -> None:
    """Give each warning of the imports once, with the series that have it."""
    names = defaultdict[str, list[str]](list)
    for name, item in found.items():
        if isinstance(item, InputError):
            continue
        for note in item.series.notes:
            if isinstance(note, Alert):
                names[note].append(name)
    warn(*[f"{listing(series, 3)}: {note}" for note, series in names.items()][:MOST_WARNINGS])


def _batch(found: Found, options: Mapping[str, str]) -> Batch:
    series, specs = series_and_specs(found)
    with in_terms_of(options):
        warn_by_cause(found)
        return batch_of(series, {"spec": specs}, partial(respelled, options=options))
