"""`summary()`: the findings as plain text, and the layout that all summaries share."""

import re
import textwrap
from collections.abc import Iterable
from typing import Any

from amb.report.checks import check_lines
from amb.report.facts import facts
from amb.report.findings import Findings
from amb.report.narrative import narrative
from amb.report.words import plain
from amb.results.decomposition import Decomposition

WIDTH = 79  # characters in a line
LABEL = 13  # characters for a label, such as "Model"
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹·"
_AS_DIGITS = str.maketrans(_SUPERSCRIPTS, "0123456789.")
# A line does not break within a short polynomial, or between the kind of an outlier and its date.
_KEPT_TOGETHER = re.compile(r"\(1 [-+] [^()]{1,24}\)|\b(?:AO|LS|TC|SO|RP|TL) (?:= )?\S+")
_UNBREAKABLE_SPACE = "\0"  # no text holds it, since `plain` spells control characters out


class Summary(str):
    """A string that shows as itself, without quotes, when it is the last expression in a REPL or a notebook."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def summary(result: Decomposition) -> Summary:
    found = Findings(result)
    story = narrative(found)
    labelled = facts(found)
    labelled["Model"] = _in_ascii(labelled["Model"])
    return joined(
        heading(f"{found.name}: {found.sample}"),
        *(entry("Warning", alert) for alert in found.alerts),
        wrapped(story.opening),
        *map(wrapped, story.details),
        "\n".join(entry(label, text) for label, text in labelled.items()),
        _checks(found),
        notes_block(found.notes),
    )


def _in_ascii(model: str) -> str:
    """Format a model's powers as in "B^12", which every console and log file can take."""
    return re.sub(f"[{_SUPERSCRIPTS}]+", lambda power: "^" + power[0].translate(_AS_DIGITS), model)


def _checks(found: Findings) -> str:
    lines = [entry("Checks", f"{found.quality.verdict}. {found.finding_of_checks}")]
    for name, figure, verdict in check_lines(found.quality):
        lines.append(f"{'':{LABEL}}{name:34}{figure:12}{verdict}")
    return "\n".join(lines)


def joined(*blocks: str) -> Summary:
    """Join the blocks that are not empty, with a blank line between them."""
    return Summary("\n\n".join(block for block in blocks if block))


def heading(title: str) -> str:
    return f"{title}\n{'=' * min(len(title), WIDTH)}"


def notes_block(notes: Iterable[str]) -> str:
    """Lay out notes as a list under the label "Notes"."""
    return "\n".join(entry("" if i else "Notes", plain(note), "- ") for i, note in enumerate(notes))


def entry(label: str, text: str, bullet: str = "") -> str:
    """Lay out a text to the right of its label."""
    return wrapped(text, f"{label:{LABEL}}{bullet}")


def wrapped(text: str, lead: str = "") -> str:
    """Break a text into lines. The first begins with `lead`, and the others are indented as far."""
    text = _KEPT_TOGETHER.sub(lambda match: match[0].replace(" ", _UNBREAKABLE_SPACE), text)
    lines = textwrap.fill(
        text,
        WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return lines.replace(_UNBREAKABLE_SPACE, " ")
