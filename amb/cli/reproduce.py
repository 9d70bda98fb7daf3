"""The flags of `amb reproduce`."""

from typing import Annotated

import typer

from amb.cli import flags, values
from amb.cli.flags import option
from amb.cli.terminal import announce_compiling

EXAMPLES = """\b
Examples:
  amb reproduce
  amb reproduce kaiser-maravall 3.1
  amb reproduce kaiser-maravall 3.2 --out table.tex
  amb reproduce kaiser-maravall 6.3a --model 'airline -0.4,-0.6'
  amb reproduce mohr --out mohr.csv
  amb reproduce kaiser-maravall --fetch --figures figures
"""


def reproduce(
    paper: Annotated[
        str | None,
        typer.Argument(metavar="PAPER", help="kaiser-maravall, mohr, schlicht, otsu or iannaccone-otranto."),
    ] = None,
    table: Annotated[str | None, typer.Argument(metavar="TABLE", help="One of its tables, such as 3.1.")] = None,
    out: flags.Out = None,
    fetch: Annotated[bool, typer.Option("--fetch", help="Download Kaiser and Maravall's Spanish series.")] = False,
    figures: Annotated[str | None, option("FOLDER", "Draw the paper's figures into this folder.")] = None,
    manual: Annotated[str | None, option("FILE.md", "Write the manual's page on the papers.")] = None,
    data: Annotated[str | None, option("FILE", "Your own series, in place of the paper's.")] = None,
    model: Annotated[
        list[str] | None, option("MODEL", f"Your own model, as in '{values.MODEL_EXAMPLE}'. Repeat it for several.")
    ] = None,
    lamb: Annotated[float | None, option("NUMBER", "The HP smoothing parameter, in place of the paper's.")] = None,
    seed: Annotated[int | None, option("N", "The seed of the simulations, in place of the default one.")] = None,
    column: Annotated[str | None, option("NAME", "The series to read from --data.")] = None,
    start: flags.Start = None,
    period: flags.Period = None,
) -> None:
    """Recompute the tables of a paper, and compare them with the published figures.

    Without PAPER, it runs every paper. With --data, --model or --lamb it applies the paper's method to your own case,
    and compares nothing.
    """
    given = dict(locals())
    from amb.cli.source import sample
    from amb.papers.command import run

    announce_compiling()
    bundled = None if data is None else sample(data)
    if bundled is not None:
        given["data"] = bundled
    del given["model"]
    if model:
        given["models"] = {text: values.model(text) for text in model}
    raise typer.Exit(run(**given))
