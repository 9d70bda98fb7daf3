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
    table: Annotated[Texts, option("COLUMNS", "The columns of --out, such as adjusted,calendar_adjusted.")] = None,
    level: Annotated[float | None, option("NUMBER", "Add each column's limits to --out, as in 0.95.")] = None,
    horizon: Annotated[int | None, option("N", "Add so many projected periods to --out.")] = None,
    wide: Annotated[bool, typer.Option("--wide", help="Series across; in a workbook, a sheet a column.")] = False,
    report: Annotated[Text, option("FILE.html", "Write the report. With {series} in the name, one a series.")] = None,
    plot: Annotated[Text, option("FILE.png", "Draw the overview, as .png, .svg or .pdf. Takes {series} too.")] = None,
    summary: Annotated[Text, option("FILE", "Write each series' model and verdict, a row for each.")] = None,
    quality: Annotated[Text, option("FILE", "Write every diagnostic, a row for each series.")] = None,
    stability: Annotated[Text, option("FILE", "Write each adjusted series' revisions and sliding spans.")] = None,
    span_years: Annotated[int | None, option("N", "The length of the sliding spans. Default: up to 11.")] = None,
    save: Annotated[Text, option("FILE.json", "Save the result, for --update and amb.load.")] = None,
    save_spec: Annotated[Text, option("FILE.json", "Save every choice that was made, for --spec.")] = None,
    analysis: Annotated[bool, typer.Option("--analysis", help="Also print SEATS's error analysis.")] = False,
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
    method: Annotated[Text, option("METHOD", f"model (the default), x11, or '{X11_EXAMPLE}'.")] = None,
    log: Annotated[
        Text, option("[yes|no|already|percent]", "Model the logs, or say that the data are logs, or 100 logs.")
    ] = None,
    seasonal: Annotated[Text, option(SWITCH, "--no-seasonal declares the data already adjusted.")] = None,
    order: Annotated[Text, option("p,d,q", "The regular orders. Coefficients are estimated.")] = None,
    seasonal_order: Annotated[Text, option("P,D,Q", "The seasonal orders.")] = None,
    mean: Annotated[Text, option(SWITCH, "Whether the differenced series has a mean.")] = None,
    model: Annotated[Text, option("MODEL", f"Fixed coefficients, as in '{MODEL_EXAMPLE}'.")] = None,
    outliers: Annotated[Texts, option("LIST|no", "Such as 'LS 2008-10,auto'; auto adds detection.")] = None,
    tc_rate: Annotated[float | None, option("NUMBER", "The share of a TC left after a period. Default: 0.7.")] = None,
    shocks: Annotated[Texts, option("WHICH", "The outliers in the cycle: lasting, all, none or a list.")] = None,
    breaks: Annotated[Texts, option("DATES", "Level shifts that go wholly to the trend.")] = None,
    calendar: Annotated[
        Texts, option("LIST|no", "A country whose terms are tested, or terms to force: ES,easter.")
    ] = None,
    harmonics: Annotated[
        Text, option("N|LIST", "Days and weeks: the fixed waves of the year, such as 10, or 1,2,4.")
    ] = None,
    week_ends: Annotated[Text, option("DAY", "Weeks: the day that ends each. Default: that of the dates.")] = None,
    holidays: Annotated[Texts, option("LIST|FILE", "Further days off: 2024-05-10, 12-24 or easter+1.")] = None,
    weekend: Annotated[Text, option("DAYS", "The weekend, such as Fri,Sat. Default: the country's.")] = None,
    bridge_days: Annotated[Text, option(SWITCH, "A lone working day beside a holiday is off.")] = None,
    festival: Annotated[Texts, option("NAME=DATES", "A term to force: fair=dates.txt[:BEFORE:AFTER].")] = None,
    regressors: Annotated[Text, option("FILE", "A dated table of regressors.")] = None,
    regressor_components: Annotated[
        Texts, option("LIST", "The regressors' component, or pairs such as strike=irregular.")
    ] = None,
    test_regressors: Annotated[Text, option(SWITCH, "Keep only the regressors that are significant.")] = None,
    fixed: Annotated[Texts, option("LIST", "Coefficients that are held: easter=0.02,ma2=0.")] = None,
    seasonal_root: Annotated[
        float | None, option("NUMBER", "The least modulus of an AR root that joins the seasonal.")
    ] = None,
    span: Annotated[Text, option("FIRST..LAST", "The dates on which the model is chosen and estimated.")] = None,
    lamb: Annotated[float | None, option("NUMBER", "The HP smoothing. Default: 1600 on quarters.")] = None,
    cutoff: Annotated[float | None, option("YEARS", "The HP filter's half-gain period.")] = None,
    cycle_from: Annotated[Text, option("NAME", "trend_cycle (the default) or adjusted.")] = None,
    long_run_growth: Annotated[
        float | None, option("PERCENT", "The growth a year to which the forecasts behind the trend's end return.")
    ] = None,
    centring: Annotated[Text, option("NAME", "Factors average one over a year (the default) or the sample.")] = None,
    annual_totals: Annotated[
        Text, option("[yes|no|calendar_adjusted]", "Make adjusted annual totals equal the raw ones, or those.")
    ] = None,
    spec: Annotated[Text, option("FILE.json", "Choices from --save-spec or --save. Flags override them.")] = None,
    ignore: Annotated[Texts, option("LIST|all", "An imported file's settings that may be passed over.")] = None,
    update: Annotated[Text, option("FILE.json", "Update a result from --save with the data in FILE.")] = None,
    refit: Annotated[Text, option("POLICY", "With --update: none, filter, coefficients (default) or all.")] = None,
    revise_from: Annotated[Text, option("DATE", "With --update: keep the factors before it; none frees them.")] = None,
    vintages: Annotated[bool, typer.Option("--vintages", help="FILE holds the releases of one series.")] = False,
    as_of: Annotated[Text, option("RELEASE", "With --vintages: use only what was known then.")] = None,
    source_revisions: Annotated[
        Text, option(SWITCH, "With --vintages: whether bands and chances allow for the source's revisions.")
    ] = None,
    projection: Annotated[Text, option("FILE", "Your own forecasts, or their releases.")] = None,
    probability: Annotated[Text, option("FILE", "Write the chances that the cycle is above trend, and rising.")] = None,
    history: Annotated[Text, option("FILE", "Write each real-time estimate of the cycle, and its revision.")] = None,
    history_plot: Annotated[Text, option("FILE.png", "Draw the real-time estimates against the latest.")] = None,
    history_from: Annotated[Text, option("DATE", "The first date, or release, to replay.")] = None,
    compare: Annotated[Texts, option("LIST", "Filters, and outside cycles, to compare: hp,official=gap.csv.")] = None,
    reliability: Annotated[Text, option("FILE", "Write the real-time reliability of each method.")] = None,
    jobs: Annotated[
        int | None, option("N", "Workers for a batch. Default: every core, if it is large.", "--jobs", "-j")
    ] = None,
    scheduler: Annotated[Text, option("ADDRESS", "Run a batch on this Dask cluster.")] = None,
) -> None:
    """Split series into trend, cycle, seasonal, calendar and irregular.

    Each choice is automatic unless given. A switch may stand alone: --log, --no-log, --no-outliers.

    FILE may also be a spec file (.spc) or metafile (.mta) of X-13, or a workspace (.xml) of JDemetra+.

    A file with several series is a batch. If it is interrupted, the same command resumes it.
    """
    given = dict(locals())
    from amb.cli.running import run

    raise typer.Exit(run(given))
