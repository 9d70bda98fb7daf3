"""What the command line prints. Names come from files, so they are shown as text and never obeyed."""

import codecs
import io
import re
import sys
import unicodedata
from collections.abc import Collection

from amb.report.words import plain

_KEYWORD = re.compile(
    r"""(?P<quoted>(?<!\w)'[^'\n]*'|"[^"\n]*"|\w+\{[^{}]*\})"""
    r"""|(?<![\w.-])(?P<name>[a-z_]+)=(?P<value>True|False|(?=[\w'"(\[-]))?"""
)
_SIGNS = {"−": "-", "–": "-", "≤": "<=", "≥": ">=", "±": "+/-", "×": "x", "→": "->", "≈": "~", "’": "'"}


def printable(text: str) -> str:
    r"""Spell out control characters, as in \x1b."""
    return "\n".join(map(plain, text.split("\n")))


def one_line(text: str) -> str:
    return printable(text).replace("\n", r"\n")


def spell_out_what_cannot_be_encoded() -> None:
    """Let a console with a narrow code page, such as Windows-1252, show λ as lambda and ≤ as <=."""

    def spelled(character: str) -> str:
        if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
            name = greek[2].replace("LAMDA", "LAMBDA")
            return name.lower() if greek[1] == "SMALL" else name.title()
        plain_form = _SIGNS.get(character) or unicodedata.normalize("NFKC", character)
        return plain_form if plain_form.isascii() else ascii(character)[1:-1]

    def handle(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return spelled(error.object[error.start]), error.start + 1

    codecs.register_error("amb.spell", handle)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="amb.spell")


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
        return flag(f"no_{name}" if value == "False" else name) + " " * (value == "")

    def repeat(match: re.Match[str]) -> str:
        return " ".join(f"by={name}" for name in re.findall(r"""'[^']*'|"[^"]*\"""", match[1]))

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
