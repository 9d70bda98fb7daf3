"""What the command line prints. Names come from files, so their control characters are escaped."""

import io
import re
import sys
from collections.abc import Collection

from amb.report.words import plain

_KEYWORD = re.compile(
    r"""(?P<quoted>(?<!\w)'[^'\n]*'|"[^"\n]*"|\w+\{[^{}]*\})"""
    r"""|(?<![\w.-])(?P<name>[a-z_]+)=(?P<value>True|False|(?=[\w'"(\[-]))?"""
)
# Advice whose flag has another name than its keyword.
_CALLS = {"report(path, history=True)": "--history-plot FILE.png", "revise_from=False": "--revise-from none"}


def printable(text: str) -> str:
    r"""Spell out control characters, as in \x1b."""
    return "\n".join(map(plain, text.split("\n")))


def one_line(text: str) -> str:
    return printable(text).replace("\n", r"\n")


def escape_what_cannot_be_encoded() -> None:
    """Let output in a narrow code page, such as Windows-1252, show other characters as escapes and not fail."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(text: str, *, aside: bool = False) -> None:
    """Print to standard output, or `aside` to standard error."""
    print(printable(text), file=sys.stderr if aside else sys.stdout, flush=True)


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def as_flags(message: str, keywords: Collection[str]) -> str:
    """Respell the library's advice for the command line, leaving quoted text and a spec file's options alone.

    >>> as_flags("Pass log=False, or give start=.", {"log", "start"})
    'Pass --no-log, or give --start.'
    """

    def respell(match: re.Match[str]) -> str:
        name, value = match["name"], match["value"]
        if name not in keywords:
            return match[0]
        if value == "False":
            return flag(f"no_{name}")
        value_follows = value == ""
        return f"{flag(name)} " if value_follows else flag(name)

    def repeat(match: re.Match[str]) -> str:
        return " ".join(f"by={name}" for name in re.findall(r"""'[^']*'|"[^"]*\"""", match[1]))

    for call, flags in _CALLS.items():
        message = message.replace(call, flags)
    return _KEYWORD.sub(respell, re.sub(r"\bby=\[(.*?['\"])\]", repeat, message))


def announce_compiling() -> None:
    """Arrange to say why a first run is slow."""
    from amb.algebra.compiled import has_cache_folder, on_first_compile

    def announce() -> None:
        if not has_cache_folder():
            say(
                "amb: compiling. No folder is writable for the compiled code, so every run will do this. "
                "Set NUMBA_CACHE_DIR to a writable folder to keep it.",
                aside=True,
            )
        else:
            say("amb: compiling once, which takes some seconds. Later runs start quickly.", aside=True)

    on_first_compile(announce)
