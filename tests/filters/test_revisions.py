import numpy as np
import pytest

from amb import Arima, canonical
from amb.filters.linear_x11 import adjustment_weights
from amb.filters.revisions import hp_revisions


@pytest.mark.parametrize("model", [Arima(d=1), Arima(d=1, ar=(0.5,), ma=(0.3,)), Arima(d=2, ma=(-0.6,))], ids=str)
def test_without_seasons_it_is_the_model_based_cycle_of_the_whole_series(model):
    expected = canonical(model, lamb=400, cycle_from="adjusted").revisions("cycle").weights
    np.testing.assert_allclose(hp_revisions(model, 400).weights[:60], expected[:60], atol=1e-8)


def test_after_x11_the_weights_are_those_of_the_product_of_the_responses():
    model, weights = Arima.airline(-0.4, -0.6, 4), adjustment_weights(4)
    omega = (np.arange(4096) + 0.5) * np.pi / 4096
    back, penalty = np.exp(-1j * omega), 1600 * (2 * np.sin(omega / 2)) ** 4
    gain = penalty / (1 + penalty) * (np.cos(np.outer(omega, np.arange(-28, 29))) @ weights)
    response = gain * (1 - 0.4 * back) * (1 - 0.6 * back**4) / ((1 - back) * (1 - back**4))
    expected = [(response * back**j).real.mean() for j in range(1, 41)]
    np.testing.assert_allclose(hp_revisions(model, 1600, weights).weights[:40], expected, atol=1e-8)
