"""A batch's quality table: a row for each series, with those that need a look first."""

from typing import Any

import polars as pl

from amb.arima.model import orders_label
from amb.pipeline.diagnostics import Quality, quality
from amb.pipeline.result import Decomposition

Row = dict[str, Any]

_CHECKS = [name for name in Quality("", "", ()).values() if name not in ("verdict", "reason")]
_SCHEMA = {
    **dict.fromkeys(("series", "status", "error", "verdict", "reason", "flag", "model"), pl.String),
    **dict.fromkeys(("log", "mean"), pl.Boolean),
    "calendar": pl.String,
    **dict.fromkeys(("outliers", "observations"), pl.Int64),
    **dict.fromkeys(("sigma", "loglik", *_CHECKS), pl.Float64),
    "warnings": pl.Int64,
    "notes": pl.String,
}


def ok_row(name: str, result: Decomposition, flag: str | None, warned: list[str]) -> Row:
    solution = result._solution
    return {
        "series": name,
        "status": "ok",
        "flag": flag,
        "model": orders_label(result.model),
        "log": bool(result.log),
        "mean": result.model.mean,
        "calendar": ", ".join(solution.design.calendar) or None,
        "outliers": len(solution.design.outliers),
        "observations": len(solution.y) - len(solution.fit.gaps),
        "sigma": result.sigma,
        "loglik": float(result.loglik),
        **quality(result).values(),
        "warnings": len(warned),
        "notes": " ".join(dict.fromkeys([*result.notes, *warned])) or None,
    }


def failed_row(name: str, error: str) -> Row:
    return {"series": name, "status": "failed", "error": error}


def summary_table(rows: list[Row]) -> pl.DataFrame:
    return urgent_first(pl.from_dicts(rows, _SCHEMA))


def urgent_first(table: pl.DataFrame) -> pl.DataFrame:
    """Order the rows: failed, bad, flagged, uncertain, warned of, and the rest. Equals keep their order."""
    verdict = pl.col("verdict")
    tests = [pl.col("status") != "ok", verdict == "bad", pl.col("flag").is_not_null(), verdict == "uncertain"]
    return table.sort([*tests, pl.col("warnings") > 0], descending=True, nulls_last=True, maintain_order=True)


def to_review(summary: pl.DataFrame) -> pl.DataFrame:
    """Return the rows of series that did not fail, but have a bad verdict or a flag."""
    return summary.filter((pl.col("verdict") == "bad") | pl.col("flag").is_not_null())


def tally(summary: pl.DataFrame) -> str:
    """Spell the counts, as in "12 series: 9 good, 2 uncertain, 1 failed"."""
    found = summary["verdict"].fill_null("failed")
    counts = {word: int((found == word).sum()) for word in ("good", "uncertain", "bad", "failed")}
    return f"{summary.height:,} series: " + ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)
