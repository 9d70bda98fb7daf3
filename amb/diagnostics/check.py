"""One check, and its grade."""

from typing import NamedTuple

from amb.algebra.statistics import Statistic

VERDICTS = ("good", "uncertain", "bad", "severe")
P_LIMITS = (0.05, 0.01, 0.001)


class Check(NamedTuple):
    """A test with its result. A check that has no p-value says in `finding` what it saw, and where."""

    test: str
    statistic: float
    p_value: float | None
    verdict: str
    finding: str = ""


def by_p_value(tests: dict[str, Statistic | None]) -> list[Check]:
    """Grade the tests that apply. Each of the `P_LIMITS` that a p-value falls below makes it one grade worse."""
    checks = []
    for name, found in tests.items():
        if found is not None:
            grade = sum(found.p_value < limit for limit in P_LIMITS)
            checks.append(Check(name, found.value, found.p_value, VERDICTS[grade]))
    return checks


def by_size(test: str, size: float, limits: tuple[float, ...], finding: str) -> Check:
    """Grade a statistic by the `limits` above which it is uncertain, bad and severe."""
    size = float(size)
    grade = sum(size > limit for limit in limits)
    return Check(test, size, None, VERDICTS[grade], finding)
