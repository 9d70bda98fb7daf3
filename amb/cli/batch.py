"""`amb decompose` on a file with several series."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from amb.batch.journal import Journal, journal_at
from amb.batch.many import Batch, layout_of, outcomes_of
from amb.batch.plan import plan_batch, plan_update
from amb.batch.summary import tally, to_review
from amb.batch.tasks import checked_jobs
from amb.cli.delivery import table_options, write_wide
from amb.cli.outputs import Flags, check_flags, check_outputs, is_batch_report, pages, tell, write_pages
from amb.cli.source import Source
from amb.cli.terminal import as_flags, one_line, say
from amb.errors import InputError
from amb.io.writing import EXCEL_ROWS, write_table, write_text
from amb.notes import held
from amb.results.decomposition import Decomposition
from amb.storage.batch import Outcomes
from amb.storage.spec import specs_to_json

if TYPE_CHECKING:
    from amb.cli.imported import ImportedSource

SHOWN = 10  # series that need a look


def run_batch(source: "Source | ImportedSource", choices: dict[str, Any], earlier: Batch | None, flags: Flags) -> int:
    """Return the exit status: 1 if any series failed."""
    jobs, found = checked_jobs(flags["jobs"]), source.many()
    lengths = [len(series) for series in found.values() if not isinstance(series, InputError)]
    rows = max(lengths, default=0) if flags["wide"] else sum(lengths)
    if (flags["out"] or "").lower().endswith(".xlsx") and rows >= EXCEL_ROWS:
        raise InputError(f"The result would pass the {EXCEL_ROWS:,} rows of a sheet. Write a .parquet or .csv file.")
    if earlier is None:
        plan, common = plan_batch(found, choices)
    else:
        before, common, _ = outcomes_of(earlier)
        plan = plan_update(found, before, common, choices)
    check_flags(flags, list(plan))
    with ExitStack() as stack:
        executor = None if flags["scheduler"] is None else stack.enter_context(_cluster(flags["scheduler"]))
        path = _journal_path(flags)
        place = path or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="amb-")), "journal")
        journal = stack.enter_context(journal_at(place, plan))
        if journal.reused and not flags["quiet"]:
            say(f"amb: resuming: {journal.reused:,} of {len(plan):,} series are already finished.", aside=True)
        try:
            journal.complete(jobs, executor, False if flags["quiet"] else None)
            if flags["save"] is not None:
                Batch(Outcomes(dict(journal), common, layout_of(None, None, flags["period"]))).save(flags["save"])
            summary = _write(journal, flags)
        except KeyboardInterrupt:
            if path is None:
                raise
            raise KeyboardInterrupt(f"Finished series are kept in '{path}'. The same command resumes.") from None
    _report(summary, flags)
    return int((summary["status"] != "ok").any())


def _journal_path(flags: Flags) -> Path | None:
    """Return a name beside the first output that is a file. A run without one cannot be resumed."""
    for name in ("out", "save", "summary", "save_spec"):
        if flags[name] not in (None, "-") and not flags[name].startswith(("/dev/std", "/dev/fd/", "/proc/")):
            output = Path(flags[name]).expanduser()
            if output.is_file() or not output.exists():
                path = output.with_name(f"{output.name}.resume")
                check_outputs([(str(path), ())], flags["file"])
                return path
    return None


@contextmanager
def _cluster(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install 'amb[dask]'") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r}: {error}. Give the address that `dask scheduler` prints."
        ) from None
    with client:  # closing a client leaves its cluster running
        if not client.nthreads():
            say(f"amb: waiting for a worker to join {address}.", aside=True)
        yield client


def _write(journal: Journal, flags: Flags) -> pl.DataFrame:
    """Write every output, and return the quality table."""
    if flags["save_spec"] is not None:
        write_text(specs_to_json({name: x.kept.spec() for name, x in journal if x.kept}), flags["save_spec"])
    if is_batch_report(flags, journal.names):
        from amb.report.batch import report

        report(journal, flags["report"])
    if any((files := pages(flags, journal.names)).values()):
        for name, outcome in journal:
            if outcome.ok and outcome.kept and outcome.series:
                with held():
                    write_pages(Decomposition(outcome.kept.fitted(outcome.series)), files[name])
    summary = journal.summary()
    if flags["summary"] is not None:
        write_table(summary, flags["summary"])
    # A run in which every series failed leaves an earlier file as it was.
    if flags["out"] is not None and (summary["status"] == "ok").any():
        table = journal.table(*table_options(flags))
        if flags["wide"]:
            write_wide(table.collect(), flags["out"])
        else:
            write_table(table, flags["out"])
    return summary


def _report(summary: pl.DataFrame, flags: Flags) -> None:
    failed = summary.filter(pl.col("status") != "ok")
    for name, error in failed.select("series", "error").head(SHOWN).iter_rows():
        say(f"amb: {one_line(repr(name))} failed: {one_line(as_flags(error, flags))}", aside=True)
    if failed.height > SHOWN:
        say(f"amb: {failed.height - SHOWN:,} more series failed.", aside=True)
    doubtful, lines = to_review(summary), [f"{tally(summary)}."]
    for name, verdict, reason, flag in doubtful.select("series", "verdict", "reason", "flag").head(SHOWN).iter_rows():
        remarks = [reason] * (verdict == "bad") + [f"Flag: {flag}."] * bool(flag)
        lines.append(one_line(f"  {name}: {' '.join(remarks)}"))
    if doubtful.height > SHOWN:
        lines.append(f"  and {doubtful.height - SHOWN:,} more that need a look.")
    if warned := int((summary["warnings"] > 0).sum()):
        lines.append(f"{warned:,} series {'has' if warned == 1 else 'have'} warnings in the quality table's notes.")
    if flags["summary"] is None:
        lines.append("--summary FILE writes the quality table, with a row for each series.")
    tell("\n".join(lines), flags)
