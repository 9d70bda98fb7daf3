"""The syntax of a spec file: blocks such as `regression{variables=(td easter[8])}`, with # for comments."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from amb.errors import InputError
from amb.importers.files import within
from amb.support.wording import listed, quote

BLOCKS = (
    *("series", "composite", "transform", "regression", "arima", "automdl", "pickmdl", "outlier", "estimate"),
    *("forecast", "seats", "x11", "x11regression", "force"),
)
PRINTING = ("check", "identify", "history", "slidingspans", "spectrum", "metadata")

_TOKEN = re.compile(
    r"""(?P<skip>[^\S\n]+|\#.*)|(?P<newline>\n)|(?P<mark>[{}()=,])|"(?P<text>[^"\n]*)"|'(?P<also>[^'\n]*)'"""
    r"""|(?P<word>(?:[^\s{}()\[\]=,#"']|[ ]?\[[^\[\]\n]{0,200}\])++)|(?P<stray>.)"""
)


class Token(NamedTuple):
    kind: str  # "word", "text", "end", or the mark itself
    text: str
    line: int


class Argument(NamedTuple):
    """An item that was left empty between commas is ""."""

    items: list[str]
    line: int


@dataclass
class Block:
    """A block's arguments. Each is taken as it is translated, so that those which are left can be named."""

    name: str
    line: int = 0  # of a block that the file does not have, 0
    arguments: dict[str, Argument] = field(default_factory=dict)
    century: int = 2000  # of the years that a datevalue or tramo file gives with two digits

    def __bool__(self) -> bool:
        return self.line > 0

    def __contains__(self, name: str) -> bool:
        return name in self.arguments

    def items(self, name: str) -> list[str]:
        """Return an argument's items without taking it."""
        return self.arguments[name].items if name in self else []

    @contextmanager
    def taking(self, name: str, *default: str) -> Iterator[list[str]]:
        """Give an argument's items, and its place to any error in their use."""
        items, line = self.arguments.pop(name, (list(default), self.line))
        with within(f"On line {line or 1}, in {self.name}{{{name}}}"):
            yield items

    @contextmanager
    def one(self, name: str, default: str = "") -> Iterator[str]:
        """Take an argument that has a single value."""
        with self.taking(name, default) as items:
            if len(items) > 1:
                raise InputError(f"It has {len(items)} values. Give one.")
            yield "".join(items) or default

    def choice(self, name: str, default: str, *others: str) -> str:
        """Take an argument that is one of some words, the first of which is its default."""
        with self.one(name, default) as word:
            if word.lower() not in (default, *others):
                raise InputError(f"{quote(word)} is none of {listed(filter(None, (default, *others)), last=' or ')}.")
            return word.lower()

    def words(self, name: str, *known: str) -> list[str]:
        """Take a list of some of the `known` words."""
        with self.taking(name) as items:
            words = [item.lower() for item in items if item]
            if unknown := set(words) - set(known):
                raise InputError(f"{quote(min(unknown))} is none of {listed(known, last=' or ')}.")
            return words

    def spelled(self, name: str) -> str:
        """Return an argument as the file has it, shortened for a message."""
        items = self.arguments[name].items
        shown = [*items[:6], "..."] if len(items) > 6 else items
        value = items[0] if len(items) == 1 else f"({' '.join(shown)})"
        return f"{self.name}{{{name[:40]}={value[:60]}}}"


def parse(text: str) -> dict[str, Block]:
    """Return every kind of block by name. One that the file does not have is empty."""
    blocks = {name: Block(name) for name in (*BLOCKS, *PRINTING)}
    tokens = _tokens(text)[::-1]
    while tokens[-1].kind != "end":
        start = tokens.pop()
        block = blocks.get(start.text.lower())
        if block is None or tokens.pop().kind != "{":
            raise _fault(start, "the start of a block such as series{ was expected")
        if block:
            raise InputError(
                f"On line {start.line}: {block.name}{{}} was already given on line {block.line}. Keep one."
            )
        block.line = start.line
        while True:
            name = tokens.pop()
            if name.kind == "}":
                break
            if name.kind == "end" or tokens[-1].kind == "{":
                raise InputError(f"On line {start.line}: {block.name}{{ is never closed. Add its }}.")
            if name.kind == ",":
                continue
            if name.kind != "word" or tokens.pop().kind != "=":
                raise _fault(name, "an argument such as period=12 was expected")
            if name.text.lower() in block:
                raise InputError(f"On line {name.line}: {quote(name.text)} is given twice. Keep one.")
            items = _model(tokens) if name.text.lower() == "model" else _value(tokens)
            block.arguments[name.text.lower()] = Argument(items, name.line)
    return blocks


def _tokens(text: str) -> list[Token]:
    """Cut a spec file into tokens. Two end marks follow them, so that the parser can look two tokens ahead."""
    tokens = []
    line = 1
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        if kind == "stray":
            raise InputError(f"On line {line}: {quote(match[0])} has no partner on that line. Close it, or remove it.")
        if kind == "newline":
            line += 1
        elif kind != "skip":
            tokens.append(Token({"mark": match[0], "also": "text"}.get(kind, kind), match[kind], line))
    return [*tokens, *[Token("end", "", line)] * 2]


def _value(tokens: list[Token]) -> list[str]:
    """Take one item, or a list in brackets, from the end of the reversed tokens."""
    first = tokens.pop()
    if first.kind in ("word", "text"):
        return [first.text]
    if first.kind != "(":
        raise _fault(first, "a value was expected")
    items = []
    previous = "("
    while True:
        token = tokens.pop()
        if token.kind not in ("word", "text", ",", ")"):
            raise _fault(token, f"the ) of the list that opens on line {first.line} was expected")
        if token.kind in ("word", "text"):
            items.append(token.text)
        elif previous == "," or (previous, token.kind) == ("(", ","):
            items.append("")
        if token.kind == ")":
            return items
        previous = token.kind


def _model(tokens: list[Token]) -> list[str]:
    """A model's factors follow each other up to the next argument."""
    parts = []
    while tokens[-1].kind in ("word", "(", ")", ",") and tokens[-2].kind not in ("=", "{"):
        parts.append(tokens.pop().text)
    return [" ".join(parts)]


def _fault(token: Token, expected: str) -> InputError:
    found = "the end of the file" if token.kind == "end" else quote(token.text)
    return InputError(f"On line {token.line}: {expected}, and {found} was found.")
