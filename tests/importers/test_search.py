import numpy as np

import amb
from amb.identify.fits import fit_design
from amb.identify.request import Identified
from amb.importers.search import addone_outliers, squared_t
from amb.regressors.design import Design
from amb.regressors.outliers import Outlier
from amb.series.timeline import Timeline


def test_x13_s_search_removes_what_only_the_robust_scale_made_significant():
    y = np.random.default_rng(1).normal(size=100)
    y[40:] += 6
    y[60:] += 6
    y[[49, 50]] += [-4, 4]
    asked = []

    def fitted(outliers):
        asked.append(list(outliers))
        design = Design(Timeline(12)).with_outliers(outliers)
        return Identified(False, design, fit_design(amb.Arima(mean=True), y, design))

    found = addone_outliers(fitted, {"AO": 3.5, "LS": 3.5})
    assert Outlier(24, "AO") in max(asked, key=len)
    assert sorted(found) == [Outlier(40, "LS"), Outlier(50, "AO"), Outlier(60, "LS")]
    assert min(squared_t(fitted(found)).values()) > 3.5**2
