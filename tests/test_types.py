"""A type checker catches a user's slips, and passes what the manual shows."""

import re

from mypy import api

SCRIPT = """
import amb
fit = amb.decompose([1.0], period=4, order=(0, 1, 1), outliers=["auto"], span=(None, "2019"), log="already")
fit.bands("cycle", error="total"), fit.update([1.0], refit="all"), fit.models.estimator("transitory")
amb.Spec(order=[0, 1, 1], outliers=False, breaks="1990"), amb.filters.hp([1.0], "ml"), fit.plot("growth")
amb.decompse([1.0])  # wrong
fit.bands("cycel")  # wrong
fit.growth("cycle", error="final")  # wrong
fit.history(refit="none")  # wrong
amb.Spec(order="abc")  # wrong
amb.decompose([1.0], cycle_from="trend")  # wrong
amb.filters.hp([1.0], extend="arma")  # wrong
"""


def test_mypy_rejects_each_slip_and_nothing_else(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    report, _, _ = api.run([str(script)])
    wrong = {at for at, line in enumerate(SCRIPT.splitlines(), 1) if line.endswith("# wrong")}
    assert set(map(int, re.findall(r"script\.py:(\d+): error", report))) == wrong
