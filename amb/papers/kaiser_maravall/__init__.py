"""Kaiser and Maravall (1999), "Estimation of the business cycle: a modified Hodrick-Prescott filter"."""

from amb.papers.kaiser_maravall import appendix, end_points, model_based, revisions, spurious
from amb.papers.study import Paper, tables_in

PAPER = Paper(
    "kaiser-maravall",
    "Kaiser and Maravall (1999)",
    "the modified Hodrick-Prescott filter",
    tables_in(*map(vars, (revisions, spurious, end_points, model_based, appendix))),
    (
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
