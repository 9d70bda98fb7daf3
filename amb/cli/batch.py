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
from amb.batch.schedule import checked_jobs
from amb.batch.summary import tally, to_review
from amb.cli.delivery import check_fits_workbook, table_options, write_wide
from amb.cli.outputs import (
    SAVED_FOR_BATCH,
    Flags,
    Output,
    check_outputs,
    is_batch_report,
    is_file,
    outputs_of,
    pages,
    tell,
    write_pages,
)
from amb.cli.review import write_reviews, write_with_advice
from amb.cli.source import Source
from amb.cli.terminal import one_line, say
from amb.errors import InputError
from amb.io.protection import has_content
from amb.io.writing import write_saved_file, write_table
from amb.results.decomposition import Decomposition
from amb.spec.spec import Spec
from amb.storage.batch import Outcomes, specs_of
from amb.storage.spec import specs_to_json
from amb.support.notes import captured_warnings
from amb.support.wording import as_advice

if TYPE_CHECKING:
    from amb.cli.imported import ImportedSource

SHOWN = 10  # series that need a look
JOURNAL_ENDS = ("", "-wal", "-shm", "-journal")  # SQLite writes and deletes files with these beside it


def run_batch(source: "Source | ImportedSource", choices: dict[str, Any], earlier: Batch | None, flags: Flags) -> int:
    """Decompose or update every series, and write the outputs. Return the exit status: 1 if any series failed."""
    jobs = checked_jobs(flags["jobs"])
    found = source.many()
    lengths = [len(series) for series in found.values() if not isinstance(series, InputError)]
    if earlier is None:
        plan, common = plan_batch(found, choices)
    else:
        before, common, _ = outcomes_of(earlier)
        plan, common = plan_update(found, before, common, choices)
    check_fits_workbook(len(plan), lengths, flags)
    path = _journal_path(flags)
    journal_files = [] if path is None else [Output(f"{path}{end}", ()) for end in JOURNAL_ENDS]
    check_outputs([*journal_files, *outputs_of(flags, list(plan), SAVED_FOR_BATCH)])
    with ExitStack() as stack:
        executor = None if flags["scheduler"] is None else stack.enter_context(_cluster(flags["scheduler"]))
        place = path or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="amb-")), "journal")
        journal = stack.enter_context(journal_at(place, plan))
        if journal.reused and not flags["quiet"]:
            say(f"amb: resuming: {journal.reused:,} of {len(plan):,} series are already finished.", aside=True)
        try:
            journal.complete(jobs, executor, False if flags["quiet"] else None)
            summary = journal.summary()
            if (summary["status"] == "ok").any():
                _write(journal, summary, common, flags, executor)
            else:
                _write_failures(journal, summary, flags)
        except KeyboardInterrupt:
            if path is None:
                raise
            raise KeyboardInterrupt(f"Finished series are kept in '{path}'. The same command resumes.") from None
    _report(summary, flags)
    return int((summary["status"] != "ok").any())


def _journal_path(flags: Flags) -> Path | None:
    """Return a name beside the first output that is a file. A run without one cannot be resumed."""
    for name in ("out", "save", "summary", "save_spec"):
        if is_file(flags[name]):
            return Path(f"{flags[name]}.resume").expanduser()
    return None


@contextmanager
def _cluster(address: str) -> Iterator[Any]:
    """Connect to a Dask scheduler for the length of the block."""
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


def _write(journal: Journal, summary: pl.DataFrame, common: Spec, flags: Flags, executor: Any) -> None:
    """Write every output. The round is saved after the other files, as for one series."""
    _write_review(journal, summary, flags)
    if flags["quality"] is not None or flags["stability"] is not None:
        write_reviews(dict(journal), flags, executor)
    files = pages(flags, journal.names)
    if any(files.values()):
        for name, outcome in journal:
            if outcome.ok and outcome.kept and outcome.series:
                with captured_warnings():
                    write_pages(Decomposition(outcome.kept.fitted(outcome.series)), files[name], flags)
    if is_file(flags["out"]):
        _deliver(journal, flags)
    if flags["save_spec"] is not None:
        write_saved_file(specs_to_json(specs_of(journal, common)), flags["save_spec"], "specs")
    if flags["save"] is not None:
        Batch(Outcomes(dict(journal), common, layout_of(None, None, flags["period"]))).save(flags["save"])
    if flags["out"] is not None and not is_file(flags["out"]):
        _deliver(journal, flags)


def _write_failures(journal: Journal, summary: pl.DataFrame, flags: Flags) -> None:
    """Write only the causes, and only where that replaces no file."""
    say("amb: every series failed, so no earlier file is replaced.", aside=True)
    taken = [name for name in ("summary", "report") if is_file(flags[name]) and has_content(flags[name])]
    _write_review(journal, summary, flags | dict.fromkeys(taken))


def _write_review(journal: Journal, summary: pl.DataFrame, flags: Flags) -> None:
    """Write the batch's report and its summary, if they were asked for."""
    if is_batch_report(flags, journal.names):
        from amb.report.batch import report

        report(journal, flags["report"])
    if flags["summary"] is not None:
        write_with_advice(summary, flags["summary"])


def _deliver(journal: Journal, flags: Flags) -> None:
    """Write the table of --out."""
    table = journal.table(*table_options(flags))
    if flags["wide"]:
        write_wide(table.collect(), journal.names, flags["out"])
    else:
        write_table(table, flags["out"])


def _report(summary: pl.DataFrame, flags: Flags) -> None:
    """Print the failures, the count of verdicts, and the series that need a look."""
    failed = summary.filter(pl.col("status") != "ok")
    for name, error in failed.select("series", "error").head(SHOWN).iter_rows():
        say(f"amb: {one_line(repr(name))} failed: {one_line(as_advice(error))}", aside=True)
    if failed.height > SHOWN:
        say(f"amb: {failed.height - SHOWN:,} more series failed.", aside=True)
    lines = [f"{tally(summary)}."]
    flagged = to_review(summary)
    for name, verdict, reason, flag in flagged.select("series", "verdict", "reason", "flag").head(SHOWN).iter_rows():
        remarks = [reason] if verdict == "bad" else []
        if flag:
            remarks.append(f"Flag: {flag}.")
        lines.append(one_line(f"  {name}: {as_advice(' '.join(remarks))}"))
    if flagged.height > SHOWN:
        lines.append(f"  and {flagged.height - SHOWN:,} more that need a look.")
    warned = int((summary["warnings"] > 0).sum())
    if warned:
        lines.append(f"{warned:,} series {'has' if warned == 1 else 'have'} warnings in the summary's notes.")
    if flags["summary"] is None:
        lines.append("--summary FILE writes the summary, with a row for each series.")
    tell("\n".join(lines), flags)
