import numpy as np
import pytest
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.statespace.sarimax import SARIMAX

import amb


@pytest.mark.parametrize("kind", [ARIMA, SARIMAX])
def test_a_result_keeps_its_coefficients_when_its_model_is_used_again(kind):
    y = np.log(amb.datasets.load("uk_gas")[:, 1].to_numpy())
    model = kind(y, order=([1, 0, 1], 1, 1), seasonal_order=(1, 1, [0, 1], 4))
    fitted = model.filter(np.array([0.3, 0.2, -0.5, 0.1, -0.4, 0.01]))
    model.loglike(np.array([-0.1, 0.1, 0.1, -0.2, 0.2, 0.02]))
    expected = amb.Arima(
        ar=(0.3, 0, 0.2), d=1, ma=[-0.5], seasonal_ar=[0.1], seasonal_d=1, seasonal_ma=(0, -0.4), period=4
    )
    assert amb.Spec(model=fitted).model == expected
