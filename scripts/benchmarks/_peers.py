"""The peers that scripts/benchmark installs: JDemetra+ through pydemetra, and X-13ARIMA-SEATS."""

import contextlib
import hashlib
import pickle
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from scripts.benchmarks._m3 import Array, Sample

FOLDER = Path(__file__).resolve().parents[2] / ".benchmark"

# JDemetra+'s specifications: logs, outliers and orders automatic; and the calendar tested as well.
AUTOMATIC, WITH_CALENDAR = "rsa3", "rsafull"


@dataclass(frozen=True)
class Outcome:
    """What any of the programs found. `outliers` holds (kind, row)."""

    adjusted: Array
    trend_cycle: Array
    forecast: Array
    outliers: list[tuple[str, int]]
    model: str
    log: bool


def jdemetra_call(sample: Sample, specification: str = AUTOMATIC) -> Callable[[], Any]:
    """Return the bare Java call, its input already converted. It gives None where JDemetra+ fails."""
    return _call("jdplus.tramoseats.base.r.TramoSeats", sample, specification)


def jdemetra_x13_call(sample: Sample) -> Callable[[], Any]:
    """Return the same for JDemetra+'s X-13, with every choice automatic."""
    return _call("jdplus.x13.base.r.X13", sample, "rsa5c")


def _call(program: str, sample: Sample, specification: str) -> Callable[[], Any]:
    jpype = _java()
    year, month = map(int, sample.start.split("-"))
    series = jpype.JClass("jdplus.toolkit.base.r.timeseries.TsUtility").of(
        sample.period, year, (month - 1) * sample.period // 12 + 1, jpype.JArray(jpype.JDouble)(sample.train)
    )
    process = jpype.JClass(program).process

    def call() -> Any:
        try:
            return process(series, specification)
        except jpype.JException:
            return None

    return call


def jdemetra(sample: Sample, specification: str = AUTOMATIC) -> Outcome | None:
    """Run JDemetra+'s TRAMO-SEATS; None if it fails."""
    result = jdemetra_call(sample, specification)()
    if result is None or result.getFinals() is None:
        return None

    def values(name: str) -> Array:
        data = result.getData(name, _java().JClass("jdplus.toolkit.base.api.timeseries.TsData").class_)
        return np.array(data.getValues().toArray())

    description = result.getPreprocessing().getDescription()
    arima = description.getStochasticComponent()
    names = " ".join(str(variable.getName()) for variable in description.getVariables())
    found = re.findall(r"(AO|LS|TC) \((\d+)-(\d+)-\d+\)", names)
    return Outcome(
        adjusted=values("sa"),
        trend_cycle=values("t"),
        forecast=values(f"y_f({len(sample.test) or sample.period})"),
        outliers=[(kind, _row(sample, int(year), int(month))) for kind, year, month in found],
        model=f"({arima.getP()},{arima.getD()},{arima.getQ()})({arima.getBp()},{arima.getBd()},{arima.getBq()})",
        log=bool(description.isLogTransformation()),
    )


def x13(sample: Sample) -> tuple[Outcome | None, float]:
    """Run X-13 with SEATS and automatic logs, orders and outliers.

    Return what it found (None if it fails) and the seconds that the program itself ran.
    """
    program = _installed("bin/x13as_ascii")
    year, month = map(int, sample.start.split("-"))
    horizon = len(sample.test) or sample.period
    data = "\n".join(map(repr, sample.train.tolist()))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "run.spc").write_text(
            f"series{{period={sample.period} start={year}.{(month - 1) * sample.period // 12 + 1}\n"
            f"data=(\n{data})}}\n"
            "transform{function=auto}\nautomdl{}\noutlier{types=(ao ls tc)}\n"
            f"forecast{{maxlead={max(horizon, 3 * sample.period)} save=(fct)}}\n"
            "seats{noadmiss=yes save=(s11 s12)}\n"
        )
        began = time.perf_counter()
        subprocess.run([program, "run", "-n", "-s"], cwd=folder, capture_output=True, check=False)
        elapsed = time.perf_counter() - began
        try:
            return _x13_outcome(folder, sample, horizon), elapsed
        except FileNotFoundError:
            return None, elapsed


def remembered(run: Callable[[Sample], Outcome | None], samples: Sequence[Sample]) -> list[Outcome | None]:
    """Return a peer's outcomes, from disk if the data, this file and the peers' versions are unchanged."""
    digest = hashlib.sha256(Path(__file__).read_bytes() + version("pydemetra").encode())
    digest.update(" ".join(sorted(file.name for file in FOLDER.glob("peers/conda-meta/x13as*"))).encode())
    for sample in samples:
        digest.update(f"{sample.period} {sample.start} {len(sample.test)}".encode() + sample.train.tobytes())
    file = FOLDER / "results" / f"{run.__name__}-{digest.hexdigest()[:16]}.pickle"
    if not file.exists():
        outcomes = [run(sample) for sample in samples]
        file.parent.mkdir(parents=True, exist_ok=True)
        file.with_suffix(".part").write_bytes(pickle.dumps(outcomes))
        file.with_suffix(".part").replace(file)
    return pickle.loads(file.read_bytes())


def _x13_outcome(folder: Path, sample: Sample, horizon: int) -> Outcome:
    def values(table: str) -> Array:
        return np.loadtxt(folder / f"run.{table}", skiprows=2, usecols=1, ndmin=1)

    lines = (folder / "run.udg").read_text(errors="replace").splitlines()
    facts = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
    outliers = []
    for kind, year, part in re.findall(r"AutoOutlier\$(AO|LS|TC)(\d+)\.(\w+)", " ".join(facts)):
        month = 3 * int(part) - 2 if part.isdigit() else "JanFebMarAprMayJunJulAugSepOctNovDec".index(part) // 3 + 1
        outliers.append((kind, _row(sample, int(year), month)))
    return Outcome(
        adjusted=values("s11"),
        trend_cycle=values("s12"),
        forecast=values("fct")[:horizon],
        outliers=outliers,
        model=facts["arimamdl"].replace(" ", ","),
        log=facts.get("aictrans", "").startswith("Log"),
    )


def _row(sample: Sample, year: int, month: int) -> int:
    first_year, first_month = map(int, sample.start.split("-"))
    return (12 * (year - first_year) + month - first_month) * sample.period // 12


def _installed(part: str) -> Path:
    path = FOLDER / "peers" / part
    if not path.exists():
        raise SystemExit(f"{path} is missing. scripts/benchmark installs it, if micromamba is on PATH.")
    return path


@cache
def _java() -> Any:
    import jpype
    from loguru import logger
    from pydemetra._java import start_jvm

    logger.disable("pydemetra")
    home = _installed("lib/jvm")
    with contextlib.chdir(FOLDER):  # pydemetra makes a folder for logs wherever it starts
        start_jvm(str(home))
    return jpype
