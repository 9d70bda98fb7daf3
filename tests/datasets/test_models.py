import pytest

import amb
from amb.papers.verdict import printed_cells


@pytest.mark.parametrize("name", amb.datasets.model_names())
def test_a_model_is_the_printed_one(name):
    printed = printed_cells("kaiser-maravall").filter(table="3.3", row=name)["published"]
    assert amb.datasets.model(name.lower()) == amb.Arima.airline(printed[0], printed[1], period=4)


def test_an_unknown_name_lists_the_models():
    with pytest.raises(amb.InputError, match="CC, IPI, CR, AP"):
        amb.datasets.model("GDP")
