"""The flags that the commands share, and the spellings that every command takes."""

import os
import re
import sys
import warnings
from contextlib import suppress
from functools import partial
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from amb.cli.terminal import as_flags, one_line, say
from amb.cli.values import TRUTH
from amb.errors import AmbError
from amb.support.wording import advice_spelled_by

# Without markup, no text is ever read as a style, and rich is not imported.
PLAIN: dict[str, Any] = {
    "rich_markup_mode": None,
    "pretty_exceptions_enable": False,
    "add_completion": False,
    "no_args_is_help": True,
    "context_settings": {"help_option_names": ["-h", "--help"], "max_content_width": 110},
}

INTERRUPTED, CLOSED_PIPE = 130, 141  # as a shell reports a program that SIGINT or SIGPIPE stopped
SWITCH = "[yes|no]"
_WORDS = ("already", "percent", "calendar.adjusted", "auto", "arima", "airline.*")
_SETTING = re.compile("|".join([*TRUTH, *_WORDS, r"\d+", ".*=.*"]), re.I)
_NUMBER = re.compile(r"\d+(\.\d*)?")
_PERIOD = re.compile(r"\d[\dQq-]*")


def option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


File = Annotated[
    str,
    typer.Argument(
        metavar="FILE",
        help="A CSV, text, Excel, Parquet or JSON file; - for standard input; or a sample such as uk_gas.",
    ),
]
Out = Annotated[
    str | None,
    option("FILE", "Write the table: .csv, .tsv, .parquet, .xlsx, .json, or - for CSV.", "--out", "-o"),
]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Print only warnings and errors.")]
Columns = Annotated[list[str] | None, option("NAME", "The series to read. Repeat it for several. Default: all.")]
By = Annotated[
    list[str] | None, option("NAME", "In a long table, the column whose labels name the series. Repeat it for several.")
]
Sheet = Annotated[
    list[str] | None, option("NAME", "A workbook's sheet, by name or number. To join sheets, repeat it or say all.")
]
Cells = Annotated[str | None, option("RANGE", "The only cells to read, such as B5:K400.")]
Encoding = Annotated[str | None, option("NAME", "A text file's encoding, such as cp1250 or shift_jis.")]
YearStarts = Annotated[int | None, option("MONTH", "The first month of a fiscal year, such as 4.")]
Start = Annotated[str | None, option("DATE", "The first period of a file without dates, such as 1990-01.")]
Period = Annotated[
    int | None, option("N", "Observations a year, such as 12, for a file without dates or with several frequencies.")
]
Decimal = Annotated[str | None, option("MARK", "The decimal mark, . or , where the numbers do not show it.")]
DayFirst = Annotated[str | None, option(SWITCH, "Whether 01/02/1990 is in February.")]


class Command(TyperCommand):
    """A command whose switches may stand alone, and whose bad input ends in one message and status 2."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        metavars = {name: getattr(x, "metavar", None) or "" for x in self.params for name in x.opts}
        return super().parse_args(ctx, _with_values(args, metavars))

    def invoke(self, ctx: Any) -> Any:
        from amb.io.protection import recording_reads  # --help needs no numpy

        keywords = {parameter.name or "" for parameter in self.params}
        in_flags = partial(as_flags, keywords=keywords)

        def show(message: Any, *_: Any, **__: Any) -> None:
            say(f"amb: warning: {one_line(in_flags(str(message)))}", aside=True)

        try:
            with warnings.catch_warnings(), recording_reads(), advice_spelled_by(in_flags):
                warnings.showwarning = show
                return super().invoke(ctx)
        except AmbError as error:
            say(f"amb: error: {one_line(in_flags(str(error)))}", aside=True)
            raise typer.Exit(2) from None
        except KeyboardInterrupt as interrupt:
            say(f"amb: interrupted. {interrupt}".rstrip(), aside=True)
            raise typer.Exit(INTERRUPTED) from None
        except OSError as error:  # the library reports on files, so this is standard output or a temporary folder
            with suppress(OSError):  # what is still buffered must not fail again at exit
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                raise typer.Exit(CLOSED_PIPE) from None
            say(f"amb: error: {one_line(str(error))}", aside=True)
            raise typer.Exit(2) from None


def _with_values(args: list[str], metavars: dict[str, str]) -> list[str]:
    """Give each flag one value: --log is --log=yes, --no-log is --log=no, and --order 0 1 1 is --order=0,1,1.

    A flag may also be spelled as its keyword is, with underscores.
    """
    done = []
    rest = list(args)
    while rest and rest[0] != "--":
        word = re.sub(r"^--\w[\w-]*", lambda flag: flag[0].replace("_", "-"), rest.pop(0))
        metavar = metavars.get(word, "")
        positive = word.replace("--no-", "--", 1)
        if word not in metavars and re.search(r"\bno\b", metavars.get(positive, "")):
            done.append(f"{positive}=no")
        elif metavar.startswith("[yes|no"):
            has_value = rest and not rest[0].startswith("-") and _SETTING.fullmatch(rest[0])
            done.append(f"{word}={rest.pop(0) if has_value else 'yes'}")
        elif word.startswith("--") and metavar and rest:
            parts = [rest.pop(0)]
            while len(parts) <= metavar.count(",") and rest and all(map(_NUMBER.fullmatch, [*parts, rest[0]])):
                parts.append(rest.pop(0))
            if word == "--span" and rest and all(map(_PERIOD.fullmatch, [*parts, rest[0]])):
                parts.append(rest.pop(0))
            done += [word, ",".join(parts)]
        else:
            done.append(word)
    return done + rest
