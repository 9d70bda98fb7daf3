"""The commands, and how a run ends."""

import atexit
import gc
from collections.abc import Sequence
from typing import Annotated

import typer

from amb import __version__
from amb.cli import decompose, filter, reproduce
from amb.cli.flags import PLAIN, Command
from amb.cli.terminal import escape_what_cannot_be_encoded, say

EXAMPLES = """\b
Examples:
  amb decompose uk_gas
  amb decompose sales.csv --out components.csv --report sales.html
  amb filter hp us_gdp --log --out -
  amb reproduce kaiser-maravall

Exit status: 0 on success, 2 for bad input or usage, and 1 when a batch had failures or a table did not
reproduce.
"""

app = typer.Typer(**PLAIN, epilog=EXAMPLES)
app.command(cls=Command, epilog=decompose.EXAMPLES)(decompose.decompose)
app.add_typer(
    typer.Typer(**PLAIN, cls=filter.Methods, epilog=filter.EXAMPLES, subcommand_metavar="METHOD FILE [FLAGS]"),
    name="filter",
    help="Split a series into trend and cycle by a filter, such as Hodrick-Prescott.",
)
app.command(cls=Command, epilog=reproduce.EXAMPLES)(reproduce.reproduce)


def _print_version(asked: bool) -> None:
    if asked:
        say(f"amb {__version__}")
        raise typer.Exit


@app.callback()
def _amb(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Seasonal adjustment and business cycles by ARIMA-model-based signal extraction.

    Start with `amb decompose FILE`, which needs no flags. `amb COMMAND --help` lists the flags of a command.
    """


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and exit with its status."""
    if arguments is None:
        # The process is ours. Searching the libraries' objects for garbage, as they are imported and again at
        # exit, would take a quarter of a short run.
        gc.set_threshold(200_000)  # new objects between two searches
        atexit.register(gc.freeze)
    escape_what_cannot_be_encoded()
    app(arguments, prog_name="amb")
