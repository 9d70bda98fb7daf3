import pytest

import amb


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("X-11", amb.X11()),
        ("x11 seasonal_filter=3x9 sigma-limits=1.8,2.8", amb.X11(seasonal_filter="3x9", sigma_limits=(1.8, 2.8))),
        (
            "x11 mode=log-additive seasonal_filter=3x3,3x5,stable,msr henderson=7 sigma_by_season=yes final=AO,LS",
            amb.X11("log_additive", ("3x3", "3x5", "stable", "msr"), 7, sigma_by_season=True, final=("AO", "LS")),
        ),
        ("model", "model"),
    ],
)
def test_the_method_takes_the_settings_of_x11(amb_, text, expected):
    assert amb_("decompose uk_gas -q --save-spec spec.json --method", text).status == 0
    assert amb.load("spec.json").method == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [("seats", "must be model, or x11"), ("x11 trendma=9", "henderson"), ("x11 henderson=4", "odd number")],
)
def test_a_wrong_method_is_refused(amb_, text, message):
    run = amb_("decompose uk_gas --method", text)
    assert run.status == 2
    assert message in run.err
