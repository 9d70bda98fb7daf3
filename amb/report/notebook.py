"""How results show in a notebook. Colours are inherited, so that they suit a dark theme too."""

from amb.filters import FilterResult
from amb.filters.result import series_of, short
from amb.report import words
from amb.report.facts import facts
from amb.report.findings import Findings
from amb.report.markup import latest_rows, render
from amb.report.narrative import narrative
from amb.report.units import Units
from amb.results.decomposition import Decomposition

ROWS = 5


def decomposition_html(result: Decomposition) -> str:
    found = Findings(result)
    story = narrative(found)
    return render(
        "notebook.html",
        name=found.name,
        subtitle=found.sample,
        alerts=found.alerts,
        headline=story.headline,
        paragraphs=[story.uncertainty, *story.details],
        facts=facts(found) | {"Checks": f"{found.quality.verdict}. {found.finding_of_checks}"},
        notes=found.notes,
        latest=latest_rows(found.fitted.series, found.fitted.columns, found.units, ROWS),
    )


def filter_html(result: FilterResult) -> str:
    series = series_of(result)
    table = result.components
    method = words.method_name(result.method)
    if result.log:
        method += " in logs"
    columns = {name: table[name].to_numpy() for name in table.columns[1:]}
    first, last = (series.timeline.label(row) for row in (series.extent.start, series.extent.stop - 1))
    return render(
        "notebook.html",
        name=words.plain(words.own_name(series.name) or "The series"),
        subtitle=f"{method}, {first} to {last}",
        alerts=[],
        headline="",
        paragraphs=[],
        facts={name: words.plain(short(value)) for name, value in result.parameters.items()},
        notes=[words.plain(note) for note in result.notes],
        latest=latest_rows(series, columns, Units.without_bases(series, result.log), ROWS),
    )
