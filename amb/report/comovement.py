"""`Comovement.summary()`: the table of stylised facts, as text."""

from typing import TYPE_CHECKING, Any

from amb.report import words
from amb.report.text import Summary, heading, joined, notes_block, wrapped
from amb.report.units import SIGNS
from amb.series import Series

if TYPE_CHECKING:
    from amb.cycles.comovement import Comovement

MOST_ROWS = 40
LONGEST_NAME = 16
HEADER = ("", "SD", "Relative", "Correlation", "In phase", "Timing")


def summary(found: "Comovement", reference: Series) -> Summary:
    name = words.plain(found.reference)
    label = reference.timeline.label
    dates = f"{label(reference.extent.start)} to {label(reference.extent.stop - 1)}"
    title = f"The {found.component} of {name} and {len(found.moments) - 1:,} more: {dates}"
    key = (
        f"SD is the standard deviation of the {found.component}, and Relative is that over the SD of {name}. In phase "
        "is the share of dates at which both series are in an expansion or both in a recession; a star marks a share "
        "that chance does not explain. Timing names a significant lead or lag."
    )
    return joined(heading(title), wrapped(_answer(found)), _table(found), wrapped(key), notes_block(found.notes))


def _answer(found: "Comovement") -> str:
    """Count the series whose correlation with the reference is significantly positive, and negative."""
    others = found.moments[1:]
    along = (others["lower"] > 0).sum()
    against = (others["upper"] < 0).sum()
    verb = "moves" if along == 1 else "move"
    return (
        f"Of the {len(others):,} other series, {along} {verb} with {words.plain(found.reference)} and {against} "
        f"against it, judged by the {words.share(found.level)} intervals of their correlations."
    )


def _table(found: "Comovement") -> str:
    from tabulate import tabulate

    rows = [_cells(row, 1 - found.level) for row in found.moments.head(MOST_ROWS).iter_rows(named=True)]
    rows[0][3:] = ["", "", ""]  # the reference is not compared with itself
    align = ("left", "right", "right", "right", "right", "left")
    table = tabulate(rows, HEADER, "plain", colalign=align, disable_numparse=True)
    if len(found.moments) > MOST_ROWS:
        table += f"\nThe table `moments` has {len(found.moments) - MOST_ROWS:,} more."
    return table


def _cells(row: dict[str, Any], significance: float) -> list[str]:
    """Format a row of `moments`. A test is significant if its p-value is below `significance`."""
    name = words.plain(row["series"])
    if len(name) > LONGEST_NAME:
        name = name[: LONGEST_NAME - 3] + "..."
    sd = words.number(row["sd"]) + SIGNS[row["unit"]]
    relative = correlation = in_phase = "-"
    if row["relative_sd"] is not None:
        relative = words.number(row["relative_sd"], max(row["relative_sd"] / 10, 0.1))
    if row["correlation"] is not None:
        correlation = f"{row['correlation']:z.2f} ({row['lower']:z.2f} to {row['upper']:z.2f})"
    if row["concordance"] is not None:
        is_significant = row["concordance_p"] is not None and row["concordance_p"] < significance
        in_phase = f"{'*' if is_significant else ''}{row['concordance']:.0%}"
    return [name, sd, relative, correlation, in_phase, _timing(row, significance)]


def _timing(row: dict[str, Any], significance: float) -> str:
    if row["lead_p"] is None or row["lead_p"] >= significance:
        return ""
    return "leads" if row["lead"] > 0 else "lags"
