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
    "misprint": ("!", "the print is wrong, and amb gives the corrected value"),
    "unresolved": ("?", "no reading of the paper is known to give the printed table"),
    "needs-data": ("-", "needs data that are lost"),
    FAILED: ("X", "amb's value is not what it should be"),
}


def printed_cells(paper: str) -> pl.DataFrame:
    """Return `table, row, column, published, tolerance, status, expected`, and `text`: the digits as printed.

    `tolerance` is absolute. `expected` is an independent computation: the correction of a misprint, or the
    long-run value of a simulation.
    """
    content = resources.files("amb.papers").joinpath("printed", f"{paper}.csv").read_bytes()
    cells = pl.read_csv(content, infer_schema=False)
    return cells.with_columns(pl.col("published", "tolerance", "expected").cast(pl.Float64), text="published")


def judge(cells: pl.DataFrame) -> pl.DataFrame:
    """Keep the status of each printed cell whose `computed` value bears it out, and set the others to "failed"."""

    def near(target: str) -> pl.Expr:
        return (pl.col("computed") - pl.col(target)).abs() <= pl.col("tolerance") * (1 + 1e-9)

    status = pl.col("status")
    holds = (
        ((status == "exact") & near("published"))
        | ((status == "monte-carlo") & (near("published") | near("expected")))
        | ((status == "misprint") & near("expected"))
        | ((status == "unresolved") & pl.col("computed").is_finite())
        | (status == "needs-data")
    )
    return cells.with_columns(status=pl.when(holds).then(status).otherwise(pl.lit(FAILED)))
