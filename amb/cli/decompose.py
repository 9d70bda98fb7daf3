"""The flags of `amb decompose`."""

from typing import Annotated

import typer

from amb.cli import flags
from amb.cli.flags import SWITCH, option
from amb.cli.values import MODEL_EXAMPLE, X11_EXAMPLE

Text = str | None
Texts = list[str] | None

EXAMPLES = """\b
Examples:
  amb decompose uk_gas
  amb decompose sales.csv --out components.csv --report sales.html
  amb decompose sales.xlsx --column Spain --log --calendar ES --plot spain.png
  amb decompose gdp.csv --no-seasonal --outliers "AO 2020Q2,auto" --out -
  amb decompose sales.csv --order 0,1,1 --seasonal-order 0,1,1 --save-spec spec.json
  amb decompose all.csv --out all.parquet --summary quality.csv --save may.json
  amb decompose all.csv --table adjusted,calendar_adjusted --wide --out all.xlsx --report all.html
  amb decompose all.csv --update may.json --out all.parquet --save june.json
  amb decompose releases.xlsx --vintages --history-plot record.png --compare hp,hamilton
"""


def decompose(
    file: flags.File,
    out: flags.Out = None,
    table: Annotated[
        Texts,
        option(
            "COLUMNS", "The columns that --out writes, such as adjusted,calendar_adjusted. Default: the components."
        ),
    ] = None,
    level: Annotated[
        float | None,
        option("NUMBER", "Add to --out the lower and upper limits of each column, at a probability such as 0.95."),
    ] = None,
    horizon: Annotated[int | None, option("N", "Add to --out the forecasts for this many periods.")] = None,
    wide: Annotated[
        bool,
        typer.Option(
            "--wide", help="Write --out with a column for each series. A workbook gets a sheet for each component."
        ),
    ] = False,
    report: Annotated[
        Text,
        option(
            "FILE.html",
            "Write a report to read in a browser. In a batch, {series} in the name gives a report for each series.",
        ),
    ] = None,
    report_data: Annotated[
        bool, typer.Option("--report-data", help="Put the data in the report, so that its Python code runs on its own.")
    ] = False,
    plot: Annotated[
        Text,
        option(
            "FILE.png",
            "Draw the series, its trend and its cycle, as .png, .svg or .pdf. In a batch, put {series} in the name.",
        ),
    ] = None,
    summary: Annotated[
        Text, option("FILE", "Write a table with the model and the quality verdict of each series.")
    ] = None,
    quality: Annotated[Text, option("FILE", "Write a table with every diagnostic test of each series.")] = None,
    stability: Annotated[
        Text,
        option("FILE", "Write a table of how stable each adjusted series is: its revisions and its sliding spans."),
    ] = None,
    span_years: Annotated[
        int | None, option("N", "With --stability: the length of each sliding span, in years. Default: up to 11.")
    ] = None,
    save: Annotated[Text, option("FILE.json", "Save the whole result, for a later --update or for amb.load.")] = None,
    save_spec: Annotated[
        Text, option("FILE.json", "Save every choice that was made, so that --spec can repeat them.")
    ] = None,
    analysis: Annotated[
        bool,
        typer.Option(
            "--analysis", help="Also print the estimation and revision errors of the components, as SEATS does."
        ),
    ] = False,
    quiet: flags.Quiet = False,
    column: flags.Columns = None,
    by: flags.By = None,
    sheet: flags.Sheet = None,
    start: flags.Start = None,
    period: flags.Period = None,
    decimal: flags.Decimal = None,
    day_first: flags.DayFirst = None,
    cells: flags.Cells = None,
    encoding: flags.Encoding = None,
    year_starts: flags.YearStarts = None,
    method: Annotated[
        Text,
        option(
            "METHOD",
            "The method of seasonal adjustment: model (the default), x11, or X-11 with settings, as in "
            f"'{X11_EXAMPLE}'.",
        ),
    ] = None,
    log: Annotated[
        Text,
        option(
            "[yes|no|already|percent]",
            "Whether to model the logs. Say already if the data are logs, or percent if they are 100 times logs.",
        ),
    ] = None,
    seasonal: Annotated[
        Text, option(SWITCH, "Whether the series is seasonal. Give --no-seasonal for data that are already adjusted.")
    ] = None,
    order: Annotated[
        Text, option("p,d,q", "The regular orders of the ARIMA model. Its coefficients are estimated.")
    ] = None,
    seasonal_order: Annotated[Text, option("P,D,Q", "The seasonal orders of the ARIMA model.")] = None,
    mean: Annotated[
        Text, option(SWITCH, "Whether the differenced series has a mean, which is a drift in the series itself.")
    ] = None,
    model: Annotated[Text, option("MODEL", f"An ARIMA model with fixed coefficients, as in '{MODEL_EXAMPLE}'.")] = None,
    outliers: Annotated[
        Texts,
        option(
            "LIST|no", "The outliers to include, such as 'LS 2008-10,AO 2020-04'. Add auto to search for others too."
        ),
    ] = None,
    tc_rate: Annotated[
        float | None,
        option("NUMBER", "The share of a temporary change (TC) that is left after one period. Default: 0.7."),
    ] = None,
    shocks: Annotated[
        Texts,
        option("WHICH", "Which outliers count as part of the business cycle: lasting, all, none, or a list of them."),
    ] = None,
    breaks: Annotated[
        Texts,
        option("DATES", "The dates of level shifts that belong wholly to the trend, such as a change of definition."),
    ] = None,
    calendar: Annotated[
        Texts,
        option(
            "LIST|no",
            "Calendar effects: a country whose holidays are tested, such as ES, and any terms to force: ES,easter.",
        ),
    ] = None,
    harmonics: Annotated[
        Text,
        option(
            "N|LIST",
            "For daily and weekly data: the waves of the annual pattern, as a count such as 10, or a list: 1,2,4.",
        ),
    ] = None,
    week_ends: Annotated[
        Text,
        option("DAY", "For weekly data: the day that ends each week, such as Sat. Default: the weekday of the dates."),
    ] = None,
    holidays: Annotated[
        Texts,
        option(
            "LIST|FILE",
            "More days off than the country's, such as 2024-05-10, 12-24 or easter+1, or a file that lists them.",
        ),
    ] = None,
    weekend: Annotated[
        Text, option("DAYS", "The days of the weekend, such as Fri,Sat. Default: the country's.")
    ] = None,
    bridge_days: Annotated[
        Text, option(SWITCH, "Count a single working day between a holiday and other days off as a day off.")
    ] = None,
    festival: Annotated[
        Texts,
        option(
            "NAME=DATES",
            "Estimate the effect of a moving event, with the days before and after it: fair=dates.txt[:BEFORE:AFTER].",
        ),
    ] = None,
    regressors: Annotated[Text, option("FILE", "A table of your own regressors, with dates.")] = None,
    regressor_components: Annotated[
        Texts,
        option("LIST", "The component that takes the regressors' effects, or one for each, as in strike=irregular."),
    ] = None,
    test_regressors: Annotated[Text, option(SWITCH, "Keep only those of the regressors that are significant.")] = None,
    fixed: Annotated[Texts, option("LIST", "Coefficients to fix and not estimate, as in easter=0.02,ma2=0.")] = None,
    seasonal_root: Annotated[
        float | None,
        option("NUMBER", "The smallest modulus at which an AR root of a seasonal frequency goes to the seasonal."),
    ] = None,
    span: Annotated[
        Text,
        option(
            "FIRST..LAST",
            "Choose and estimate the model on these dates only, as in 1990-01..2019-12. The whole series is "
            "decomposed.",
        ),
    ] = None,
    lamb: Annotated[
        float | None,
        option(
            "NUMBER",
            "The Hodrick-Prescott lambda that defines the cycle. Default: 1600 for quarters, and its equivalent"
            " otherwise.",
        ),
    ] = None,
    cutoff: Annotated[
        float | None,
        option(
            "YEARS",
            "In place of --lamb: the length of the cycles that are shared equally between the trend and the cycle.",
        ),
    ] = None,
    cycle_from: Annotated[
        Text,
        option(
            "NAME",
            "The series from which the cycle is taken: trend_cycle (the default), or adjusted, which keeps the noise.",
        ),
    ] = None,
    long_run_growth: Annotated[
        float | None,
        option(
            "PERCENT",
            "The growth, in percent a year, to which forecasts return. It steers the latest values of the trend.",
        ),
    ] = None,
    centring: Annotated[
        Text,
        option(
            "NAME",
            "Whether seasonal factors average one over each year (year, the default) or over the whole sample "
            "(sample).",
        ),
    ] = None,
    annual_totals: Annotated[
        Text,
        option(
            "[yes|no|calendar_adjusted]",
            "Make the annual totals of the adjusted series equal those of the data, or of the calendar-adjusted data.",
        ),
    ] = None,
    spec: Annotated[
        Text,
        option(
            "FILE.json",
            "Repeat the choices in a file from --save-spec or --save, or in an X-13 .spc file. Other flags "
            "override them.",
        ),
    ] = None,
    ignore: Annotated[
        Texts,
        option("LIST|all", "For a file of X-13 or JDemetra+: the settings that amb may skip if it cannot follow them."),
    ] = None,
    update: Annotated[Text, option("FILE.json", "Update a result from --save with the newer data in FILE.")] = None,
    refit: Annotated[
        Text,
        option("POLICY", "With --update, what is estimated again: none, filter, coefficients (the default) or all."),
    ] = None,
    revise_from: Annotated[
        Text,
        option(
            "DATE", "With --update: keep the published seasonal factors before this date. Say none to free them again."
        ),
    ] = None,
    vintages: Annotated[
        bool,
        typer.Option("--vintages", help="FILE holds the successive releases of one series. The latest is decomposed."),
    ] = False,
    as_of: Annotated[
        Text, option("RELEASE", "With --vintages: use only the releases up to this one, or up to this date.")
    ] = None,
    source_revisions: Annotated[
        Text, option(SWITCH, "With --vintages: whether bands and probabilities allow for future revisions of the data.")
    ] = None,
    projection: Annotated[
        Text, option("FILE", "Your own forecasts of the series, or their releases, in place of the model's.")
    ] = None,
    probability: Annotated[
        Text,
        option("FILE", "Write the probabilities that the series is above its trend, and that the cycle is rising."),
    ] = None,
    history: Annotated[
        Text, option("FILE", "Write the cycle as it would have been estimated at each date, and its later revision.")
    ] = None,
    history_plot: Annotated[
        Text, option("FILE.png", "Draw those real-time estimates of the cycle against the latest one.")
    ] = None,
    history_from: Annotated[
        Text, option("DATE", "The first date, or release, for which real-time estimates are made.")
    ] = None,
    compare: Annotated[
        Texts,
        option(
            "LIST",
            "Compare the cycle with those of filters, or with one in a file, as in hp,hamilton,official=gap.csv.",
        ),
    ] = None,
    reliability: Annotated[
        Text, option("FILE", "Write how reliable each of the compared methods is in real time.")
    ] = None,
    jobs: Annotated[
        int | None,
        option(
            "N",
            "The number of processes for a batch. Default: one for each core, if the batch is large.",
            "--jobs",
            "-j",
        ),
    ] = None,
    scheduler: Annotated[Text, option("ADDRESS", "Run a batch on the Dask cluster at this address.")] = None,
) -> None:
    """Seasonally adjust a series, and split it into trend, cycle and irregular.

    No flag is needed: the logs, the model and the outliers are chosen automatically, and a summary is printed. A flag
    that takes yes or no may stand alone, as in --log, --no-log and --no-outliers.

    FILE may also be a spec file (.spc) or metafile (.mta) of X-13, or a workspace (.xml) of JDemetra+.

    A file with several series is run as a batch. If a batch is interrupted, the same command resumes it.
    """
    given = dict(locals())
    from amb.cli.running import run

    raise typer.Exit(run(given))
