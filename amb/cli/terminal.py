"""What the command line prints. Names come from files, so they are shown as text and never obeyed."""

import re
import sys
from collections.abc import Collection

from amb.report.words import plain

_KEYWORD = re.compile(
    r"""(?P<quoted>(?<!\w)'[^'\n]*'|"[^"\n]*")|(?<![\w-])(?P<name>[a-z_]+)=(?P<value>True|False|(?=[\w'"(\[-]))?"""
)


def printable(text: str) -> str:
    r"""Spell out control characters, as in \x1b."""
    return "\n".join(map(plain, text.split("\n")))


def one_line(text: str) -> str:
    return printable(text).replace("\n", r"\n")


def say(text: str, *, aside: bool = False) -> None:
    """Print to standard output, or `aside` to standard error, in whatever the stream can encode."""
    stream = sys.stderr if aside else sys.stdout
    encoding = stream.encoding or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def as_flags(message: str, keywords: Collection[str]) -> str:
    """Respell the library's advice for the command line, leaving quoted text alone.

    >>> as_flags("Pass log=False, or give start=.", {"log", "start"})
    'Pass --no-log, or give --start.'
    """

    def respell(match: re.Match[str]) -> str:
        name, value = match["name"], match["value"]
        if name not in keywords:
            return match[0]
        return flag(f"no_{name}" if value == "False" else name) + " " * (value == "")

    return _KEYWORD.sub(respell, message)


def announce_compiling() -> None:
    """Arrange to say why a first run is slow."""
    from amb.algebra.compiled import on_first_compile

    def announce() -> None:
        from numba.core.caching import FunctionCache

        try:
            FunctionCache(on_first_compile)  # numba's own search for a folder, as for a kernel beside it
        except RuntimeError:
            say(
                "amb: compiling. No folder is writable for the compiled code, so every run will do this. "
                "Set NUMBA_CACHE_DIR to a writable folder to keep it.",
                aside=True,
            )
        else:
            say("amb: compiling once, which takes some seconds. Later runs start quickly.", aside=True)

    on_first_compile(announce)
