"""Imported files against the programs that they were written for.

X-13 runs each spec file of the tests, whose record of its numbers is rewritten. The sample workspaces, which do not
ship, are read from `workspaces` in the folder that AMB_DATA names.
"""

import json
import os
import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import polars as pl

import amb
from scripts.benchmarks._common import show
from scripts.benchmarks._peers import _installed

SPECS = Path(__file__).resolve().parents[2] / "tests" / "importers" / "specs"


def x13_adjusted(spec: Path) -> list[float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(SPECS, Path(name, "specs")))
        subprocess.run([_installed("bin/x13as_ascii"), spec.stem], cwd=folder, capture_output=True, check=False)
        table = folder / f"{spec.stem}.{'saa' if 'force' in spec.read_text() else 's11'}"
        if not table.exists():
            raise SystemExit((folder / f"{spec.stem}.err").read_text())
        return [float(f"{value:.7g}") for value in np.loadtxt(table, skiprows=2, usecols=1)]


def stored_effects(file: Path) -> list[dict[str, float]]:
    """Return the outlier effects in each item's `pointspec`, by a name such as "AO (2020-04-01)"."""
    found = []
    for item in ElementTree.parse(file).getroot():
        if item.get("name").startswith("sa"):
            point = "*/*[@name='pointspec']//"
            effects = {x.get("name"): x[0].text for x in item.iterfind(point + "*[@name='coefficients']/*/*")}
            for x in item.iterfind(point + "*[@name='pos']/.."):
                effects[x.findtext("*[@name='name']/*")] = x.findtext("*[@name='coef']/*/{*}value")
            found.append({name: float(text) for name, text in effects.items() if "(" in name})
    return found


def gap(result: amb.Decomposition, theirs: list[float]) -> float:
    return float(np.abs(result.components["adjusted"].to_numpy() / theirs - 1).max())


def workspaces(folder: Path) -> None:
    for file in sorted([*folder.glob("v[23]-*.xml"), *folder.glob("*/SAProcessing/*.xml")]):
        batch, worst = amb.import_jdemetra(file), 0.0
        for name, effects in zip(batch, stored_effects(file), strict=True):
            ours = {f"{kind} ({date})": effect for date, kind, effect, _ in batch[name].outliers.iter_rows()}
            worst = max([worst, *(abs(ours[key] / effect - 1) for key, effect in effects.items())])
        show(f"{file.relative_to(folder)}, {len(batch)} items", f"{worst:.3%}", "outlier effects, 3%", worst < 0.03)
    batch = amb.import_jdemetra(folder / "variables.xml")
    table = folder / "variables" / "Output" / "SAProcessing-1" / "series_sa.csv"
    theirs = pl.read_csv(table, separator=";", infer_schema=False)
    for name in batch:
        worst = gap(batch[name], [float(text.replace(",", ".")) for text in theirs[name].drop_nulls()])
        is_explained = "not honoured" in " ".join(batch[name].notes)
        show(f"variables.xml, {name}", f"{worst:.4%}", "0.1%, or a warning", worst < 0.001 or is_explained)


def main() -> None:
    warnings.simplefilter("ignore", amb.AmbWarning)
    numbers = {spec.stem: x13_adjusted(spec) for spec in sorted(SPECS.glob("*.spc"))}
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(x, separators=(',', ':'))}" for name, x in numbers.items())
    (SPECS / "adjusted.json").write_text(f"{{\n{lines}\n}}\n")
    for name, theirs in numbers.items():
        worst = gap(amb.import_x13(SPECS / f"{name}.spc"), theirs)
        show(f"{name}.spc", f"{worst:.4%}", "adjusted series, 0.1%", worst < 0.001)
    if (folder := Path(os.environ.get("AMB_DATA", ""), "workspaces")).is_dir():
        workspaces(folder)
