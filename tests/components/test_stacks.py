import numpy as np
import pytest
from numpy.testing import assert_allclose

import amb
from amb.arima.regression import evaluate
from amb.components.canonical import estimators
from amb.components.estimates import extract, extract_each


@pytest.mark.parametrize("lamb", [1600, 1e11])
@pytest.mark.parametrize(
    "model",
    [amb.Arima.airline(-0.4, -0.6, period=4), amb.Arima(ar=(0.5,), d=1, mean=True), amb.Arima(ma=(0.3,), mean=True)],
    ids=str,
)
def test_series_in_a_stack_do_not_touch_each_other(model, lamb):
    series = np.random.default_rng(0).standard_normal((3, 40)).cumsum(axis=1) * [[1], [1e6], [1]]
    models, fits = amb.canonical(model, lamb=lamb), [evaluate(model, y) for y in series]
    for stacked, fit in zip(extract_each(estimators(models), fits, 5), fits, strict=True):
        assert_allclose(stacked, extract(estimators(models), fit, 5), atol=1e-7 * np.ptp(fit.y))
