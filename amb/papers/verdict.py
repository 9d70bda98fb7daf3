"""The printed cells, and the verdict on each computed value. No computing code imports this module."""

from importlib import resources

import polars as pl

KEYS = ["table", "row", "column"]
COLUMNS = ["paper", *KEYS, "published", "computed", "status"]
FAILED = "failed"
# Each status, with its mark in a printed table and its meaning.
STATUSES = {
    "exact": ("=", "agrees with print, but for rounding"),
    "monte-carlo": ("~", "agrees with print, within the error of the authors' simulation"),
    "later-copy": ("≈", "agrees with print on a later copy of the data, within the table's tolerance"),
    "misprint": ("!", "the print is wrong, and amb gives the corrected value"),
    "unresolved": ("?", "is not reproduced, and amb gives its own value"),
    "needs-data": ("-", "needs data that are not at hand"),
    FAILED: ("X", "amb's value is not what it should be"),
}
# How far an unresolved cell may move from its last value: a share of that value, for the optimisers, and a constant,
# for the two or three of 5,000 draws that other rounding may tip over a threshold.
DRIFT_SHARE = 0.001
DRIFT_CONSTANT = 0.0005


def printed_cells(paper: str, *, copies: bool = False) -> pl.DataFrame:
    """Return `table, row, column, published, tolerance, status, expected, last, on_copy`, and `text`, as printed.

    `tolerance` is absolute. `expected` is an independent computation: the correction of a misprint, or the
    long-run value of a simulation. `last` is amb's own value of an unresolved cell. `on_copy` is the status of a cell
    once the later copies are at hand, and with `copies` it replaces `status`. A range has no `published` value.
    """
    content = resources.files("amb.papers").joinpath("printed", f"{paper}.csv").read_bytes()
    return pl.read_csv(content, infer_schema=False).with_columns(
        pl.col("tolerance", "expected", "last").cast(pl.Float64),
        pl.col("published").cast(pl.Float64, strict=False),
        status=pl.coalesce("on_copy", "status") if copies else "status",
        text="published",
    )


def judge(cells: pl.DataFrame, *, other_draws: bool = False) -> pl.DataFrame:
    """Keep the status of each printed cell whose `computed` value bears it out, and set the others to "failed".

    With `other_draws` than the default ones, an unresolved cell need only be near its long-run value.
    """
    computed = pl.col("computed")
    status = pl.col("status")
    last = pl.col("last")
    tolerance = pl.col("tolerance") * (1 + 1e-9)
    printed_range = pl.col("text").str.split(" to ")  # a single number is both its ends
    low = printed_range.list.first().cast(pl.Float64)
    high = printed_range.list.last().cast(pl.Float64)
    as_printed = computed.is_between(low - tolerance, high + tolerance)
    as_expected = (computed - pl.col("expected")).abs() <= tolerance
    as_last = (computed - last).abs() <= DRIFT_SHARE * last.abs() + DRIFT_CONSTANT
    holds = (
        (status.is_in(["exact", "later-copy"]) & as_printed)
        | ((status == "monte-carlo") & (as_printed | as_expected))
        | ((status == "misprint") & as_expected)
        | ((status == "unresolved") & (as_last | (as_expected & other_draws)))
        | (status == "needs-data")
    )
    return cells.with_columns(status=pl.when(holds).then(status).otherwise(pl.lit(FAILED)))
