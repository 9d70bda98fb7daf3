"""Where a command's answers go."""

import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from amb.cli.terminal import flag, say
from amb.cli.values import items
from amb.errors import InputError
from amb.io.writing import atomic_write, check_output

Flags = dict[str, Any]

PICTURES = (".png", ".svg", ".pdf")
OUTPUTS = {"out": None, "summary": None, "save": (), "save_spec": (), "report": (".html", ".htm"), "plot": PICTURES}
OUTPUTS |= {"probability": None, "history": None, "history_plot": PICTURES, "reliability": None}
INPUTS = ("file", "regressors", "model", "spec", "update", "projection")
PLACEHOLDER = "{series}"


def check_outputs(outputs: Sequence[tuple[str | None, tuple[str, ...] | None]], *inputs: str | None) -> None:
    """Refuse an output, given with its extensions, that cannot be written or would overwrite another file."""
    taken = [path for path in inputs if path != "-"]
    if [path for path, _ in outputs].count("-") > 1:
        raise InputError("Only one table can go to standard output. Give the other a file name.")
    for path, extensions in outputs:
        if path == "-" and extensions is not None:
            raise InputError("Only a table can go to standard output. Give a file name in place of '-'.")
        if path is not None:
            check_output(path, *taken, extensions=extensions)
            taken.append(path)


def check_flags(flags: Flags, names: list[str]) -> None:
    """Check the outputs of `amb decompose`, with the report and plot of each of these series."""
    outputs = [(flags[name], extensions) for name, extensions in OUTPUTS.items()]
    each = [(path, OUTPUTS[kind]) for files in pages(flags, names).values() for kind, path in files.items()]
    inputs = [flags[name] for name in INPUTS] + [x.partition("=")[2] or None for x in items(flags["compare"] or [])]
    check_outputs(outputs, *inputs)
    for page in each:
        check_outputs([page], *inputs)


def is_batch_report(flags: Flags, names: list[str]) -> bool:
    return len(names) > 1 and flags["report"] is not None and PLACEHOLDER not in flags["report"]


def pages(flags: Flags, names: list[str]) -> dict[str, dict[str, str]]:
    """Return the files of each series' report and plot. A name is made safe for a file, and kept distinct."""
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
        stem = base = re.sub(r"[^\w-]+", "_", name)[:60]
        copies = 1
        while stem.casefold() in taken:
            stem = f"{base}-{(copies := copies + 1)}"
        taken.add(stem.casefold())
        found[name] = {kind: path.replace(PLACEHOLDER, stem) for kind, path in wanted.items()}
    return found


def write_pages(result: Any, files: Mapping[str, str]) -> None:
    if "report" in files:
        result.report(files["report"])
    if "plot" in files:
        write_plot(result, files["plot"])


def write_plot(result: Any, path: str) -> None:
    import matplotlib

    matplotlib.use("agg")  # no window opens
    from matplotlib import pyplot

    figure = result.plot().figure
    # In memory first: matplotlib's PDF writer hides a failed write behind an error of its own.
    figure.savefig(picture := io.BytesIO(), format=Path(path).suffix[1:].lower() or "png", dpi=150)
    with atomic_write(path) as draft:
        draft.write_bytes(picture.getvalue())
    pyplot.close(figure)


def tell(text: str, flags: Flags) -> None:
    """Print the answer in words, out of the way of a table on standard output."""
    if not flags["quiet"]:
        say(text, aside=any(flags.get(name) in ("-", "/dev/stdout") for name in OUTPUTS))
