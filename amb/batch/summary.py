"""A batch's tables: the components, and a row of quality for each series."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from amb.arima.model import orders_label
from amb.diagnostics import Quality, quality
from amb.pipeline.fitted import FittedSeries
from amb.series import Timeline
from amb.storage.batch import Outcome, successful
from amb.storage.result import STORED
from amb.support.wording import without_folders

Record = dict[str, Any]

_CHECKS = [name for name in Quality("", "", ()).values() if name not in ("verdict", "reason")]
_SCHEMA = {
    "series": pl.String,
    "status": pl.String,
    "error": pl.String,
    "verdict": pl.String,
    "reason": pl.String,
    "flag": pl.String,
    "model": pl.String,
    "log": pl.Boolean,
    "mean": pl.Boolean,
    "calendar": pl.String,
    "outliers": pl.Int64,
    "observations": pl.Int64,
    "sigma": pl.Float64,
    "loglik": pl.Float64,
    **dict.fromkeys(_CHECKS, pl.Float64),
    "warnings": pl.Int64,
    "notes": pl.String,
}


def ok_row(name: str, fitted: FittedSeries, flag: str | None) -> Record:
    """Return the summary's row for a series that has a result."""
    solution = fitted.solution
    fit = solution.fit
    return {
        "series": name,
        "status": "ok",
        "flag": flag,
        "model": orders_label(fit.model),
        "log": solution.log,
        "mean": fit.model.mean,
        "calendar": ", ".join(map(str, solution.design.calendar)) or None,
        "outliers": len(solution.design.outliers),
        "observations": int(np.count_nonzero(~np.isnan(solution.y))),
        "sigma": float(np.sqrt(fit.sigma2)),
        "loglik": float(fit.loglik),
        **quality(fitted).values(),
        "warnings": len(fitted.notes.urgent),
        "notes": " ".join(fitted.notes.sentences) or None,
    }


def failed_row(name: str, error: str) -> Record:
    return {"series": name, "status": "failed", "error": without_folders(error)}


def summary_table(rows: list[Record]) -> pl.DataFrame:
    return urgent_first(pl.from_dicts(rows, _SCHEMA))


def urgent_first(table: pl.DataFrame) -> pl.DataFrame:
    """Order the rows: failed, bad, flagged, uncertain, warned of, and the rest. Equals keep their order."""
    verdict = pl.col("verdict")
    priorities = [
        pl.col("status") != "ok",
        verdict == "bad",
        pl.col("flag").is_not_null(),
        verdict == "uncertain",
        pl.col("warnings") > 0,
    ]
    return table.sort(priorities, descending=True, nulls_last=True, maintain_order=True)


def to_review(summary: pl.DataFrame) -> pl.DataFrame:
    """Return the rows of series that did not fail, but have a bad verdict or a flag."""
    return summary.filter((pl.col("verdict") == "bad") | pl.col("flag").is_not_null())


def tally(summary: pl.DataFrame) -> str:
    """Format the counts, as in "12 series: 9 good, 2 uncertain, 1 failed"."""
    verdicts = summary["verdict"].fill_null("failed")
    counts = {word: int((verdicts == word).sum()) for word in ("good", "uncertain", "bad", "failed")}
    return f"{summary.height:,} series: " + ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)


def components_table(outcomes: Mapping[str, Outcome]) -> pl.DataFrame:
    """Return `series`, then `date` or `t` (both, if some series have dates and some none), then the `STORED`.

    It is built from whole arrays, since a table for each series would take many times as long.
    """
    results = successful(outcomes)
    timelines = [result.series.timeline for result in results.values()]
    blocks = [result.kept.columns for result in results.values()]
    lengths = [block.shape[1] for block in blocks]

    series_of_row = np.repeat(np.arange(len(results)), lengths)
    is_dated = np.array([timeline.dated for timeline in timelines], dtype=bool)[series_of_row]
    # The empty first pieces serve a batch with no result. The cache serves series that share their dates.
    keys = np.concatenate([np.arange(0), *map(cache(_days_or_rows), timelines, lengths)])
    values = np.hstack([np.empty((len(STORED), 0)), *blocks])
    table = pl.DataFrame(
        [
            pl.Series("series", list(results), dtype=pl.String).gather(series_of_row),
            pl.Series("date", keys).set(pl.Series(~is_dated), None).cast(pl.Date),
            pl.Series("t", keys).set(pl.Series(is_dated), None),
            *(pl.Series(name, column, nan_to_null=True) for name, column in zip(STORED, values, strict=True)),
        ]
    )
    key_names = sorted({timeline.key for timeline in timelines}) or ["date"]
    return table.select("series", *key_names, *STORED)


def _days_or_rows(timeline: Timeline, length: int) -> np.ndarray:
    rows = np.arange(length)
    return timeline.days(rows) if timeline.dated else rows
