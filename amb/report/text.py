"""`summary()`: the findings as plain text."""

import re
import textwrap
from typing import Any

from amb.report.findings import Findings
from amb.results.decomposition import Decomposition

WIDTH = 79
LABEL = 13
_POWERS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹·", "0123456789.")


class Summary(str):
    """A string that shows as itself, without quotes, when it is the last expression in a REPL or a notebook."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def summary(result: Decomposition) -> Summary:
    found = Findings(result)
    first, *others = found.answer
    title = f"{found.name}: {found.sample}"
    blocks = [
        f"{title}\n{'=' * min(len(title), WIDTH)}",
        *(entry("Warning", alert) for alert in found.alerts),
        *(wrapped(paragraph) for paragraph in (f"{found.headline} {first}", *others)),
        "\n".join(entry(label, text) for label, text in (found.facts | {"Model": _model(result)}).items()),
        "\n".join([entry("Checks", f"{found.quality.verdict}. {found.quality.reason}"), *_checks(found)]),
        "\n".join(entry("" if i else "Notes", note, "- ") for i, note in enumerate(found.notes)),
    ]
    return Summary("\n\n".join(filter(None, blocks)))


def _model(result: Decomposition) -> str:
    """Spell the model in ASCII, which every console and log file can take."""
    return re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹·]+", lambda power: "^" + power[0].translate(_POWERS), str(result.model))


def _checks(found: Findings) -> list[str]:
    return [f"{'':{LABEL}}{name:34}{figure:12}{verdict}" for name, figure, verdict in found.checks]


def entry(label: str, text: str, bullet: str = "") -> str:
    return wrapped(text, f"{label:{LABEL}}{bullet}")


def wrapped(text: str, lead: str = "") -> str:
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )
