"""Where a command's answers go."""

import io
import re
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from amb.cli.terminal import flag, say
from amb.errors import InputError
from amb.io.protection import identity
from amb.io.writing import HTML, atomic_write, check_output, check_saved_file

Flags = dict[str, Any]

PICTURES = (".png", ".svg", ".pdf")
# The extensions that each output may have. None stands for those of a table.
OUTPUTS = {
    "out": None,
    "summary": None,
    "quality": None,
    "stability": None,
    "report": HTML,
    "plot": PICTURES,
    "probability": None,
    "history": None,
    "history_plot": PICTURES,
    "reliability": None,
}
SAVED_FOR_ONE = {"save": "decomposition", "save_spec": "spec"}
SAVED_FOR_BATCH = {"save": "batch", "save_spec": "specs"}
PLACEHOLDER = "{series}"


class Output(NamedTuple):
    """A file to write, or None. `kind` is that of a saved file."""

    path: str | None
    extensions: tuple[str, ...] | None = None
    kind: str | None = None


def check_outputs(outputs: Iterable[Output]) -> None:
    """Refuse an output that cannot be written, or that would overwrite a file to keep or another output."""
    taken: dict[Hashable, str] = {}
    for path, extensions, kind in outputs:
        if path is None:
            continue
        if path == "-":
            if extensions is not None:
                raise InputError("Only a table can go to standard output. Give a file name in place of '-'.")
            if path in taken:
                raise InputError("Only one table can go to standard output. Give the other a file name.")
            taken[path] = path
            continue
        if kind is None:
            check_output(path, extensions)
        else:
            check_saved_file(path, kind)
        if is_file(path):
            key = identity(Path(path).expanduser())
            if key in taken:
                raise InputError(f"Writing '{path}' would overwrite '{taken[key]}'. Choose another output name.")
            taken[key] = path


def is_file(path: str | None) -> bool:
    """Return whether an output goes to a file, and not to standard output, a device or a pipe."""
    if path is None or path == "-" or path.startswith(("/dev/std", "/dev/fd/", "/proc/")):
        return False
    file = Path(path).expanduser()
    return file.is_file() or not file.exists()


def outputs_of(flags: Flags, names: list[str], saved: Mapping[str, str]) -> list[Output]:
    """Return every output of `amb decompose` for these series. `saved` maps flags to the kinds that they write."""
    outputs = [Output(flags[name], (), kind) for name, kind in saved.items()]
    outputs += [Output(flags[name], OUTPUTS[name]) for name in OUTPUTS if name not in ("report", "plot")]
    if is_batch_report(flags, names):
        outputs.append(Output(flags["report"], HTML))
    for files in pages(flags, names).values():
        outputs += [Output(path, OUTPUTS[name]) for name, path in files.items()]
    return outputs


def is_batch_report(flags: Flags, names: list[str]) -> bool:
    """Return whether --report asks for one page on all the series, and not a page for each."""
    return len(names) > 1 and flags["report"] is not None and PLACEHOLDER not in flags["report"]


def pages(flags: Flags, names: list[str]) -> dict[str, dict[str, str]]:
    """Return the files of each series' report and plot. A name is made safe for a file, and kept distinct."""
    if flags["report_data"] and (flags["report"] is None or is_batch_report(flags, names)):
        raise InputError(
            "--report-data puts the data in the report of one series. Give --report too, and in a batch put "
            f"{PLACEHOLDER} in that file's name."
        )
    wanted = {kind: flags[kind] for kind in ("report", "plot") if flags[kind] is not None}
    if is_batch_report(flags, names):
        del wanted["report"]
    for kind, path in wanted.items():
        if len(names) > 1 and PLACEHOLDER not in path:
            stem, _, extension = path.rpartition(".")
            raise InputError(
                f"The file has {len(names):,} series, and {flag(kind)} is for one. Pick one with --column, or "
                f"name a file for each, as in '{stem}-{PLACEHOLDER}.{extension}'."
            )
    found: dict[str, dict[str, str]] = {}
    taken: set[str] = set()
    for name in names if wanted else ():
        base = re.sub(r"[^\w-]+", "_", name)[:60]
        stem = base
        copies = 1
        while stem.casefold() in taken:
            copies += 1
            stem = f"{base}-{copies}"
        taken.add(stem.casefold())
        found[name] = {kind: path.replace(PLACEHOLDER, stem) for kind, path in wanted.items()}
    return found


def write_pages(result: Any, files: Mapping[str, str], flags: Flags) -> None:
    if "report" in files:
        result.report(files["report"], data=flags["report_data"])
    if "plot" in files:
        write_plot(result, files["plot"])


def write_plot(result: Any, path: str) -> None:
    import matplotlib

    matplotlib.use("agg")  # no window opens
    from matplotlib import pyplot

    figure = result.plot().figure
    # In memory first: matplotlib's PDF writer hides a failed write behind an error of its own.
    picture = io.BytesIO()
    figure.savefig(picture, format=Path(path).suffix[1:].lower() or "png", dpi=150)
    with atomic_write(path) as draft:
        draft.write_bytes(picture.getvalue())
    pyplot.close(figure)


def tell(text: str, flags: Flags) -> None:
    """Print the answer in words, out of the way of a table on standard output."""
    if not flags["quiet"]:
        say(text, aside=any(flags.get(name) in ("-", "/dev/stdout") for name in (*OUTPUTS, *SAVED_FOR_ONE)))
