"""Kaiser and Maravall (1999), "Estimation of the business cycle: a modified Hodrick-Prescott filter"."""

from amb.papers.kaiser_maravall import appendix, end_points, model_based, revisions, spurious
from amb.papers.study import Paper, tables_in

PAPER = Paper(
    name="kaiser-maravall",
    authors="Kaiser and Maravall (1999)",
    title="the modified Hodrick-Prescott filter",
    conclusions=(
        "Stands: the latest HP cycle is revised heavily, for two to three years (Tables 3.1 and 3.2), and the filter "
        "creates little spurious correlation between independent series (4.1 and 4.2).",
        "Stands in part: extending the series with forecasts (HPA) cuts the revisions in every model (5.1). But the "
        "threefold gain belongs to another model than the stated one, for which the gain is 1.6 times.",
        "Stands in part: HPA misses fewer turning points in every model, but does not find fewer false ones in all of "
        "them (5.2 to 5.4).",
        "Stands: the cycle of the trend-cycle is cleaner than that of the adjusted series, and is the best estimate of "
        "a component of one complete model (sections 5 and 6).",
        "Not confirmed: the autocorrelations by which section 4 judges the HP-X11 cycle (4.3).",
    ),
    tables=tables_in(*map(vars, (revisions, spurious, end_points, model_based, appendix))),
    errata=(
        "Section 3.2 calls the series quarterly. Inferred: each value is the last month of its quarter, as sums do "
        "not fit the tables.",
        "Section 4.3.3: the gain is one half at ω₀ when λ = (4 sin²(ω₀/2))⁻².",
        "Section 4.3.3 says that the HP-X11 cycle of any airline model peaks near 10 years. It does at "
        "(θ₁, θ₄) = (-0.4, 0), but the peak is at 8.2 years for (-0.4, -0.6) and 5.8 for (-0.8, -0.9).",
        "Section 5.1 describes an ARIMA(2,1,1) model with a cycle of period 4.4, but Table 5.1 fits a stationary "
        "model without one. The threefold gain that it reports for HPA belongs to that model.",
        "Section 6.3 reverses its test of convergence. What remains of the revision variance must be 5% or less.",
        "Section 6.3 claims eight decimals from 250 weights. For CC, whose weights decay as 0.989ʲ, they give six.",
        "The first term of (6.19) needs a minus sign. The variance is unchanged.",
        "A.2 uses θ rounded to four decimals, which gives the trend a gain of 1.005 at frequency zero.",
        "B.2 exchanges the values of kc and km. Section 6.2 has them the right way round.",
        "(B.3b) shows the trend-cycle's MA polynomial where the seasonal's belongs.",
    ),
)
