"""`Comovement.summary()`: the table of stylised facts, as text."""

from typing import TYPE_CHECKING, Any

from amb.report import words
from amb.report.text import WIDTH, Summary, entry, wrapped
from amb.report.units import SIGNS
from amb.series import Series

if TYPE_CHECKING:
    from amb.cycles.comovement import Comovement

MOST_ROWS = 40
LONGEST_NAME = 16
HEADER = ("", "SD", "Relative", "Correlation", "In phase", "Timing")


def summary(found: "Comovement", reference: Series) -> Summary:
    from tabulate import tabulate

    timeline, rows, name = reference.timeline, reference.extent, words.plain(found.reference)
    others = found.moments[1:]
    dates = f"{timeline.label(rows.start)} to {timeline.label(rows.stop - 1)}"
    title = f"The {found.component} of {name} and {len(others):,} more: {dates}"
    along, against = len(others.filter(others["lower"] > 0)), len(others.filter(others["upper"] < 0))
    answer = (
        f"Of the {len(others):,} other series, {along} move{'s' if along == 1 else ''} with "
        f"{name} and {against} against it, by the {words.share(found.level)} intervals of their correlations."
    )
    cells = [_cells(row, 1 - found.level) for row in found.moments.head(MOST_ROWS).iter_rows(named=True)]
    cells[0][3:] = [""] * 3
    align = ("left", "right", "right", "right", "right", "left")
    table = tabulate(cells, HEADER, "plain", colalign=align, disable_numparse=True)
    if len(found.moments) > MOST_ROWS:
        table += f"\nThe table `moments` has {len(found.moments) - MOST_ROWS:,} more."
    key = (
        f"SD is the standard deviation, and Relative that over the SD of {name}. In phase is the share of dates at "
        "which both rise or both fall between their turning points; a star marks one that chance does not explain. "
        "Timing names a significant lead or lag."
    )
    notes = "\n".join(entry("" if i else "Notes", words.plain(note), "- ") for i, note in enumerate(found.notes))
    blocks = [f"{title}\n{'=' * min(len(title), WIDTH)}", wrapped(answer), table, wrapped(key), notes]
    return Summary("\n\n".join(filter(None, blocks)))


def _cells(row: dict[str, Any], size: float) -> list[str]:
    name = words.plain(row["series"])
    correlation, in_phase = "-", "-"
    if row["correlation"] is not None:
        correlation = f"{row['correlation']:z.2f} ({row['lower']:z.2f} to {row['upper']:z.2f})"
    if row["concordance"] is not None:
        is_significant = row["concordance_p"] is not None and row["concordance_p"] < size
        in_phase = f"{'*' if is_significant else ''}{row['concordance']:.0%}"
    return [
        name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 3] + "...",
        words.number(row["sd"]) + SIGNS[row["unit"]],
        "-" if row["relative_sd"] is None else words.number(row["relative_sd"], max(row["relative_sd"] / 10, 0.1)),
        correlation,
        in_phase,
        _timing(row, size),
    ]


def _timing(row: dict[str, Any], size: float) -> str:
    if row["lead_p"] is None or row["lead_p"] >= size:
        return ""
    return "leads" if row["lead"] > 0 else "lags"
