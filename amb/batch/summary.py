"""A batch's tables: the components, and a row of quality for each series."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from amb.arima.model import orders_label
from amb.diagnostics import Quality, quality
from amb.pipeline.fitted import FittedSeries
from amb.storage.batch import Outcome
from amb.storage.result import STORED
from amb.support.wording import without_folders

Record = dict[str, Any]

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


def ok_row(name: str, fitted: FittedSeries, flag: str | None) -> Record:
    solution, fit = fitted.solution, fitted.solution.fit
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


def components_table(outcomes: Mapping[str, Outcome]) -> pl.DataFrame:
    """Return `series`, then `date` or `t` (both, if some series have dates and some none), then the `STORED`."""
    parts = [(name, x.series.timeline, x.kept.columns) for name, x in outcomes.items() if x.ok and x.series and x.kept]
    owners = np.repeat(np.arange(len(parts)), [columns.shape[1] for _, _, columns in parts])
    dated = np.array([timeline.dated for _, timeline, _ in parts], dtype=bool)[owners]
    stamps_of = cache(lambda timeline, n: timeline.days(np.arange(n)) if timeline.dated else np.arange(n))
    stamps = np.concatenate([np.arange(0), *(stamps_of(timeline, x.shape[1]) for _, timeline, x in parts)])
    values = np.hstack([np.empty((len(STORED), 0)), *(columns for _, _, columns in parts)])
    table = pl.DataFrame(
        [
            pl.Series("series", [name for name, _, _ in parts], dtype=pl.String).gather(owners),
            pl.Series("date", stamps).set(pl.Series(~dated), None).cast(pl.Date),
            pl.Series("t", stamps).set(pl.Series(dated), None),
            *(pl.Series(name, row, nan_to_null=True) for name, row in zip(STORED, values, strict=True)),
        ]
    )
    keys = sorted({timeline.key for _, timeline, _ in parts}) or ["date"]
    return table.select("series", *keys, *STORED)
