"""Decode a binary file in another process first.

The Parquet and Excel libraries trust the sizes that a file states. Where damage makes one absurd they abort
the process, and no `except` can catch that: a notebook would lose its kernel.
"""

import os
import subprocess
import sys

from amb.io.reading import limits

_READY = b"ready"
_SCRIPT = """
import io, sys, {library}
data = sys.stdin.buffer.read()
print("ready", flush=True)
try:
    {decode}
except BaseException as error:
    print(ascii(str(error))[1:-1][:200])
    sys.exit(1)
"""
_DECODE = {
    "polars": """table = polars.scan_parquet(io.BytesIO(data))
    cells = table.select(polars.len()).collect().item() * table.collect_schema().len()
    if cells <= {cells}:
        table.collect().select(polars.col(polars.Date, polars.Datetime).cast(polars.String))""",
    "fastexcel": """book = fastexcel.read_excel(data)
    for name in book.sheet_names:
        try:
            book.load_sheet(name, header_row=None, dtypes="string")
        except fastexcel.FastExcelError:
            pass  # it is raised again if that sheet is read""",
}


def rehearse(library: str, data: bytes) -> None:
    """Raise ValueError if `library` fails on `data`. Where no process can be started, do nothing."""
    if getattr(sys, "frozen", False) or not os.path.basename(sys.executable or "").lower().startswith("python"):
        return
    script = _SCRIPT.format(library=library, decode=_DECODE[library].format(cells=limits.CELLS))
    # The same libraries as here, and nothing from the folder of downloads in which the user may be working.
    paths = os.pathsep.join(path for path in sys.path if path)
    environment = os.environ | {"PYTHONPATH": paths, "RUST_BACKTRACE": "0"}
    try:
        done = subprocess.run([sys.executable, "-P", "-c", script], input=data, capture_output=True, env=environment)
    except OSError:
        return
    if done.returncode and done.stdout.startswith(_READY):
        cause = done.stdout.removeprefix(_READY).decode(errors="replace").partition("\\n")[0].strip()
        raise ValueError(cause or "it asks for more memory than there is")
