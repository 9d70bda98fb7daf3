"""The record of a production round: the file that it read, and the policy under which it was updated."""

from amb.pipeline.fitted import FittedSeries
from amb.report.words import plain
from amb.support.wording import as_advice

POLICIES = {
    "none": "the factors that were projected are applied",
    "filter": "the model's coefficients are kept",
    "coefficients": "the model's coefficients are estimated again",
    "all": "every automatic choice is made again",
}


def round_facts(fitted: FittedSeries) -> dict[str, str]:
    """Return the facts that are known, by their labels."""
    series = fitted.series
    record = fitted.round
    facts = {}
    if series.file is not None:
        facts["Input"] = plain(series.file.name)
    if record.refit is not None:
        facts["Update"] = as_advice(f'{POLICIES[record.refit]} (refit="{record.refit}")')
    if record.revise_from is not None:
        date = series.timeline.label(record.revise_from)
        facts["Revised from"] = f"{date}; earlier seasonal and calendar factors stay as published"
    return facts
