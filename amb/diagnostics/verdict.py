"""The one verdict that the checks without a refit add up to."""

from dataclasses import dataclass

from amb.diagnostics.check import VERDICTS, Check
from amb.diagnostics.figures import FIGURE_CHECKS, figure_checks
from amb.diagnostics.model import model_checks
from amb.identify.fits import is_exact
from amb.pipeline.fitted import FittedSeries
from amb.regressors.outliers import asks_for_search
from amb.support.wording import p_value

GOOD, UNCERTAIN, BAD = range(3)  # positions in `VERDICTS`
GROSS = 0.25  # sum of the residuals' squared autocorrelations, above which the model is too wrong for its filters
# What it means when a test with a p-value fails.
FAILURES = {
    "residual_seasonality": "The adjusted series is still seasonal",
    "recent_seasonality": "The latest years of the adjusted series are still seasonal",
    "stable_seasonality": "A fixed seasonal pattern is left in the residuals",
    "residual_trading_days": "Trading-day effects are left in the adjusted series",
    "seasonal_ljung_box": "The residuals are correlated from year to year",
    "ljung_box": "The residuals are autocorrelated, so the model misses something",
    "normality": "The residuals are not normal",
}
# The checks behind the verdict. Of two that weigh the same, the earlier gives the reason.
GRAVEST_FIRST = (*FIGURE_CHECKS, *(test for test in FAILURES if test != "normality"), "outlier_share", "normality")


@dataclass(frozen=True)
class Quality:
    """The verdict ("good", "uncertain" or "bad"), its reason as a sentence, and the checks that apply.

    `decisive` is the test that lowered the verdict, if one did.
    """

    verdict: str
    reason: str
    checks: tuple[Check, ...]
    decisive: str | None = None

    def values(self) -> dict[str, str | float | None]:
        """Return one flat row with the same keys for every series, and `None` where a check does not apply."""
        found = {x.test: x.statistic if x.p_value is None else x.p_value for x in self.checks}
        names = [*(name for name in GRAVEST_FIRST if name not in FIGURE_CHECKS), *FIGURE_CHECKS]
        row = {f"{name}_p" if name in FAILURES else name: found.get(name) for name in names}
        return {"verdict": self.verdict, "reason": self.reason, **row}


def quality(fitted: FittedSeries) -> Quality:
    """Run the checks that need no refit, and judge them together."""
    checks = (*model_checks(fitted), *figure_checks(fitted))
    worst = max(checks, key=lambda check: (_weight(check, fitted), -GRAVEST_FIRST.index(check.test)))
    weight = _weight(worst, fitted)
    if weight > GOOD:
        return Quality(VERDICTS[weight], _why_not_good(worst, fitted), checks, worst.test)
    if is_exact(fitted.solution.fit):
        return Quality("good", "The model fits exactly, so there are no residuals to test.", checks)
    if not any(check.test == "ljung_box" for check in checks):
        return Quality("uncertain", "The series is too short for the model to be tested.", checks)
    return Quality("good", _why_good(checks), checks)


def _weight(check: Check, fitted: FittedSeries) -> int:
    """Return the overall verdict that a check calls for, as a position in `VERDICTS`. "bad" harms the figures.

    Among so many tests one is often uncertain by chance, so each counts one grade milder than it reads. The checks
    of the figures count in full, and so does seasonality in the adjusted series. Heavy tails bias no estimate, and
    the default bands allow for them, so they count only where no search has looked for outliers.
    """
    grade = VERDICTS.index(check.verdict)
    if grade == GOOD:
        return GOOD
    if check.test in (*FIGURE_CHECKS, "residual_seasonality", "recent_seasonality"):
        return min(grade, BAD)
    if check.test == "normality":
        return UNCERTAIN if grade >= BAD and not asks_for_search(fitted.own.outliers) else GOOD
    if check.test.endswith("ljung_box") and check.statistic < GROSS * len(fitted.solution.fit.residuals):
        return UNCERTAIN if grade >= BAD else GOOD
    return grade - 1


def _why_not_good(worst: Check, fitted: FittedSeries) -> str:
    if worst.p_value is None:
        return worst.finding
    failure = FAILURES[worst.test].replace("year", fitted.series.timeline.sampling.seasonal_cycle)
    return f"{failure} ({p_value(worst.p_value)})."


def _why_good(checks: tuple[Check, ...]) -> str:
    """Say why the verdict is good, in words that agree with each check's own verdict."""
    failed = [check for check in checks if check.verdict != "good"]
    if not failed:
        return "Every check is good."
    sentences = []
    # Any other check that is worse than uncertain would have lowered the verdict.
    uncertain = sum(check.verdict == "uncertain" for check in failed)
    if uncertain < len(failed):
        sentences.append(
            "The residuals are not normal, but that biases no estimate, and the default bands allow for it."
        )
    if uncertain:
        subject = "One check is" if uncertain == 1 else f"{uncertain} checks are"
        sentences.append(f"{subject} uncertain, as often happens by chance among so many.")
    return " ".join(sentences)
