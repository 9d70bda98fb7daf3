"""What `amb decompose` does with its flags."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import polars as pl

import amb
from amb.cli import calendars, values
from amb.cli.delivery import table_options, write_wide
from amb.cli.outputs import (
    OUTPUTS,
    SAVED_FOR_ONE,
    Flags,
    Output,
    check_outputs,
    is_file,
    outputs_of,
    pages,
    tell,
    write_pages,
)
from amb.cli.realtime import (
    as_shown,
    check_real_time,
    methods_to_compare,
    refuse_batch,
    releases,
    series_or_vintages,
    write_real_time,
)
from amb.cli.source import Source, read_source
from amb.cli.terminal import announce_compiling, flag
from amb.errors import InputError
from amb.io.protection import recording_reads
from amb.io.writing import write_table
from amb.results.decompose import decompose
from amb.results.decomposition import Decomposition, fitted_of
from amb.results.delivery import table
from amb.series import Series
from amb.spec.spec import CHOICES, Spec

if TYPE_CHECKING:
    from amb.cli.imported import ImportedSource

IMPORTED = (".spc", ".mta", ".xml")

_ONLY_WITH_UPDATE = ("refit", "revise_from")
_ALLOWED_WITH_UPDATE = (*_ONLY_WITH_UPDATE, "outliers", "regressors")
_PARSERS: dict[str, Callable[[Any], Any]] = {
    "method": values.method,
    "model": values.model,
    "outliers": values.switch_or_items,
    "shocks": values.word_or_items,
    "breaks": values.items,
    "calendar": values.calendar,
    "regressor_components": values.regressor_components,
    "test_regressors": values.value,
    "fixed": values.fixed,
    "span": values.span,
    "cycle_from": lambda text: text.replace("-", "_"),
    "harmonics": values.value,
    **dict.fromkeys(("log", "seasonal", "order", "seasonal_order", "mean"), values.value),
    "annual_totals": lambda text: values.value(text.replace("-", "_")),
}


def run(flags: Flags) -> int:
    """Decompose or update one series or a batch, and write the outputs. Return the exit status."""
    announce_compiling()
    check_outputs(Output(flags[name], extensions) for name, extensions in OUTPUTS.items())
    check_real_time(flags)
    if flags["jobs"] is not None and flags["jobs"] < 1 and flags["jobs"] != -1:
        raise InputError(f"--jobs {flags['jobs']} must be at least 1, or -1 for every core.")
    table_options(flags)
    choices = _choices(flags)
    earlier = None if flags["update"] is None else _saved(flags["update"])
    if flags["vintages"]:
        if flags["summary"] is None and (earlier is None or isinstance(earlier, Decomposition)):
            series = releases(flags)
            return _one(series, _for_one(choices, series.name or ""), earlier, flags)
        refuse_batch(flags)
    source = _source(flags, choices)
    if not isinstance(source, Source):
        choices.pop("method", None)  # the import has applied it, and keeps the file's own settings of X-11
    if isinstance(earlier, Decomposition):
        if flags["summary"] is not None:
            raise InputError("--summary is for a batch, and --update holds one series. Leave it out.")
        source = source.narrowed([earlier.name or ""]) if len(source.names) > 1 else source
        return _one(source.one(), choices, earlier, flags)
    if len(source.names) > 1 or earlier is not None or flags["summary"] is not None:
        from amb.cli.batch import run_batch

        refuse_batch(flags)
        if flags["analysis"]:
            raise InputError("--analysis is for one series. Pick it with --column.")
        return run_batch(source, choices, earlier, flags)
    return _one(source.one(), _for_one(choices, source.names[0]), None, flags)


def _source(flags: Flags, choices: dict[str, Any]) -> "Source | ImportedSource":
    """Read FILE. The specs that come from another program's files are put into `choices`."""
    if flags["file"].lower().endswith(IMPORTED):
        from amb.cli.imported import read_imported

        imported = read_imported(flags["file"], flags)
        if flags["update"] is None:
            choices.setdefault("spec", imported.specs)
        return imported
    source = read_source(flags["file"], flags)
    if isinstance(choices.get("spec"), str):
        from amb.cli.imported import under_spec_file

        imported = under_spec_file(source, choices["spec"], flags)
        choices["spec"] = imported.specs
        return imported
    if flags["ignore"] is not None:
        raise InputError("--ignore is for the files of X-13 and JDemetra+, and none is given. Leave it out.")
    return source


def _choices(flags: Flags) -> dict[str, Any]:
    """Return the keywords of `decompose`, or with --update those of `update`."""
    given = [
        name
        for name in (*CHOICES, *calendars.FLAGS, "spec", "projection", "refit", "revise_from")
        if flags[name] is not None
    ]
    for name in given:
        if flags["update"] is None and name in _ONLY_WITH_UPDATE:
            raise InputError(f"{flag(name)} needs --update, with the result that --save wrote last time.")
        if flags["update"] is not None and name not in _ALLOWED_WITH_UPDATE:
            raise InputError(
                f"--update keeps the saved choices, so {flag(name)} cannot be given. To change them, pass the "
                "saved file as --spec."
            )
    parsers = _PARSERS | {"spec": _spec, "projection": series_or_vintages, "revise_from": _revise_from}
    choices = {name: parsers[name](flags[name]) if name in parsers else flags[name] for name in given}
    if any(name in choices for name in calendars.FLAGS):
        choices["calendar"] = calendars.own_calendar(choices.get("calendar"), flags)
    return {name: value for name, value in choices.items() if name not in calendars.FLAGS}


def _revise_from(text: str) -> str | bool:
    return False if text.lower() == "none" else text


def _spec(path: str) -> Spec | dict[str, Spec] | str:
    """Return the spec of a saved file, the specs of a saved batch, or the path of a spec file of X-13."""
    if path.lower().endswith(".spc"):  # it is translated for each series
        return path

    saved = amb.load(path)
    return saved.spec if isinstance(saved, Decomposition) else getattr(saved, "specs", saved)


def _saved(path: str) -> Any:
    """Open the result that an update continues. Like any saved file, only another of its kind may replace it."""
    with recording_reads():  # apart from the run's own record, so that --save may name it
        saved = amb.load(path)
    if isinstance(saved, Spec | dict):
        raise InputError(f"'{path}' holds choices, not a result. Pass it as --spec, or a file from --save here.")
    return saved


def _for_one(choices: dict[str, Any], name: str) -> dict[str, Any]:
    """Pick the only series' spec from those of a batch."""
    specs = choices.get("spec")
    if not isinstance(specs, dict):
        return choices
    if name not in specs:
        raise InputError(f"--spec has the specs of a batch, and none for {name!r}. Leave it out, or give another.")
    return choices | {"spec": specs[name]}


def _one(series: Series, choices: dict[str, Any], earlier: Decomposition | None, flags: Flags) -> int:
    """Decompose one series, or update the `earlier` result with it, and write the outputs. Return the exit status."""
    name = series.name or (earlier and earlier.name) or "series"
    methods = methods_to_compare(flags)
    outputs = outputs_of(flags, [name], SAVED_FOR_ONE)
    check_outputs(outputs)
    result = decompose(series, **choices) if earlier is None else earlier.update(series, **choices)
    check_outputs(outputs)  # the run may have read more, such as its regressors
    shown = as_shown(result, flags)
    delivered = None if flags["out"] is None else table(fitted_of(shown), *table_options(flags))
    said = write_real_time(result, methods, flags)
    if flags["quality"] is not None or flags["stability"] is not None:
        from amb.cli.review import outcome_of, write_reviews

        write_reviews({name: outcome_of(name, result)}, flags)
    analysis = [str(result.analysis)] if flags["analysis"] else []
    for files in pages(flags, [name]).values():
        write_pages(shown, files, flags)
    # The round is saved after the other files, so that a run that fails can be repeated from the earlier round.
    # Only a pipe comes later, so that a reader who closes it costs no file.
    if delivered is not None and is_file(flags["out"]):
        _deliver(delivered, name, flags)
    if flags["save_spec"] is not None:
        result.spec.save(flags["save_spec"])
    if flags["save"] is not None:
        result.save(flags["save"])
    if delivered is not None and not is_file(flags["out"]):
        _deliver(delivered, name, flags)
    if not flags["quiet"]:
        tell("\n\n".join([shown.summary(), *said, *analysis]), flags)
    return 0


def _deliver(delivered: pl.DataFrame, name: str, flags: Flags) -> None:
    """Write the table of --out."""
    if flags["wide"]:
        from amb.batch.delivery import named

        write_wide(named(name, delivered), [name], flags["out"])
    else:
        write_table(delivered, flags["out"])
